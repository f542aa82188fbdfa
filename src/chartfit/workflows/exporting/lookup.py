"""Makes and writes lookup tables."""

from collections.abc import Mapping
from pathlib import Path

from chartfit.core.files import write_atomically
from chartfit.data.derived.lookup import TOLERANCE, LookupTable, make_table
from chartfit.export.lookup.formats import TABLE_FORMATS, check_table_suffix, render_table, table_rows
from chartfit.fitting.options import number
from chartfit.workflows.exporting.export import Content, to_exportable

__all__ = ["TABLE_FORMATS", "TOLERANCE", "check_table_suffix", "render_table", "table_rows"]


def parse_tolerance(text: str) -> float:
    """Read a share such as 0.005, or 0.5 %."""
    plain = text.strip()
    return number(plain.removesuffix("%"), "tolerance") / (100 if plain.endswith("%") else 1)


def tabulate(content: Content, given: Mapping[str, str], tolerance: float = TOLERANCE) -> LookupTable:
    """Make the lookup table of a fit or an entry, with its notes."""
    return make_table(to_exportable(content).equation, given, tolerance)


def write_table(table: LookupTable, path: Path, decimal: str = ".") -> None:
    write_atomically(path, render_table(table, path, decimal))
