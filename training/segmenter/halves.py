"""Two segmenters, each tuned on one half of the real charts, so that the other half can be seen as new.

chartfit ships their mean. Both were tuned from the same weights, and so they average well.
"""

from pathlib import Path

import numpy as np

from chartfit.vision.segment import network

SHIPPED = network.WEIGHTS


def weights_of(half):
    return Path(__file__).with_name(f"half_{half}.npz")


def see_as_new(real):
    """Make this process segment by the weights that were not tuned on a chart."""
    network.WEIGHTS = weights_of(1 - real.fold % 2)


def save_halves(halves):
    for half, arrays in enumerate(halves):
        np.savez_compressed(weights_of(half), **arrays)
    first, second = halves
    mean = {name: ((own.astype(np.float32) + second[name]) / 2).astype(own.dtype) for name, own in first.items()}
    np.savez_compressed(SHIPPED, **mean)
