"""Recognises single lines of text with the model that rapidocr ships.

The model is run directly: rapidocr's own pipeline can download files, and pads every tick label to the
width of a sentence, which takes five times as long.
"""

import os
from collections.abc import Sequence
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image

from chartfit.chart.scan import Pixels

HOW_TO_INSTALL = 'Reading labels needs the OCR extra: pip install "chartfit[ocr]".'
DIGITS = "0123456789.,-"
_HEIGHT = 48
_WIDEST = 1600


@cache
def _model_file() -> Path | None:
    package = find_spec("rapidocr") if find_spec("onnxruntime") else None
    return max(Path(package.origin).parent.glob("models/*_rec*.onnx"), default=None) if package and package.origin else None


def available() -> bool:
    return _model_file() is not None


@cache
def _model() -> tuple[Any, list[str]]:
    os.environ["ORT_DISABLE_TELEMETRY"] = "1"
    import onnxruntime

    onnxruntime.disable_telemetry_events()
    options = onnxruntime.SessionOptions()
    options.log_severity_level = 3
    options.intra_op_num_threads = int(os.environ.get("OMP_NUM_THREADS") or min(os.cpu_count() or 1, 4))
    options.add_session_config_entry("session.intra_op.allow_spinning", "0")
    session = onnxruntime.InferenceSession(_model_file(), options, ["CPUExecutionProvider"])
    return session, ["", *session.get_modelmeta().custom_metadata_map["character"].splitlines(), " "]


@cache
def _columns(allowed: str) -> list[int]:
    """The blank, and the characters to choose among: by default Latin, Greek and signs."""
    return [i for i, c in enumerate(_model()[1]) if not c or (c in allowed if allowed else len(c) == 1 and (c < "Ѐ" or "ⁿ" >= c >= "‐" or c in "−≥≤·"))]


def recognise(crops: Sequence[Pixels], allowed: str = "") -> list[tuple[str, float]]:
    """The text and the confidence for each picture of ink, in which paper is 0."""
    session, characters = _model()
    columns, found = _columns(allowed), []
    for crop in crops:
        width = min(max(round(crop.shape[1] * _HEIGHT / crop.shape[0]), 8), _WIDEST)
        ink = np.asarray(Image.fromarray(crop).resize((width, _HEIGHT), Image.Resampling.BICUBIC), dtype=np.float32)
        ink = np.pad(ink / max(ink.max(), 1), ((0, 0), (8, max(40 - width, 8))))
        chances = session.run(None, {session.get_inputs()[0].name: np.repeat((1 - 2 * ink)[None, None], 3, axis=1)})[0][0][:, columns]
        best = chances.argmax(axis=1)
        kept = (best > 0) & np.r_[True, best[1:] != best[:-1]]
        text = "".join(characters[columns[index]] for index in best[kept]).strip()
        found.append((text, float(chances.max(axis=1)[kept].mean()) if text else 0.0))
    return found
