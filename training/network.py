"""The U-Net in PyTorch. chartfit/vision/segment/network.py runs the same layers in numpy."""

import itertools

import numpy as np
import torch
from torch import nn
from torch.nn import functional

CHANNELS = (16, 32, 64, 96, 128)
"""At a half, a quarter and so on of the picture's size."""
OUTPUTS = 4 + 5
"""For each 2 by 2 pixels: the curve's centre in each of them, and the five other classes."""


class Layer(nn.Sequential):
    def __init__(self, inputs: int, outputs: int, size: int = 3, stride: int = 1) -> None:
        convolution = nn.Conv2d(inputs, outputs, size, stride, (size - 1) // 2, bias=False)
        super().__init__(convolution, nn.BatchNorm2d(outputs), nn.ReLU(inplace=True))


class UNet(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        self.layers = nn.ModuleDict({"down0": Layer(3, CHANNELS[0], 6, 2), "same0": Layer(CHANNELS[0], CHANNELS[0])})
        for level, (finer, channels) in enumerate(itertools.pairwise(CHANNELS), 1):
            self.layers[f"down{level}"] = Layer(finer, channels, 3, 2)
            self.layers[f"same{level}"] = Layer(channels, channels)
            self.layers[f"narrow{level}"] = Layer(channels, finer, 1)
            self.layers[f"up{level - 1}"] = Layer(finer, finer)
        self.layers["bottom"] = Layer(CHANNELS[-1], CHANNELS[-1])
        self.head = nn.Conv2d(CHANNELS[0], OUTPUTS, 3, padding=1)
        nn.init.constant_(self.head.bias, -3)

    def forward(self, darkness: torch.Tensor) -> torch.Tensor:
        """From (n, 3, height, width), 0 for white and 1 for black, to logits at half that size."""
        skips, features = [], darkness
        for level in range(len(CHANNELS)):
            skips.append(features := self.layers[f"same{level}"](self.layers[f"down{level}"](features)))
        features = self.layers["bottom"](features)
        for level in range(len(CHANNELS) - 1, 0, -1):
            coarse = functional.interpolate(self.layers[f"narrow{level}"](features), scale_factor=2)
            features = self.layers[f"up{level - 1}"](coarse + skips[level - 1])
        return self.head(features)

    def to_arrays(self) -> dict[str, np.ndarray]:
        """Kernels as (rows, columns, inputs, outputs), with the batch norms folded in."""
        parts = {"head": (self.head.weight, self.head.bias)}
        for name, (convolution, norm, _) in self.layers.items():
            gain = norm.weight / (norm.running_var + norm.eps).sqrt()
            parts[name] = convolution.weight * gain[:, None, None, None], norm.bias - gain * norm.running_mean
        arrays = {}
        for name, (kernel, bias) in parts.items():
            arrays[f"{name}.kernel"] = kernel.detach().permute(2, 3, 1, 0).numpy().astype(np.float16)
            arrays[f"{name}.bias"] = bias.detach().numpy()
        return arrays
