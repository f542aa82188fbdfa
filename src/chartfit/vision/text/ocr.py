"""Finds and recognises lines of text with the models that rapidocr ships.

They are run directly: rapidocr's own pipeline can download files, and pads every tick label to the
width of a sentence.
"""

import os
from collections import defaultdict
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from chartfit.core.arrays import Pixels
from chartfit.vision.text.word import Reading, likeliest

_MODELS = ("det", "rec")
_ON_WINDOWS = " Installing Microsoft's Visual C++ Redistributable often mends that."
THREADS = min(os.cpu_count() or 1, 4)
_HEIGHT_PX, _MAX_WIDTH_PX = 48, 1600
_DETECTED_HEIGHT_PX = 11
_MIN_DETECTED_SIDE_PX = 640
_MAX_DETECTED_PIXELS = 0.9e6
_MIN_CHARACTER_CHANCE = 0.02
_FOREIGN_AS_BLANK = 0.7
"""A stray stroke is often taken for a Chinese character."""
_BEAM = 10
_LONG_TEXT = 6
"""Characters."""
_LONG_TEXT_TRUST = 0.9
_SIGNS = "–—−‐•∙⋅≥≤≈∼∞′℃℉∆⁰⁴⁵⁶⁷⁸⁹⁺⁻₀₁₂₃₄₅₆₇₈₉（）"
_PLAIN_SIGNS = str.maketrans(dict(zip("–—−‐•∙⋅∼（）∆μº", "----···~()Δµ°", strict=True)) | {"℃": "°C", "℉": "°F"})


@cache
def _model_file(kind: str) -> Path | None:
    package = find_spec("rapidocr") if find_spec("onnxruntime") else None
    folders = (package.submodule_search_locations if package else None) or ()
    return max((path for folder in folders for path in Path(folder).glob(f"models/*_{kind}*.onnx")), default=None)


@cache
def why_unavailable() -> str:
    """Say why labels cannot be read; empty if they can."""
    if not all(map(_model_file, _MODELS)):
        return 'Reading labels needs the OCR extra: pip install "chartfit[ocr]".'
    try:
        for kind in _MODELS:
            _session(kind)
    except Exception as error:  # a missing DLL, an old processor and a damaged model each fail in their own way
        cause = str(error).strip().partition("\n")[0][:200]
        advice = _ON_WINDOWS if os.name == "nt" else ""
        return f"Labels are not read, as onnxruntime does not load ({cause}).{advice}"
    return ""


def available() -> bool:
    return not why_unavailable()


@cache
def _session(kind: str) -> Any:
    os.environ["ORT_DISABLE_TELEMETRY"] = "1"
    import onnxruntime

    onnxruntime.disable_telemetry_events()
    options = onnxruntime.SessionOptions()
    options.log_severity_level = 3
    options.enable_cpu_mem_arena = False
    options.intra_op_num_threads = THREADS if kind == "det" else 1  # a word is too small to share out
    options.add_session_config_entry("session.intra_op.allow_spinning", "0")
    return onnxruntime.InferenceSession(_model_file(kind), options, ["CPUExecutionProvider"])


def _run(kind: str, ink: NDArray[np.float32]) -> NDArray[np.float32]:
    """Run a model on a picture. `ink` runs from 0 for paper to 1."""
    session = _session(kind)
    picture = np.repeat((1 - 2 * ink)[None, None], 3, axis=1)
    return np.asarray(session.run(None, {session.get_inputs()[0].name: picture})[0][0])


def detect(ink: Pixels, text_height: float) -> NDArray[np.float32]:
    """Compute, at a smaller size, each pixel's chance of lying in the core of a line of text."""
    zoom = max(_DETECTED_HEIGHT_PX / text_height, _MIN_DETECTED_SIDE_PX / max(ink.shape))
    zoom = min(zoom, (_MAX_DETECTED_PIXELS / ink.size) ** 0.5)
    size = np.maximum((np.array(ink.shape[::-1]) * zoom / 32).round().astype(int), 1) * 32
    small = np.asarray(Image.fromarray(ink).resize(tuple(size.tolist()), Image.Resampling.BICUBIC), dtype=np.float32)
    return np.asarray(_run("det", small / max(small.max(), 1))[0])


def load_recogniser() -> None:
    """Load the recogniser before threads share it."""
    _alphabet()


@cache
def _alphabet() -> tuple[list[int], list[str]]:
    """List the model's columns for the blank, Latin, Greek and the signs of formulas; and what each is taken for."""
    characters = ["", *_session("rec").get_modelmeta().custom_metadata_map["character"].splitlines(), " "]
    columns = [i for i, c in enumerate(characters) if len(c) < 2 and (c < "ÿ" or "Α" <= c <= "ϵ" or c in _SIGNS)]
    return columns, [characters[column].translate(_PLAIN_SIGNS) for column in columns]


def recognise(strip: Pixels) -> tuple[Reading, ...]:
    """Read what one upright line of ink, on paper of 0, may say."""
    width = min(max(round(strip.shape[1] * _HEIGHT_PX / strip.shape[0]), 8), _MAX_WIDTH_PX)
    ink = np.asarray(Image.fromarray(strip).resize((width, _HEIGHT_PX), Image.Resampling.BICUBIC), dtype=np.float32)
    ink = np.pad(ink / max(ink.max(), 1), ((0, 0), (6, max(34 - width, 6))))
    columns, characters = _alphabet()
    chances = _run("rec", ink)[:, columns]
    chances[:, 0] += _FOREIGN_AS_BLANK * (1 - chances.sum(axis=1))
    return _decode(chances, characters)


def _decode(chances: NDArray[np.float32], characters: list[str]) -> tuple[Reading, ...]:
    """Run a beam search through (steps, characters), where a character repeats until the blank or another follows.

    The best reading's chance is that of its weakest character, so that a long title is not marked down for its length.
    """
    beam = {("", 0): 1.0}
    for step in chances:
        following: dict[tuple[str, int], float] = defaultdict(float)
        for index in np.flatnonzero(step >= min(_MIN_CHARACTER_CHANCE, step.max())).tolist():
            for (text, last), chance in beam.items():
                longer = text if index == last else text + characters[index]
                following[longer, index] += chance * float(step[index])
        beam = dict(sorted(following.items(), key=lambda entry: -entry[1])[:_BEAM])
    texts: dict[str, float] = defaultdict(float)
    for (text, _), chance in beam.items():
        texts[" ".join(text.split())] += chance
    top = max(texts.values()) or 1.0
    printed = chances.max(axis=1)[(chances.argmax(axis=1) > 0) & (chances.argmax(axis=1) < len(characters) - 1)]
    sure = max(top, float(np.quantile(printed, 0.2)) * _LONG_TEXT_TRUST if len(printed) > _LONG_TEXT else 0)
    return likeliest(Reading(text, min(sure * chance / top, 1)) for text, chance in texts.items())
