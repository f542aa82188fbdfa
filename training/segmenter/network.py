"""The U-Net in PyTorch. chartfit/vision/segment/network.py runs the same layers in numpy."""

import itertools
from collections.abc import Mapping

import numpy as np
import torch
from torch import nn
from torch.nn import functional

CHANNELS = (16, 32, 64, 96, 128)
"""At a half, a quarter and so on of the picture's size."""
LAST_CHANNELS = 32
OUTPUTS = 4 + 5 + 4
"""For each 2 by 2 pixels: the curve's centre in each of them, the five classes, and a glyph's ink in each of them."""


def _convolution(inputs: int, outputs: int, size: int = 3, stride: int = 1) -> nn.Conv2d:
    layer = nn.Conv2d(inputs, outputs, size, stride, (size - 1) // 2)
    nn.init.kaiming_normal_(layer.weight, nonlinearity="relu")
    nn.init.zeros_(layer.bias)
    return layer


class UNet(nn.Module):
    def __init__(self, outputs: int = OUTPUTS) -> None:
        super().__init__()
        layers = {"down0": _convolution(3, CHANNELS[0], 6, 2), "same0": _convolution(CHANNELS[0], CHANNELS[0])}
        for level, (finer, channels) in enumerate(itertools.pairwise(CHANNELS), 1):
            layers[f"down{level}"] = _convolution(finer, channels, 3, 2)
            layers[f"same{level}"] = _convolution(channels, channels)
            layers[f"narrow{level}"] = _convolution(channels, finer, 1)
            layers[f"up{level - 1}"] = _convolution(finer, finer if level > 1 else LAST_CHANNELS)
        layers["bottom"] = _convolution(CHANNELS[-1], CHANNELS[-1])
        layers["head"] = _convolution(LAST_CHANNELS, outputs)
        nn.init.zeros_(layers["head"].weight)
        nn.init.constant_(layers["head"].bias, -3)
        self.layers = nn.ModuleDict(layers)

    def _apply_layer(self, name: str, features: torch.Tensor) -> torch.Tensor:
        return functional.relu(self.layers[name](features))

    def forward(self, darkness: torch.Tensor) -> torch.Tensor:
        """Map (n, 3, height, width), 0 for white and 1 for black, to logits at half that size."""
        skips, features = [], darkness
        for level in range(len(CHANNELS)):
            features = self._apply_layer(f"same{level}", self._apply_layer(f"down{level}", features))
            skips.append(features)
        features = self._apply_layer("bottom", features)
        for level in range(len(CHANNELS) - 1, 0, -1):
            coarse = functional.interpolate(self._apply_layer(f"narrow{level}", features), scale_factor=2)
            features = self._apply_layer(f"up{level - 1}", coarse + skips[level - 1])
        return self.layers["head"](features)

    def to_arrays(self) -> dict[str, np.ndarray]:
        """Return the weights, with kernels as (rows, columns, inputs, outputs)."""
        arrays = {}
        for name, layer in self.layers.items():
            arrays[f"{name}.kernel"] = layer.weight.detach().permute(2, 3, 1, 0).numpy().astype(np.float16)
            arrays[f"{name}.bias"] = layer.bias.detach().numpy().copy()
        return arrays

    @torch.no_grad()
    def load_arrays(self, arrays: Mapping[str, np.ndarray]) -> None:
        """Take over such weights. A layer that has grown since keeps the start of its new channels."""
        for name, layer in self.layers.items():
            kernel = torch.from_numpy(arrays[f"{name}.kernel"].astype(np.float32)).permute(3, 2, 0, 1)
            layer.weight[: kernel.shape[0], : kernel.shape[1]] = kernel
            layer.bias[: len(kernel)] = torch.from_numpy(arrays[f"{name}.bias"])
