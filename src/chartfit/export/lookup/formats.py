"""Every format of a lookup table, by file extension."""

import io
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from chartfit.core.errors import InputError
from chartfit.core.wording import listing, quoted
from chartfit.data.derived.lookup import LookupTable
from chartfit.export.code.listing import identifier
from chartfit.export.delimited import Value, csv_bytes
from chartfit.export.lookup import texts
from chartfit.export.lookup.sheets import lay_out_table
from chartfit.formula.names import distinct_ignoring_case, unused

MATLAB_NAME_LETTERS = 63


def table_rows(table: LookupTable) -> list[list[Value]]:
    """List a header, and then a row for each cell. The last input runs fastest."""
    columns = [*np.meshgrid(*table.breakpoints.values(), indexing="ij"), table.values, table.covered]
    header = [*table.breakpoints, table.equation.response.symbol]
    return [[*header, unused("covered", header)], *np.column_stack([column.ravel() for column in columns]).tolist()]


def _arrays(table: LookupTable) -> dict[str, Any]:
    arrays: dict[str, Any] = {**table.breakpoints, table.equation.response.symbol: table.values}
    arrays[unused("covered", arrays)] = table.covered
    return arrays | {unused("notes", arrays): np.array("\n".join(table.notes))}


def _npz(table: LookupTable, _: str) -> bytes:
    """Write what numpy.savez does, but under any names: that takes "file" for its own."""
    from chartfit.core.archives import zipped

    members = {}
    for name, array in _arrays(table).items():
        stream = io.BytesIO()
        np.save(stream, array, allow_pickle=False)
        members[f"{name}.npy"] = stream.getvalue()
    return zipped(members)


def _mat(table: LookupTable, _: str) -> bytes:
    from scipy.io import savemat

    arrays, stream = _arrays(table), io.BytesIO()
    legal = [identifier(name, longest=MATLAB_NAME_LETTERS) for name in arrays]
    names = legal if len(set(legal)) == len(legal) else distinct_ignoring_case(legal)
    savemat(stream, dict(zip(names, arrays.values(), strict=True)), long_field_names=True)
    return stream.getvalue()


def _xlsx(table: LookupTable, _: str) -> bytes:
    from chartfit.export.workbook.xlsx import write

    return write(lay_out_table(table))


TABLE_FORMATS: dict[str, tuple[str, Callable[[LookupTable, str], bytes]]] = {
    ".xlsx": ("Excel workbook", _xlsx),
    ".csv": ("CSV", lambda table, _: csv_bytes(table_rows(table))),
    ".npz": ("NumPy", _npz),
    ".mat": ("MATLAB and Simulink", _mat),
    ".h": ("C header", texts.c_header),
    ".txt": ("Modelica", texts.modelica),
    ".xml": ("JSBSim", texts.jsbsim),
}
"""Each one's title, and how it is written, given the file's name without its extension."""


def check_table_suffix(path: Path) -> str:
    if path.suffix.lower() not in TABLE_FORMATS:
        raise InputError(f"{quoted(path.name)}: a lookup table is written as {listing(TABLE_FORMATS, 'or')}.")
    return path.suffix.lower()


def render_table(table: LookupTable, path: Path, decimal: str = ".") -> bytes:
    """Make the file's content. Only CSV has a `decimal` mark to choose."""
    suffix = check_table_suffix(path)
    return csv_bytes(table_rows(table), decimal) if suffix == ".csv" else TABLE_FORMATS[suffix][1](table, path.stem)
