"""Lookup tables as text: a C header, a Modelica table file and a JSBSim function. Held inputs are left out."""

from collections.abc import Iterable
from xml.sax.saxutils import escape

import numpy as np

from chartfit.core.arrays import Floats
from chartfit.core.errors import InputError
from chartfit.data.derived.lookup import LookupTable
from chartfit.export.code.compiled import C_LIBRARY, C_WORDS
from chartfit.export.code.listing import comment_lines, identifier, in_rows, real
from chartfit.formula.names import distinct_ignoring_case
from chartfit.formula.tree import FUNCTIONS

_C_LOOKUP = """
/* Finds the interval that a value lies in, and its share of the way through that. Beyond the ends it is held. */
static inline int NAME_find(const double *points, int count, double value, double *share)
{
    int low = 0, high = count - 1;
    while (high - low > 1) {
        const int middle = (low + high) / 2;
        if (points[middle] <= value) low = middle; else high = middle;
    }
    *share = (value - points[low]) / (points[high] - points[low]);
    *share = *share < 0.0 ? 0.0 : *share > 1.0 ? 1.0 : *share;
    return low;
}

/* Sums the corners of a point's cell by their weights: those of the table, or those that the data does not cover. */
static inline double NAME_sum(const double *at, int of_uncovered)
{
    int cells[AXES];
    double shares[AXES], sum = 0.0;
    for (int axis = 0; axis < AXES; axis++)
        cells[axis] = NAME_find(NAME_axes[axis], NAME_counts[axis], at[axis], &shares[axis]);
    for (int corner = 0; corner < 1 << AXES; corner++) {
        int index = 0;
        double weight = 1.0;
        for (int axis = 0; axis < AXES; axis++) {
            const int is_upper = corner >> axis & 1;
            index = index * NAME_counts[axis] + cells[axis] + is_upper;
            weight *= is_upper ? shares[axis] : 1.0 - shares[axis];
        }
        sum += weight * (of_uncovered ? !NAME_covered[index] : NAME_table[index]);
    }
    return sum;
}
"""


def _text(lines: Iterable[str]) -> bytes:
    return "\n".join([*lines, ""]).encode()


def _varied(table: LookupTable, tool: str, most: int) -> tuple[list[Floats], Floats, Floats]:
    """Give the breakpoints, the values and the mask, without the inputs that are held."""
    if len(table.varied) > most:
        example = f"{table.varied[-1]}={table.breakpoints[table.varied[-1]][0]:g}"
        raise InputError(f"A {tool} table has at most {most} inputs. Hold the others at one value, such as {example}.")
    return (
        [table.breakpoints[name] for name in table.varied],
        table.values.squeeze(),
        table.covered.squeeze().astype(float),
    )


def c_header(table: LookupTable, stem: str) -> bytes:
    """Write the arrays, a lookup function and the test of what the data covers, for C99 and C++."""
    axes, values, covered = _varied(table, "C", 12)
    reserved = [*C_WORDS.split(), *C_LIBRARY.split(), *FUNCTIONS]
    name = identifier(stem, "f", 40)
    name += "_fit" if name in reserved else ""
    arguments = distinct_ignoring_case(map(identifier, table.varied), [*reserved, "at", "new", "class", "this", name])

    def array(kind: str, title: str, rows: list[str]) -> list[str]:
        return [f"static const {kind} {name}_{title}[] = {{", *(f"    {row}," for row in rows), "};"]

    lines = [
        "/*",
        *comment_lines(table.notes, " * "),
        " */",
        f"#ifndef {name.upper()}_H",
        f"#define {name.upper()}_H",
        "",
    ]
    for argument, points in zip(arguments, axes, strict=True):
        lines += array("double", f"at_{argument}", in_rows(points.tolist(), real))
    lines += array("double *const", "axes", [", ".join(f"{name}_at_{argument}" for argument in arguments)])
    lines += array("int", "counts", [", ".join(str(len(points)) for points in axes)])
    lines += ["/* The last input runs fastest. */", *array("double", "table", in_rows(values.ravel().tolist(), real))]
    lines += array("unsigned char", "covered", in_rows(covered.ravel().tolist(), lambda flag: f"{flag:.0f}", 32))
    lines += _C_LOOKUP.replace("AXES", str(len(axes))).replace("NAME", name).split("\n")
    declared = ", ".join(f"double {argument}" for argument in arguments)
    at = f"    const double at[] = {{{', '.join(arguments)}}};"
    lines += [f"static inline double {name}({declared})", "{", at, f"    return {name}_sum(at, 0);", "}", ""]
    lines += [f"static inline int {name}_covers({declared})", "{", at]
    for argument, points in zip(arguments, axes, strict=True):
        lines.append(f"    if (!({argument} >= {real(points[0])} && {argument} <= {real(points[-1])})) return 0;")
    return _text([*lines, f"    return {name}_sum(at, 1) == 0.0;", "}", "", "#endif"])


def _matrix(axes: list[Floats], values: Floats, corner: str) -> list[str]:
    """Write rows that start with the first input's breakpoints, under a row of the second's."""
    rows = [" ".join(map(real, row)) for row in np.column_stack([axes[0], values]).tolist()]
    return rows if len(axes) == 1 else [corner + " ".join(map(real, axes[1].tolist())), *rows]


def modelica(table: LookupTable, _: str) -> bytes:
    """Write a file for CombiTable1Ds or CombiTable2Ds, with the response's table and that of what is covered."""
    axes, values, covered = _varied(table, "Modelica", 2)
    names = distinct_ignoring_case([identifier(table.equation.response.symbol, longest=60), "covered"])
    size = f"({len(axes[0]) + len(axes) - 1},{len(axes[1]) + 1 if len(axes) > 1 else 2})"
    inputs = ", ".join(f"u{number} is {name}" for number, name in enumerate(table.varied, 1))
    lines = ["#1", *comment_lines([*table.notes, f"{inputs}."], "# ")]
    for name, numbers in zip(names, (values, covered), strict=True):
        lines += [f"double {name}{size}", *_matrix(axes, numbers, "0.0 ")]
    return _text(lines)


def jsbsim(table: LookupTable, stem: str) -> bytes:
    """Write a system file with two functions: the response, and the share by which the data covers a point."""
    axes, values, covered = _varied(table, "JSBSim", 3)
    folder = identifier(stem, "f", 40)
    *inputs, response, mask = distinct_ignoring_case(
        map(identifier, [*table.varied, table.equation.response.symbol, "covered"])
    )
    notes = comment_lines(table.notes, "      ")
    lines = ['<?xml version="1.0" encoding="UTF-8"?>', f'<system name="{folder}">']
    lines += [f"  <property>{folder}/{name}</property>" for name in inputs]
    for name, numbers, remarks in ((response, values, notes), (mask, covered, ["      1 where the data covers."])):
        lines += [
            f'  <function name="{folder}/{name}">',
            "    <description>",
            *map(escape, remarks),
            "    </description>",
        ]
        lines.append("    <table>")
        for role, argument in zip(("row", "column", "table"), inputs, strict=False):
            lines.append(f'      <independentVar lookup="{role}">{folder}/{argument}</independentVar>')
        layers = [("", numbers)]
        if len(axes) == 3:
            layers = [(f' breakPoint="{real(level)}"', numbers[..., at]) for at, level in enumerate(axes[2].tolist())]
        for attribute, layer in layers:
            rows = (f"        {row}" for row in _matrix(axes[:2], layer, "    "))
            lines += [f"      <tableData{attribute}>", *rows, "      </tableData>"]
        lines += ["    </table>", "  </function>"]
    return _text([*lines, "</system>"])
