"""Trains the network of symbols on drawn charts alone, starting from the segmenter's weights."""

import time
from multiprocessing import get_context

import numpy as np
import torch
from torch.nn import functional

from chartfit.vision.kinds import symbols
from chartfit.vision.kinds.symbols import SHAPES, Plane
from chartfit.vision.segment import network as segmenter
from training.real_charts import CACHE
from training.segmenter.network import UNet
from training.segmenter.train import MIN_WEIGHT_SIZE, REPORT_STEPS, overlap_loss
from training.symbols.draw import draw_stack

CHARTS, STEPS, BATCH, CROP_PX = 2400, 9000, 6, 192
STEP_SHARE = 0.03
"""The largest step of a weight, as a share of the usual one in its layer."""
LOOK_WEIGHT = 0.5


def _draw(seed):
    path = CACHE / "symbols" / f"{seed}.npy"
    if not path.exists():
        path.parent.mkdir(parents=True, exist_ok=True)
        np.save(path, draw_stack(seed))
    return path


def _crop(charts, random):
    chart = charts[random.integers(len(charts))]
    for _ in range(3):  # another try for a crop without any symbol
        top, left = (np.clip(random.integers(-30, own - CROP_PX + 30), 0, own - CROP_PX) for own in chart.shape[:2])
        crop = chart[top : top + CROP_PX, left : left + CROP_PX]
        if crop[::2, ::2, 3:].any():
            break
    crop = crop[:, ::-1] if random.random() < 0.3 else crop
    return crop[..., [*random.permutation(3), *range(3, crop.shape[2])]]


def _losses(network, crops):
    """Give a loss for each plane, and a last one for the markers' looks."""
    stack = crops.permute(0, 3, 1, 2)
    logits = network((1 - stack[:, :3].float() / 255).contiguous(memory_format=torch.channels_last))
    planes = functional.pixel_shuffle(logits[:, : 4 * len(Plane)].contiguous(), 2)
    looks = stack[:, -1, ::2, ::2].long() - 1
    known, guessed = looks[looks >= 0], logits[:, 4 * len(Plane) :].permute(0, 2, 3, 1)[looks >= 0]
    wanted = torch.column_stack([functional.one_hot(known // 2, len(SHAPES)), known % 2]).float()
    of_looks = functional.binary_cross_entropy_with_logits(guessed, wanted, reduction="sum") / (len(known) + 20)
    return torch.cat(
        [overlap_loss(planes, stack[:, 3:-1].float().contiguous() / 255), LOOK_WEIGHT * of_looks[None] / 2]
    )


def main():
    with get_context("spawn").Pool(2) as pool:
        charts = [np.load(path, mmap_mode="r") for path in pool.map(_draw, range(CHARTS), 10)]
    torch.manual_seed(0)
    torch.set_flush_denormal(True)
    random, network = np.random.default_rng(0), UNet(4 * len(Plane) + len(SHAPES) + 1)
    start = dict(segmenter.load_weights(segmenter.WEIGHTS))
    network.load_arrays(start | {"head.kernel": 0 * start["head.kernel"], "head.bias": 0 * start["head.bias"] - 3})
    network = network.to(memory_format=torch.channels_last)
    rates = [STEP_SHARE * max(layer.weight.std().item(), MIN_WEIGHT_SIZE) for layer in network.layers.values()]
    optimiser = torch.optim.AdamW([{"params": own.parameters()} for own in network.layers.values()], fused=True)
    schedule = torch.optim.lr_scheduler.OneCycleLR(optimiser, rates, STEPS, pct_start=0.05, anneal_strategy="linear")
    recent, began = [], time.monotonic()
    for step in range(1, STEPS + 1):
        losses = _losses(network, torch.from_numpy(np.stack([_crop(charts, random) for _ in range(BATCH)])))
        optimiser.zero_grad()
        losses.sum().backward()
        torch.nn.utils.clip_grad_norm_(network.parameters(), 2)
        optimiser.step()
        schedule.step()
        recent.append(losses.tolist())
        if step % REPORT_STEPS == 0:
            print(step, f"{time.monotonic() - began:.0f} s, losses", np.mean(recent, axis=0).round(3), flush=True)
            recent.clear()
            np.savez_compressed(symbols.WEIGHTS, **network.to_arrays())


if __name__ == "__main__":
    main()
