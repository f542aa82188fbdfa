"""How much input is accepted. docs/formats.md lists these for users."""

from chartfit.core.errors import InputError

MEGABYTE = 1_000_000

PIXELS = 150_000_000
FILE_BYTES = 400 * MEGABYTE
TEXT_BYTES = 100 * MEGABYTE
ARCHIVE_BYTES = 400 * MEGABYTE
ARCHIVE_MEMBERS = 5_000
ROWS = 1_000_000
COLUMNS = 1_000
CELLS = 20_000_000
POINTS = 200_000
CURVES = 1_000
MARKS = 500
NOTE_CHARACTERS = 2_000
NESTING = 64
SVG_NESTING = 200
SVG_ELEMENTS = 1_000_000
SVG_REPEATS = 100
SVG_SECONDS = 10
SVG_MEMORY_BYTES = 2_000 * MEGABYTE
JSON_VALUES = 4_000_000
FORMULA_CHARACTERS = 10_000
STORED_FORMULA_CHARACTERS = 100_000
STORED_FORMULA_STEPS = 200
FORMULA_DEPTH = 150
FORMULA_OPERATIONS = 20_000
COEFFICIENTS = 100


def check_chart(curves: int, points: int, marks: int) -> None:
    for count, limit, noun in ((curves, CURVES, "curves"), (points, POINTS, "points"), (marks, MARKS, "marks")):
        if count > limit:
            raise InputError(f"The chart has {count:,} {noun}; the limit is {limit:,}.")


def check_table(name: str, rows: int, columns: int) -> None:
    for count, limit, noun in ((rows, ROWS, "rows"), (columns, COLUMNS, "columns"), (rows * columns, CELLS, "cells")):
        if count > limit:
            raise InputError(f"{name} has more {noun} than the limit of {limit:,}. Split it or thin it out.")
