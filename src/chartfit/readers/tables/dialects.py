"""Turns what programs and instruments write into plain delimited text. Most keep each line in its place."""

import re
from collections.abc import Callable
from itertools import zip_longest

from chartfit.data.numbers import read_number
from chartfit.data.quantity import split_unit
from chartfit.readers.tables import aerospace, spice, tecplot

_HEAD_CHARACTERS = 20_000
_RULE = re.compile(r"(?m)^[#%]?(?=[^\n]*?(?:[-=_*~─━═]{3}|-\|))[-=_*~+|:─-╿ \t]+$")
_EMPHASIS = re.compile(r"\*\*|`|\$|(?<!\w)__|__(?!\w)")


def as_plain_text(text: str) -> str:
    head = text[:_HEAD_CHARACTERS]
    for sign, rewrite in _DIALECTS:
        if re.search(sign, head):
            text = rewrite(text)
            break
    return _RULE.sub("", text) if _RULE.search(head) else text


def _boxed(text: str) -> str:
    """Rewrite Markdown, and tables framed in lines."""
    lines = _RULE.sub("", re.sub("[│┃║]", "|", text)).split("\n")
    cells = (_EMPHASIS.sub("", line.replace("\t", " ")).strip().removeprefix("|").removesuffix("|") for line in lines)
    return "\n".join(line.replace("|", "\t").replace('"', "″") for line in cells)


def _fluent(text: str) -> str:
    """Rewrite Fluent's files, which name their columns in brackets and may have a key above each curve."""
    lines = text.split("\n")
    key = ""
    has_keys = text.count("xy/key/label") > 1
    header = next(at for at, line in enumerate(lines) if re.match(r'\((?:labels )?"', line))
    for at, line in enumerate(lines):
        names = re.findall(r'"([^"]*)"', line)
        if at == header:
            lines[at] = "\t".join(["curve", *names] if has_keys else names)
        elif names or line.strip() in ("", ")"):
            key = names[0] if names else key
            lines[at] = ""
        else:
            lines[at] = "\t".join([key, *line.split()] if has_keys else line.split())
    return "\n".join(lines)


def _labview(text: str) -> str:
    """Leave out the headers of the file and its segments. A missing X_Value follows from X0 and Delta_X."""
    lines = text.split("\n")
    separator = "\t" if "\t" in lines[0] + lines[1] else ","
    steps = {"X0": 0.0, "Delta_X": 1.0}
    units: list[str] = []
    is_header = True
    count = 0
    for at, line in enumerate(lines):
        key, _, rest = line.partition(separator)
        is_header = key == "Channels" or key.startswith("***Start_Special") or (is_header and key != "X_Value")
        if is_header:
            value = read_number(rest.partition(separator)[0].replace(",", "."), ".")
            if key in steps and value is not None:
                steps[key] = value
            if key == "Y_Unit_Label":
                units = ["", *rest.split(separator)]
            lines[at] = ""
            count = 0
            is_header = not key.startswith("***End_Special")
        elif key == "X_Value":
            labels = line.rstrip().removesuffix(separator + "Comment").split(separator)
            pairs = zip_longest(labels, map(str.strip, units[: len(labels)]), fillvalue="")
            lines[at] = separator.join(
                f"{label} [{unit}]" if unit and label != "X_Value" and not split_unit(label)[1] else label
                for label, unit in pairs
            )
        elif rest.strip():
            mark = "," if "," in rest and separator != "," else "."
            x = key or f"{steps['X0'] + count * steps['Delta_X']:.12E}".replace(".", mark)
            lines[at] = f"{x}{separator}{rest}"
            count += 1
    width = next((line.count(separator) + 1 for line in lines if line.startswith("X_Value")), 0)
    return "\n".join(separator.join(line.split(separator)[: width or None]) for line in lines)


def _rigol(text: str) -> str:
    """Give numbered samples their times. The second line has that of the first, and the step."""
    names, units, *rows = (line.rstrip(", ").split(",") for line in text.split("\n"))
    start, step = (read_number(cell, ".") or 0.0 for cell in ["", *units][-2:])
    lines = [["Time", *names[1:-2]], ["s", *units[1:-2]]]
    lines += [[f"{start + step * int(row[0]):.12g}", *row[1:]] if row[0].isdecimal() else row for row in rows]
    return "\n".join(map(",".join, lines))


def _keysight(text: str) -> str:
    """Name the channels, whose bare numbers would pass for the top of a cross table."""
    header, _, rest = text.partition("\n")
    return re.sub(r",(?=\d)", ",CH", header.replace("x-axis", "Time")) + "\n" + rest


def _pandas(text: str) -> str:
    """Name the columns of a frame that pandas wrote with its rows and columns numbered from 0."""
    header, *rows = text.split("\n")
    separator = header[0]
    if any(row and not row.startswith(f"{at}{separator}") for at, row in enumerate(rows)):
        return text
    return "\n".join(["index" + header.replace(separator, f"{separator}column "), *rows])


_DIALECTS: tuple[tuple[str, Callable[[str], str]], ...] = (
    (r"\ALabVIEW Measurement.*\n", _labview),
    (r'(?m)^\((?:labels )?"[^"\n]*"(?: +"[^"\n]*")+ *\)[ \t]*$', _fluent),
    (r"\AX,.*,Start,Increment,?\s*\nSequence,", _rigol),
    (r"\A([,;\t])0\1(?:1|1\1[2].*)\n0\1", _pandas),
    (r"\Ax-axis,\d", _keysight),
    (r"(?m)^ *(?:[|│┃║].*[|│┃║].*[|│┃║]|:?-+:? *(?:\| *:?-+:? *)+) *$", _boxed),
    (tecplot.SIGN, tecplot.from_tecplot),
    (spice.SIGN, spice.from_spice),
    (aerospace.MOTOR_SIGN, aerospace.from_motor),
    (aerospace.AIRFOIL_SIGN, aerospace.from_airfoil),
)
