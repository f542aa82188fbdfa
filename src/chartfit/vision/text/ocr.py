"""Finds and recognises lines of text with the models that rapidocr ships.

They are run directly: rapidocr's own pipeline can download files, and pads every tick label to the
width of a sentence.
"""

import os
from collections.abc import Sequence
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image
from scipy import ndimage

from chartfit.core.arrays import Pixels

HOW_TO_INSTALL = 'Reading labels needs the OCR extra: pip install "chartfit[ocr]".'
DIGITS = "0123456789.,-"
_HEIGHT = 48
_WIDEST = 1600
_DETECTED_HEIGHT = 15
_MOST_DETECTED_PIXELS = 1.6e6


@cache
def _model_file(kind: str) -> Path | None:
    package = find_spec("rapidocr") if find_spec("onnxruntime") else None
    if not (package and package.origin):
        return None
    return max(Path(package.origin).parent.glob(f"models/*_{kind}*.onnx"), default=None)


def available() -> bool:
    return all(_model_file(kind) for kind in ("det", "rec"))


@cache
def _session(kind: str) -> Any:
    os.environ["ORT_DISABLE_TELEMETRY"] = "1"
    import onnxruntime

    onnxruntime.disable_telemetry_events()
    options = onnxruntime.SessionOptions()
    options.log_severity_level = 3
    options.enable_cpu_mem_arena = False
    options.intra_op_num_threads = min(os.cpu_count() or 1, 4)
    options.add_session_config_entry("session.intra_op.allow_spinning", "0")
    return onnxruntime.InferenceSession(_model_file(kind), options, ["CPUExecutionProvider"])


def _run(kind: str, ink: NDArray[np.float32]) -> NDArray[np.float32]:
    """`ink` runs from 0 for paper to 1."""
    session = _session(kind)
    picture = np.repeat((1 - 2 * ink)[None, None], 3, axis=1)
    return np.asarray(session.run(None, {session.get_inputs()[0].name: picture})[0][0])


@cache
def _characters() -> list[str]:
    return ["", *_session("rec").get_modelmeta().custom_metadata_map["character"].splitlines(), " "]


def detect(ink: Pixels, text_height: float) -> list[tuple[int, int, int, int]]:
    """Boxes around the lines of text."""
    zoom = min(_DETECTED_HEIGHT / text_height, (_MOST_DETECTED_PIXELS / ink.size) ** 0.5)
    size = np.maximum((np.array(ink.shape[::-1]) * zoom / 32).round().astype(int), 1) * 32
    small = np.asarray(Image.fromarray(ink).resize(tuple(size.tolist()), Image.Resampling.BICUBIC), dtype=np.float32)
    chances = _run("det", small / max(small.max(), 1))[0]
    labels, _ = ndimage.label(chances > 0.3)
    boxes = []
    for y, x in ndimage.find_objects(labels):
        width, height = x.stop - x.start, y.stop - y.start
        # The model marks each line's core, shrunk by about this much.
        grown = 1.3 * width * height / (2 * (width + height))
        box = np.array([x.start - grown, y.start - grown, x.stop + grown, y.stop + grown]) * np.tile(
            ink.shape[::-1] / size, 2
        )
        if min(width, height) > 2 and chances[y, x].max() > 0.6:
            boxes.append(tuple(np.clip(box.round(), 0, ink.shape[::-1] * 2).astype(int).tolist()))
    return boxes


@cache
def _columns(allowed: str) -> list[int]:
    """The blank, and the characters to choose among: by default Latin, Greek and signs."""
    return [
        i
        for i, c in enumerate(_characters())
        if not c or (c in allowed if allowed else len(c) == 1 and (c < "Ѐ" or "ⁿ" >= c >= "‐" or c in "−≥≤·"))
    ]


def recognise(crops: Sequence[Pixels], allowed: str = "") -> list[tuple[str, float]]:
    """The text and the confidence for each picture of ink, in which paper is 0."""
    characters = _characters()
    columns, found = _columns(allowed), []
    for crop in crops:
        width = min(max(round(crop.shape[1] * _HEIGHT / crop.shape[0]), 8), _WIDEST)
        ink = np.asarray(Image.fromarray(crop).resize((width, _HEIGHT), Image.Resampling.BICUBIC), dtype=np.float32)
        ink = np.pad(ink / max(ink.max(), 1), ((0, 0), (8, max(40 - width, 8))))
        chances = _run("rec", ink)[:, columns]
        best = chances.argmax(axis=1)
        kept = (best > 0) & np.r_[True, best[1:] != best[:-1]]
        text = "".join(characters[columns[index]] for index in best[kept]).strip()
        found.append((text, float(chances.max(axis=1)[kept].mean()) if text else 0.0))
    return found
