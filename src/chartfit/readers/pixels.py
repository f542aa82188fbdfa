"""An array or a Pillow image as a scan."""

import io
from typing import Any

import numpy as np

from chartfit.chart.scan import Scan
from chartfit.core import limits
from chartfit.core.errors import InputError

NAME = "image.png"


def scan_from_pixels(image: Any) -> Scan:
    """Take grey, RGB or RGBA, as bytes or as shares from 0 to 1. A Pillow image is turned as its EXIF says."""
    from PIL import Image, ImageOps

    picture = ImageOps.exif_transpose(image) if isinstance(image, Image.Image) else Image.fromarray(_to_bytes(image))
    if not 0 < picture.width * picture.height <= limits.PIXELS:
        raise InputError(f"The image is empty, or has more than the limit of {limits.PIXELS // 10**6} megapixels.")
    if picture.mode in ("F", "I"):
        picture = Image.fromarray(_to_bytes(np.asarray(picture)))
    stream = io.BytesIO()
    is_for_png = picture.mode in ("1", "L", "LA", "P", "RGB", "RGBA", "I;16")
    (picture if is_for_png else picture.convert("RGB")).save(stream, "PNG", compress_level=3)
    return Scan.decoded(NAME, stream.getvalue())


def _to_bytes(image: Any) -> Any:
    array = np.asarray(image)
    array = array[..., 0] if array.ndim == 3 and array.shape[2] == 1 else array
    if array.dtype.kind not in "buif" or array.shape[2:] not in ((), (3,), (4,)) or array.ndim < 2 or not array.size:
        raise InputError(
            "The image must be a path, a Pillow image, or an array of (height, width) or (height, width, 3)."
        )
    if array.dtype == np.uint8:
        return array
    if not (np.isfinite(array).all() and array.min() >= 0):
        raise InputError("The image's array holds values that are negative or not finite. Scale it to 0 to 255.")
    brightest = float(array.max())
    white = 1 if brightest <= 1 else max(brightest, 255)
    return (array * (255 / white) + 0.5).astype(np.uint8)
