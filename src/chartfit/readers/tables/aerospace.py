"""Airfoils in Selig's and Lednicer's forms, and rocket motors' thrust curves in RASP's."""

import re

import numpy as np

from chartfit.core.arrays import Floats
from chartfit.data.numbers import read_number
from chartfit.readers.tables.curve_blocks import as_one_table

_PAIR = r"[ \t]*[-+]?[\d.]+(?:[eE][-+]?\d+)?[ \t]+[-+]?[\d.]+(?:[eE][-+]?\d+)?[ \t]*"
_MOTOR = r"[ \t]*(\S+)[ \t]+[\d.]+[ \t]+[\d.]+[ \t]+\S+[ \t]+[\d.]+[ \t]+[\d.]+[ \t]+[^\W\d].*"
MOTOR_SIGN = rf"\A(?:[ \t]*(?:;.*)?\n)*{_MOTOR}\n(?:[ \t]*(?:;.*)?\n)*{_PAIR}\n"
AIRFOIL_SIGN = rf"\A\s*(?!{_PAIR}\n)\S.*\n(?:\s*\n)?{_PAIR}\n"
CHORD_SLACK = 0.02
"""Of the chord: how far an outline's ends may lie from 0 and 1."""


def from_motor(text: str) -> str:
    blocks: list[tuple[str, list[list[str]]]] = []
    for line in (line.partition(";")[0] for line in text.split("\n")):
        heading = re.fullmatch(_MOTOR, line)
        if heading:
            blocks.append((f"Motor {heading[1]}", []))
        elif line.strip() and blocks:
            blocks[-1][1].append(line.split())
    return as_one_table(["time [s]", "thrust [N]"], blocks, "motor", {}) if blocks else text


def from_airfoil(text: str) -> str:
    """Name each point's surface. Text that holds no airfoil is left as it is."""
    title, *rows = (line.split() for line in text.split("\n") if line.strip())
    if any(len(row) != 2 for row in rows):
        return text
    x, y = np.array([[read_number(cell, ".") for cell in row] for row in rows], dtype=float).T
    if x[0] > 1 and y[0] > 1 and x[0] % 1 == 0 and x[0] + y[0] == len(rows) - 1 and _spans_a_chord(x[1:]):
        rows, count = rows[1:], int(x[0])
    elif _is_an_outline(x) and not (len(title) == 2 and title[0].lower() in ("x", "x/c")):
        count = int(x.argmin()) + 1
    else:
        return text
    return as_one_table(["x", "y"], [("upper", rows[:count]), ("lower", rows[count:])], "surface", {})


def _spans_a_chord(x: Floats) -> bool:
    """Test whether x reaches from 0 to 1, or to 100 in per cent."""
    return any(abs(np.array([x.min(), x.max() - chord]) / chord).max() < CHORD_SLACK for chord in (1, 100))


def _is_an_outline(x: Floats) -> bool:
    """Test whether x runs from the trailing edge to the nose and back."""
    nose = int(x.argmin())
    ends = np.array([x[0] - 1, x[nose], x[-1] - 1])
    return bool(
        abs(ends).max() < CHORD_SLACK and (np.diff(x[: nose + 1]) <= 0).all() and (np.diff(x[nose:]) >= 0).all()
    )
