"""Draws charts, trains the segmenter on them and writes its weights. README.md has the command."""

import argparse
import time
from multiprocessing import Pool
from pathlib import Path

import cv2
import numpy as np
import torch
from draw import draw_chart
from network import UNet
from torch.nn import functional

WEIGHTS = Path(__file__).resolve().parent.parent / "src" / "chartfit" / "vision" / "segment" / "weights.npz"
CROP_PX, BATCH = 320, 5
LEARNING_RATE = 4e-3
CLASS_WEIGHTS = torch.tensor([0.15, 0.15, 0.3, 0.25, 0.4])
"""Of grid, text, leader, legend sample and marker, beside 1 for the curves' centres."""
REPORT_STEPS = 500


def draw_stack(seed: int) -> np.ndarray:
    """(height, width, 5): RGB, centres and class bits. A dark chart is inverted, as it is before segmenting."""
    cv2.setNumThreads(1)
    image, centres, classes = draw_chart(seed)
    return np.dstack([255 - image if np.median(image[::8, ::8]) < 90 else image, centres, classes])


def random_crop(charts: list[np.ndarray], random: np.random.Generator) -> np.ndarray:
    chart = charts[random.integers(len(charts))]
    for _ in range(2):  # a second try for a crop without any curve
        top, left = (np.clip(random.integers(-40, side - CROP_PX + 40), 0, side - CROP_PX) for side in chart.shape[:2])
        crop = chart[top : top + CROP_PX, left : left + CROP_PX]
        if crop[::2, ::2, 3].any():
            break
    if random.random() < 0.3:
        crop = crop[:, ::-1] if random.random() < 0.6 else crop[::-1]
    if random.random() < 0.1:
        crop = crop.transpose(1, 0, 2)
    return crop[..., [*random.permutation(3), 3, 4]] if random.random() < 0.4 else crop


def overlap_loss(logits: torch.Tensor, truth: torch.Tensor) -> torch.Tensor:
    """Cross-entropy plus Dice, for each channel of (n, channels, height, width)."""
    entropy = functional.binary_cross_entropy_with_logits(logits, truth, reduction="none").mean((0, 2, 3))
    found = logits.sigmoid()
    shared, total = (found * truth).sum((0, 2, 3)), (found.square() + truth.square()).sum((0, 2, 3))
    return 8 * entropy + 1 - (2 * shared + 20) / (total + 20)


def batch_losses(network: UNet, crops: torch.Tensor) -> tuple[torch.Tensor, torch.Tensor]:
    stack = crops.permute(0, 3, 1, 2)
    darkness = (1 - stack[:, :3].float() / 255).contiguous(memory_format=torch.channels_last)
    centres = functional.pixel_unshuffle(stack[:, 3:4].float() / 255, 2)
    bits = stack[:, 4:, ::2, ::2] | stack[:, 4:, 1::2, 1::2]
    classes = (bits >> torch.arange(5, dtype=torch.uint8)[:, None, None] & 1).float()
    with torch.autocast("cpu", torch.bfloat16):
        logits = network(darkness)
    losses = overlap_loss(logits.float().contiguous(), torch.cat([centres, classes], 1))
    return losses[:4].mean(), losses[4:]


def train(charts: list[np.ndarray], steps: int, output: Path) -> None:
    torch.manual_seed(0)
    random, network = np.random.default_rng(0), UNet().to(memory_format=torch.channels_last)
    optimiser = torch.optim.AdamW(network.parameters(), LEARNING_RATE, weight_decay=0.02, fused=True)
    schedule = torch.optim.lr_scheduler.OneCycleLR(
        optimiser, LEARNING_RATE, steps, pct_start=0.04, anneal_strategy="linear"
    )
    losses_of = torch.compile(batch_losses)
    recent, began = [], time.monotonic()
    for step in range(1, steps + 1):
        crops = np.stack([random_crop(charts, random) for _ in range(BATCH)])
        centres, classes = losses_of(network, torch.from_numpy(crops))
        optimiser.zero_grad()
        (centres + classes @ CLASS_WEIGHTS).backward()
        torch.nn.utils.clip_grad_norm_(network.parameters(), 2)
        optimiser.step()
        schedule.step()
        recent.append([centres.item(), *classes.tolist()])
        if step % REPORT_STEPS == 0 or step == steps:
            print(step, f"{time.monotonic() - began:.0f} s, losses", np.mean(recent, axis=0).round(3), flush=True)
            recent.clear()
            np.savez_compressed(output, **network.to_arrays())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--charts", type=int, default=3600, help="each takes 3 MB of memory")
    parser.add_argument("--steps", type=int, default=22000)
    parser.add_argument("--threads", type=int, default=1)
    parser.add_argument("--output", type=Path, default=WEIGHTS)
    arguments = parser.parse_args()
    with Pool() as pool:
        charts = list(pool.imap(draw_stack, range(arguments.charts), 10))
    torch.set_num_threads(arguments.threads)
    train(charts, arguments.steps, arguments.output)


if __name__ == "__main__":
    main()
