"""Trains the segmenter on crops of drawn charts, and of real ones whose curves are known."""

import time
from collections.abc import Mapping, Sequence

import cv2
import numpy as np
import torch
from torch.nn import functional

from training.drawing.dice import Dice
from training.drawing.draw import draw_chart
from training.drawing.spoil import spoil
from training.segmenter.network import UNet

CROP_PX, BATCH = 352, 4
DRAWN_PER_BATCH_WITH_REAL = 2
REAL_ZOOMS = (0.7, 1.35)
DARK_GROUND = 90
"""The grey level under which a chart is inverted, as it is before segmenting."""
CLASS_WEIGHTS = torch.tensor([0.1, 0.15, 0.35, 0.2, 0.3])
"""Of grid, text, leader, legend sample and marker, beside 1 for the curves' centres."""
GLYPH_WEIGHT = 0.35
MIN_WEIGHT_SIZE = 0.015
REPORT_STEPS = 500


def draw_stack(seed: int) -> np.ndarray:
    """Draw a chart as (height, width, 6): red, green, blue, centres, glyphs and class bits."""
    cv2.setNumThreads(1)
    stack, _ = draw_chart(seed)
    if np.median(stack[::8, ::8, :3]) < DARK_GROUND:
        stack[..., :3] = 255 - stack[..., :3]
    return stack


def _crop(chart: np.ndarray, side: int, random: np.random.Generator) -> np.ndarray:
    for _ in range(3):  # another try for a crop without any curve
        top, left = (np.clip(random.integers(-40, own - side + 40), 0, own - side) for own in chart.shape[:2])
        crop = chart[top : top + side, left : left + side]
        if crop[::2, ::2, 3].any():
            break
    return crop


def _turned(crop: np.ndarray, random: np.random.Generator, share_flipped: float) -> np.ndarray:
    if random.random() < share_flipped:
        crop = crop[:, ::-1] if random.random() < 0.7 else crop[::-1]
    if random.random() < 0.1:
        crop = crop.transpose(1, 0, 2)
    return crop[..., [*random.permutation(3), 3, 4, 5]] if random.random() < 0.4 else crop


def drawn_crop(charts: Sequence[np.ndarray], random: np.random.Generator) -> np.ndarray:
    return _turned(_crop(charts[random.integers(len(charts))], CROP_PX, random), random, 0.35)


def real_crop(charts: Sequence[np.ndarray], random: np.random.Generator) -> np.ndarray:
    """Cut a crop at another size, and now and then in grey or degraded. The charts are few, and must not be learned."""
    chart, dice = charts[random.integers(len(charts))], Dice(int(random.integers(2**31)))
    side = min(round(CROP_PX / dice.spread(*REAL_ZOOMS)), *chart.shape[:2])
    crop = _crop(chart, side, random)
    image = cv2.resize(
        crop[..., :3], (CROP_PX, CROP_PX), interpolation=cv2.INTER_AREA if side > CROP_PX else cv2.INTER_CUBIC
    )
    centres = cv2.resize(crop[..., 3], (CROP_PX, CROP_PX))
    if dice.chance(0.25):
        image = cv2.cvtColor(cv2.cvtColor(image, cv2.COLOR_RGB2GRAY), cv2.COLOR_GRAY2RGB)
    if dice.chance(0.3):
        image = spoil(image, dice, scanned=dice.chance(0.4))
    return _turned(np.dstack([image, centres, 0 * centres, 0 * centres]), random, 0.6)


def overlap_loss(logits: torch.Tensor, truth: torch.Tensor) -> torch.Tensor:
    """Add cross-entropy and Dice, for each channel of (n, channels, height, width)."""
    entropy = functional.binary_cross_entropy_with_logits(logits, truth, reduction="none").mean((0, 2, 3))
    found = logits.sigmoid()
    shared, total = (found * truth).sum((0, 2, 3)), (found.square() + truth.square()).sum((0, 2, 3))
    return 8 * entropy + 1 - (2 * shared + 20) / (total + 20)


def batch_losses(network: UNet, crops: torch.Tensor, drawn: int) -> tuple[torch.Tensor, torch.Tensor, torch.Tensor]:
    """Return the losses of centres, glyphs and classes. Only the first `drawn` crops know the last two."""
    stack = crops.permute(0, 3, 1, 2)
    darkness = (1 - stack[:, :3].float() / 255).contiguous(memory_format=torch.channels_last)
    centres = functional.pixel_unshuffle(stack[:, 3:4].float() / 255, 2)
    glyphs = functional.pixel_unshuffle(stack[:drawn, 4:5].float() / 255, 2)
    bits = stack[:drawn, 5:, ::2, ::2] | stack[:drawn, 5:, 1::2, 1::2]
    classes = (bits >> torch.arange(5, dtype=torch.uint8)[:, None, None] & 1).float()
    with torch.autocast("cpu", torch.bfloat16):
        logits = network(darkness)
    logits = logits.float().contiguous()
    others = overlap_loss(logits[:drawn, 4:], torch.cat([classes, glyphs], 1))
    return overlap_loss(logits[:, :4], centres).mean(), others[5:].mean(), others[:5]


def train(
    start: Mapping[str, np.ndarray] | None,
    drawn: Sequence[np.ndarray],
    real: Sequence[np.ndarray],
    steps: int,
    step_share: float,
) -> dict[str, np.ndarray]:
    """Train on one core, from these weights or else from seeded ones, and return the new weights."""
    torch.manual_seed(0)
    torch.set_num_threads(1)
    torch.set_flush_denormal(True)
    random, network = np.random.default_rng(len(real)), UNet()
    if start is not None:
        network.load_arrays(start)
    network = network.to(memory_format=torch.channels_last)
    # The layers' weights differ tenfold in size, so each moves in proportion to its own.
    rates = [step_share * max(layer.weight.std().item(), MIN_WEIGHT_SIZE) for layer in network.layers.values()]
    groups = [{"params": layer.parameters()} for layer in network.layers.values()]
    optimiser = torch.optim.AdamW(groups, weight_decay=0.02, fused=True)
    schedule = torch.optim.lr_scheduler.OneCycleLR(optimiser, rates, steps, pct_start=0.05, anneal_strategy="linear")
    losses_of = torch.compile(batch_losses)
    drawn_count = DRAWN_PER_BATCH_WITH_REAL if real else BATCH
    recent, began = [], time.monotonic()
    for step in range(1, steps + 1):
        crops = [drawn_crop(drawn, random) for _ in range(drawn_count)]
        crops += [real_crop(real, random) for _ in range(BATCH - drawn_count)]
        centres, glyphs, classes = losses_of(network, torch.from_numpy(np.stack(crops)), drawn_count)
        optimiser.zero_grad()
        (centres + GLYPH_WEIGHT * glyphs + classes @ CLASS_WEIGHTS).backward()
        torch.nn.utils.clip_grad_norm_(network.parameters(), 2)
        optimiser.step()
        schedule.step()
        recent.append([centres.item(), glyphs.item(), *classes.tolist()])
        if step % REPORT_STEPS == 0 or step == steps:
            print(step, f"{time.monotonic() - began:.0f} s, losses", np.mean(recent, axis=0).round(3), flush=True)
            recent.clear()
    return network.to_arrays()
