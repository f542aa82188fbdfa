import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays
from scipy import ndimage

from chartfit.vision.running import running_max, running_min


@given(arrays(np.uint8, array_shapes(min_dims=2, max_dims=2, max_side=12)), st.integers(0, 15), st.integers(0, 1))
def test_running_extremes_are_scipy_s(image, reach, axis):
    length = 2 * reach + 1
    assert (running_max(image, length, axis) == ndimage.maximum_filter1d(image, length, axis, mode="nearest")).all()
    assert (running_min(image, length) == ndimage.minimum_filter(image, length, mode="nearest")).all()
