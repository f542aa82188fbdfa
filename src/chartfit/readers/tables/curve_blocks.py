"""Writes the blocks of a simulator's file, one for each case, as one table."""

from collections.abc import Sequence

from chartfit.data.numbers import compact
from chartfit.data.quantity import Quantity

Block = tuple[str, Sequence[Sequence[str]]]
"""A case's name, and its rows."""


def as_one_table(
    labels: Sequence[str], blocks: Sequence[Block], noun: str, levels: dict[Quantity, Sequence[float | None]]
) -> str:
    """Give tab-separated text. Of several blocks, each row gains its block's name and its `levels`."""
    if len(blocks) == 1:
        return "\n".join("\t".join(row) for row in (labels, *blocks[0][1]))
    lines = [[noun, labels[0], *(quantity.title for quantity in levels), *labels[1:]]]
    for at, (name, rows) in enumerate(blocks):
        of_block = [column[at] for column in levels.values()]
        values = ["" if value is None else compact(value, 15) for value in of_block]
        lines += [[name, row[0], *values, *row[1:]] for row in rows]
    return "\n".join("\t".join(cell.replace("\t", " ").replace('"', "″") for cell in row) for row in lines)
