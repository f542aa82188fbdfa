"""The cells of a LaTeX tabular."""

import re

from chartfit.readers.tables.delimited import Cells

_GROUP = r"\{((?:[^{}]|\{(?:[^{}]|\{[^{}]*\})*\})*)\}"
_BEGIN = re.compile(rf"\\begin\{{(?:tabular[x*y]?|longtable|array)\}}(?:\[\w\])?(?:{_GROUP}){{1,2}}")
_END = re.compile(r"\\end\{(?:tabular[x*y]?|longtable|array)\}")
_ROW_END = re.compile(r"\\\\(?:\*?\[[^\]\n]*(?:pt|ex|em|mm|cm)\])?|\\tabularnewline")
_DECORATION = re.compile(
    rf"\\(?:hline|(?:top|mid|bottom)rule|addlinespace|end(?:first)?head|end(?:last)?foot)(?:\[[^\]]*\])?"
    rf"|\\(?:cline|cmidrule|noalign|rowcolor|cellcolor|caption|label|footnote|tnote|phantom|cite)"
    rf"(?:\(\w*\)|\[[^\]]*\])*{_GROUP}"
)
_SPAN = re.compile(rf"\\multi(column|row)\{{(\d{{1,3}})\}}(?:{_GROUP}|\*)\s*{_GROUP}")
_SPELLINGS = (
    (rf"\\(?:diagbox|backslashbox){_GROUP}{_GROUP}", r"\1 ⧵ \2"),
    (rf"\\(?:SI|qty){_GROUP}{_GROUP}", r"\1 \2"),
    (rf"\\[dt]?frac{_GROUP}{_GROUP}", r"\1/\2"),
    (r"\\(?:text)?backslash", "⧵"),
    (r"\\pm", "±"),
    (r"\\(?:times|cdot)", "×"),
    (r"\^\{?\\circ\}?\s*|\\(?:text)?degree\b", "°"),
    (r"\\(?:degreeCelsius|celsius)", "°C"),
    (r"\\percent", "%"),
    (
        r"\\(?:text[a-z]{0,2}|math[a-z]{2,3}|emph|num|si|unit|bm|bf|it|boldsymbol|left|right|dot|bar|quad|makecell)\b",
        "",
    ),
    (r"\\[,;! ]|~", " "),
    (r"\\(?=[A-Za-z%&_#])|[${}]", ""),
    ("⧵", r"\\"),
    (r"(?<=[-−]) +(?=\d)", ""),
)


def is_latex(head: str) -> bool:
    return bool(_BEGIN.search(head)) or len(re.findall(r"(?m)&.*\\\\\s*(?:\\\w+\s*|%.*)?$", head)) > 1


def split_latex(text: str) -> Cells:
    """Split the first tabular into cells.

    A row is numbered by the line on which it ends, where it has one of its own.
    """
    text = re.sub(r"(?<!\\)%.*", "", text)
    grid: Cells = []
    if begin := _BEGIN.search(text):
        text = "\n" * text.count("\n", 0, begin.end()) + _END.split(text[begin.end() :], maxsplit=1)[0]
    line = 0
    held: dict[int, tuple[str, int]] = {}
    for piece in _ROW_END.split(text):
        line += piece.count("\n")
        grid += [[] for _ in range(line - len(grid))]
        grid.append(_cells(_DECORATION.sub("", piece), held))
    return grid


def _cells(row: str, held: dict[int, tuple[str, int]]) -> list[str]:
    """Split a row into plain cells. `held` has, by column, a multirow's text and how many more rows it spans."""
    cells: list[str] = []
    for cell in re.split(r"(?<!\\)&", row):
        text, left = held.pop(len(cells), ("", 0))
        if left and not cell.strip():
            held[len(cells)] = text, left - 1
            cell = text
        extra = 0
        while span := _SPAN.search(cell):
            cell = span[4]
            if span[1] == "column":
                extra = int(span[2]) - 1
            else:
                held[len(cells)] = cell, int(span[2]) - 1
        if re.search(r"[\\${~]", cell):
            for pattern, plain in _SPELLINGS:
                cell = re.sub(pattern, plain, cell)
        cells += [" ".join(cell.split()), *[""] * extra]
    return cells
