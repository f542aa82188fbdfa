"""A small U-Net in numpy. training/segmenter/network.py has the same layers in PyTorch."""

from concurrent.futures import ThreadPoolExecutor
from functools import cache, partial
from pathlib import Path

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray
from scipy.special import expit

from chartfit.core.arrays import Pixels

Features = NDArray[np.float32]

WEIGHTS = Path(__file__).with_name("weights.npz")
LEVELS = 5
BLOCK_VALUES = 200_000
"""Patches are multiplied in blocks that stay in the processor's cache."""


@cache
def load_weights(path: Path) -> dict[str, Features]:
    with np.load(path) as arrays:
        return {name: arrays[name].astype(np.float32) for name in arrays.files}


def _convolve(weights: dict[str, Features], features: Features, layer: str, stride: int = 1) -> Features:
    """Apply one layer, from and to (height, width, channels); with a ReLU, except in the head."""
    kernel, bias = weights[f"{layer}.kernel"], weights[f"{layer}.bias"]
    size, _, inputs, outputs = kernel.shape
    margin = (size - 1) // 2
    padded = np.pad(features, ((margin, margin), (margin, margin), (0, 0)))
    patches = sliding_window_view(padded, (size, size, inputs))[::stride, ::stride, 0]
    height, width = patches.shape[:2]
    result, matrix = np.empty((height, width, outputs), np.float32), kernel.reshape(-1, outputs)
    rows = max(BLOCK_VALUES // (width * len(matrix)), 1)
    for top in range(0, height, rows):
        block = result[top : top + rows].reshape(-1, outputs)
        np.matmul(patches[top : top + rows].reshape(-1, len(matrix)), matrix, out=block)
        block += bias
        if layer != "head":
            np.maximum(block, 0, out=block)
    return result


def segment(rgb: Pixels) -> tuple[Features, Features, Features]:
    """Give each pixel's chances of being a curve's centre and a glyph's ink; and, at half the size, of five classes.

    The classes are grid or frame, text, leader or arrow, a legend's sample, and a marker's centre.
    The picture is also looked at in a mirror, since the two views miss different stretches of a faint line.
    """
    height, width = rgb.shape[:2]
    even = np.pad(rgb, ((0, height % 2), (0, width % 2), (0, 0)), mode="edge")
    with ThreadPoolExecutor(2) as pool:
        views = list(pool.map(_run, (even, even[:, ::-1])))
    centres, glyphs, classes = ((direct + mirrored[:, ::-1]) / 2 for direct, mirrored in zip(*views, strict=True))
    return centres[:height, :width], glyphs[:height, :width], classes


def _run(rgb: Pixels) -> tuple[Features, Features, Features]:
    height, width = rgb.shape[:2]
    chances = run_network(WEIGHTS, rgb)
    centres, glyphs = (at_full_size(quarters)[:height, :width] for quarters in (chances[..., :4], chances[..., 9:]))
    return centres, glyphs, chances[: height // 2, : width // 2, 4:9]


def run_network(weights: Path, rgb: Pixels) -> Features:
    """Give each output's chance for every 2 by 2 pixels of a picture, which is padded below and to the right."""
    height, width = rgb.shape[:2]
    convolve = partial(_convolve, load_weights(weights))
    padded = np.pad(rgb, ((0, -height % 2**LEVELS), (0, -width % 2**LEVELS), (0, 0)), mode="edge")
    features, skips = 1 - padded * np.float32(1 / 255), []
    for level in range(LEVELS):
        features = convolve(convolve(features, f"down{level}", 2), f"same{level}")
        skips.append(features)
    features = convolve(features, "bottom")
    for level in range(LEVELS - 1, 0, -1):
        coarse, fine = convolve(features, f"narrow{level}"), skips[level - 1]
        rows, columns, channels = coarse.shape
        fine.reshape(rows, 2, columns, 2, channels)[:] += coarse[:, None, :, None]
        features = convolve(fine, f"up{level - 1}")
    return np.asarray(expit(convolve(features, "head")))


def at_full_size(quarters: Features) -> Features:
    """Spread four channels over 2 by 2 pixels."""
    rows, columns, _ = quarters.shape
    return quarters.reshape(rows, columns, 2, 2).transpose(0, 2, 1, 3).reshape(2 * rows, 2 * columns)
