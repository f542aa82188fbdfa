"""An image file, kept as its original bytes and decoded on demand."""

from __future__ import annotations

import io
import threading
import warnings
from collections import OrderedDict
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from chartfit.core import limits
from chartfit.core.arrays import Pixels
from chartfit.core.errors import InputError
from chartfit.core.wording import counted

if TYPE_CHECKING:
    from PIL.Image import Image


IMAGE_SUFFIXES = (".png", ".jpg", ".jpeg", ".tif", ".tiff", ".bmp", ".gif", ".webp", ".avif", ".heic", ".heif")
_FORMATS = ("PNG", "JPEG", "TIFF", "BMP", "GIF", "WEBP", "AVIF")
_WHITE_IS_ZERO = (262, 0)
"""A TIFF's tag, and its value."""
MAX_DECODED_BYTES = 150_000_000
"""Only the scans that were used last stay decoded, so that a handbook fits in memory."""
_DECODED: OrderedDict[Scan, Pixels] = OrderedDict()
_LOCK = threading.Lock()


@dataclass(frozen=True)
class Scan:
    name: str
    content: bytes = field(repr=False)
    frame: int = 0
    """Which page of a TIFF, from 0."""

    @classmethod
    def decoded(cls, name: str, content: bytes, frame: int = 0) -> Scan:
        """Make a scan and decode it at once, so that it is known to be readable."""
        scan = cls(name, content, frame)
        _ = scan.pixels
        return scan

    @classmethod
    def from_pixels(cls, name: str, pixels: Pixels) -> Scan:
        from PIL import Image

        stream = io.BytesIO()
        Image.fromarray(pixels).save(stream, "PNG", compress_level=3)
        return cls(name, stream.getvalue())

    @property
    def pixels(self) -> Pixels:
        """(height, width) grey or (height, width, 3) RGB, upright and on white."""
        with _LOCK:
            pixels = _DECODED.get(self)
        pixels = self._decode() if pixels is None else pixels
        with _LOCK:
            _DECODED[self] = pixels
            _DECODED.move_to_end(self)
            while len(_DECODED) > 2 and sum(kept.nbytes for kept in _DECODED.values()) > MAX_DECODED_BYTES:
                _DECODED.popitem(last=False)
        return pixels

    def _decode(self) -> Pixels:
        from PIL import Image, ImageOps, UnidentifiedImageError

        Image.MAX_IMAGE_PIXELS = limits.PIXELS
        too_large = InputError(
            f"{self.name} has more than the limit of {limits.PIXELS // 10**6} megapixels. "
            "Crop it, or scan it at a lower resolution."
        )
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                with Image.open(io.BytesIO(self.content), formats=_formats_for(self.content)) as image:
                    self._turn_to_frame(image)
                    if image.width * image.height > limits.PIXELS:
                        raise too_large
                    is_negative = getattr(image, "tag_v2", {}).get(_WHITE_IS_ZERO[0]) == _WHITE_IS_ZERO[1]
                    ImageOps.exif_transpose(image, in_place=True)
                    return _on_white(image, is_negative=is_negative)
        except InputError:
            raise
        except Image.DecompressionBombError:
            raise too_large from None
        except UnidentifiedImageError:
            raise InputError(
                f"{self.name} is not an image that chartfit reads (PNG, JPEG, TIFF, BMP, GIF, WebP, AVIF, HEIC or SVG)."
            ) from None
        except Exception as error:  # each of Pillow's decoders fails in its own way
            raise InputError(f"{self.name} is a damaged image ({error}). Scan or save it again.") from None

    def remark(self, key: str) -> str:
        """Give the text that a PNG file holds under a key, if there is any."""
        from PIL import Image

        with suppress(Exception), Image.open(io.BytesIO(self.content), formats=("PNG",)) as image:
            return str(image.info.get(key, ""))
        return ""

    def count_pages(self) -> int:
        """Count a TIFF's pages. Any other file has 1, as has one that cannot be read: decoding it will say why."""
        from PIL import Image

        with suppress(Exception), Image.open(io.BytesIO(self.content), formats=("TIFF",)) as image:
            return int(getattr(image, "n_frames", 1))
        return 1

    def _turn_to_frame(self, image: Image) -> None:
        if self.frame:
            pages = getattr(image, "n_frames", 1)
            if not 0 <= self.frame < pages:
                raise InputError(f"{self.name} has {counted(pages, 'page')}, so no page {self.frame + 1}.")
            image.seek(self.frame)

    @cached_property
    def size(self) -> tuple[int, int]:
        """Width and height."""
        return self.pixels.shape[1], self.pixels.shape[0]

    def contains(self, x: float, y: float) -> bool:
        width, height = self.size
        return 0 <= x <= width and 0 <= y <= height


def _formats_for(content: bytes) -> tuple[str, ...]:
    if content[4:8] != b"ftyp":
        return _FORMATS
    try:
        import pi_heif
    except ImportError:  # it is no longer kept up, and has no wheels for newer Pythons
        if content[8:11] == b"avi":
            return _FORMATS
        raise InputError("HEIC photos cannot be read with this Python. Save the photo as JPEG or PNG.") from None
    pi_heif.register_heif_opener()
    return (*_FORMATS, "HEIF")


def _on_white(image: Image, *, is_negative: bool) -> Pixels:
    """Convert an image to 8-bit grey or RGB on white. Pillow turns a negative round itself, but only up to 8 bits."""
    from PIL import Image

    if image.mode.startswith(("I", "F")):
        # Scanners put 8 to 16 bits in these modes, so the brightest value is taken as paper.
        deep = np.nan_to_num(np.asarray(image, dtype=np.float32), posinf=0, neginf=0)
        deep = deep.max() - deep if is_negative else deep
        return np.asarray((deep.clip(0) * (255 / max(float(deep.max()), 1e-9)) + 0.5).astype(np.uint8))
    if image.has_transparency_data:
        layer = image if image.mode == "RGBA" else image.convert("RGBA")
        image = Image.new("RGB", image.size, "white")
        image.paste(layer, mask=layer)
    mode = "L" if image.mode in ("1", "L") else "RGB"
    return np.asarray(image if image.mode == mode else image.convert(mode))
