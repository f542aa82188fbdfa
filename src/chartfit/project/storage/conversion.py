"""Between the program's classes and the stored ones. Writing gives plain data, which the schema then checks."""

from collections.abc import Callable, Mapping
from dataclasses import asdict
from pathlib import PurePath

import numpy as np

from chartfit.chart.assembly import Assembly
from chartfit.chart.author import Author
from chartfit.chart.axis import Axis, Mark
from chartfit.chart.chart import Chart, Stroke
from chartfit.chart.citation import Citation
from chartfit.chart.curve import Curve, Deletion, Extent, Point
from chartfit.chart.doubt import Doubt, DoubtKind, Subject
from chartfit.chart.kind import Kind
from chartfit.chart.mesh import Mesh
from chartfit.chart.polar import Pole
from chartfit.chart.reading import InkMap, Reading
from chartfit.chart.scan import IMAGE_SUFFIXES, Scan
from chartfit.data.table import Column, Table
from chartfit.fitting.recipe import Recipe
from chartfit.project.document import FitEntry, TableEntry
from chartfit.project.storage import schema
from chartfit.project.storage.equations import Plain, read_quantity, read_solution, write_quantity, write_solution

Keep = Callable[[str, bytes], str]
"""Puts content into the archive under a name, and gives the name that it has there."""

# Each stored key, and the program's name for it.
_RECIPE = {name: name for name in schema.StoredRecipe.model_fields} | {"limits": "response_limits"}
_MAX_ROW_NUMBER = 1e15


def _write_axis(axis: Axis) -> Plain:
    marks = [{"x": mark.x, "y": mark.y, "value": mark.value, "author": mark.author.value} for mark in axis.marks]
    return {
        "quantity": write_quantity(axis.quantity),
        "marks": marks,
        "scale_is_chosen": axis.scale_is_chosen,
    }


def _read_axis(stored: schema.StoredAxis) -> Axis:
    marks = tuple(Mark(mark.x, mark.y, mark.value, Author(mark.author)) for mark in stored.marks)
    return Axis(read_quantity(stored.quantity), marks, stored.scale_is_chosen)


def _write_curve(curve: Curve) -> Plain:
    return {
        "id": curve.id,
        "name": curve.name,
        "colour": curve.colour,
        "parameter": curve.parameter,
        "points": [(p.x, p.y, p.weight, p.bridged, p.traced, p.held_weight) for p in curve.points],
        "clicks": curve.clicks,
        "line_width": curve.line_width,
        "trace_author": curve.trace_author.value,
        "value_author": curve.value_author.value,
        "label_box": curve.label_box,
        "closed": curve.is_closed,
        "extents": {at: point.extent._asdict() for at, point in enumerate(curve.points) if point.extent},
    }


def _read_curve(stored: schema.StoredCurve) -> Curve:
    extents = {at: Extent(extent.base, extent.y_ends, extent.x_ends) for at, extent in stored.extents.items()}
    points = tuple(Point(*point, extents.get(at)) for at, point in enumerate(stored.points))
    clicks = tuple(stored.clicks)
    return Curve(
        stored.id,
        stored.name,
        stored.colour,
        stored.parameter,
        points,
        clicks,
        stored.line_width,
        Author(stored.trace_author),
        Author(stored.value_author),
        stored.label_box,
        stored.closed,
    )


def _write_doubt(doubt: Doubt) -> Plain:
    return {
        "kind": doubt.kind.value,
        "subject": doubt.subject.value,
        "message": doubt.message,
        "place": doubt.place,
        "curve": doubt.curve_id,
        "settled": doubt.settled,
        "likely": list(doubt.likely),
        "id": doubt.id,
        "chance": doubt.chance,
    }


def _read_doubt(stored: schema.StoredDoubt) -> Doubt:
    kind, subject = DoubtKind(stored.kind), Subject(stored.subject)
    return Doubt(
        kind,
        subject,
        stored.message,
        stored.place,
        stored.curve,
        stored.settled,
        tuple(stored.likely),
        stored.id,
        stored.chance,
    )


def _write_reading(reading: Reading, stem: str, keep: Keep) -> Plain:
    ink = reading.ink
    return {
        "member": keep(f"{stem}.json", reading.evidence),
        "offered": sorted(reading.offered),
        "elsewhere": sorted(reading.elsewhere),
        "ink": ink and {"member": keep(f"{stem}.png", ink.image.content), "box": ink.box},
    }


def _read_reading(stored: schema.StoredReading, contents: Mapping[str, bytes]) -> Reading:
    ink = InkMap(Scan("ink.png", contents[stored.ink.member]), stored.ink.box) if stored.ink else None
    return Reading(contents[stored.member], frozenset(stored.offered), frozenset(stored.elsewhere), ink)


def _write_scan(scan: Scan, stem: str, keep: Keep) -> Plain:
    suffix = PurePath(scan.name).suffix.lower()
    member = keep(stem + suffix if suffix in IMAGE_SUFFIXES else stem, scan.content)
    return {"name": scan.name, "member": member, "frame": scan.frame}


def write_chart(chart: Chart, keep: Keep) -> Plain:
    mesh = chart.mesh
    return {
        "id": chart.id,
        "name": chart.name,
        "scan": chart.scan and _write_scan(chart.scan, f"scans/{chart.id}", keep),
        "reading": chart.reading and _write_reading(chart.reading, f"readings/{chart.id}", keep),
        "x": _write_axis(chart.x),
        "y": _write_axis(chart.y),
        "parameter": write_quantity(chart.parameter),
        "curves": [_write_curve(curve) for curve in chart.curves],
        "region": chart.region,
        "erased": [{"radius": stroke.radius, "path": stroke.path} for stroke in chart.erased],
        "mesh": mesh and {"x": mesh.x, "y": mesh.y, "pixels": mesh.pixels, "summary": mesh.summary},
        "doubts": [_write_doubt(doubt) for doubt in chart.doubts],
        "deletions": [
            {
                "curve": deletion.curve_id,
                "path": deletion.path,
                "parameter": deletion.parameter,
                "author": deletion.author.value,
            }
            for deletion in chart.deletions
        ],
        "source": asdict(chart.citation),
        "kind": chart.kind.value,
        "reference": chart.reference,
        "pole": chart.pole and asdict(chart.pole),
        "third_share": chart.third_share and write_quantity(chart.third_share),
        "categories": list(chart.categories),
        "retired_id": chart.retired_id,
        "confidence": chart.reading_confidence,
    }


def read_chart(stored: schema.StoredChart, scan: Scan | None, contents: Mapping[str, bytes]) -> Chart:
    """Make a chart from its stored form.

    Raises ValueError for a mesh that is not whole, or a doubt of no known kind.
    """
    mesh = stored.mesh
    return Chart(
        id=stored.id,
        name=stored.name,
        scan=scan,
        x=_read_axis(stored.x),
        y=_read_axis(stored.y),
        parameter=read_quantity(stored.parameter),
        curves=tuple(map(_read_curve, stored.curves)),
        region=stored.region,
        erased=tuple(Stroke(stroke.radius, tuple(stroke.path)) for stroke in stored.erased),
        mesh=Mesh(tuple(mesh.x), tuple(mesh.y), tuple(mesh.pixels), mesh.summary) if mesh else None,
        doubts=tuple(map(_read_doubt, stored.doubts)),
        deletions=tuple(
            Deletion(deletion.curve, tuple(deletion.path), deletion.parameter, Author(deletion.author))
            for deletion in stored.deletions
        ),
        citation=Citation(**stored.source.model_dump()),
        kind=Kind(stored.kind),
        reference=stored.reference,
        pole=Pole(**stored.pole.model_dump()) if stored.pole else None,
        third_share=read_quantity(stored.third_share) if stored.third_share else None,
        categories=tuple(stored.categories),
        retired_id=stored.retired_id,
        reading_confidence=stored.confidence,
        reading=_read_reading(stored.reading, contents) if stored.reading else None,
    )


def write_table(entry: TableEntry, member: str) -> tuple[Plain, bytes]:
    """Make a table's entry in the index, and the bytes of its numbers."""
    table = entry.table
    numbers = np.array([table.rows, table.weights, *(column.values for column in table.columns)], dtype="<f8")
    return {
        "id": entry.id,
        "name": table.name,
        "member": member,
        "columns": [{"quantity": write_quantity(column.quantity), "texts": column.texts} for column in table.columns],
        "notes": table.notes,
        "held_weights": table.held_weights,
    }, numbers.tobytes()


def read_table(stored: schema.StoredTable, content: bytes) -> TableEntry:
    """Make a table from its stored form and its numbers. Raises ValueError if the numbers are damaged."""
    damaged = ValueError(f"the numbers of {stored.name} do not match its columns")
    count, left = divmod(len(content), 8 * (len(stored.columns) + 2))
    if left or not count or any(not 0 <= row < count for column in stored.columns for row in column.texts):
        raise damaged
    rows, weights, *values = np.frombuffer(content, "<f8").reshape(-1, count)
    if not ((abs(rows) < _MAX_ROW_NUMBER).all() and np.isfinite(weights).all()):
        raise damaged
    columns = tuple(
        Column(read_quantity(column.quantity), numbers, column.texts)
        for column, numbers in zip(stored.columns, values, strict=True)
    )
    table = Table(stored.name, columns, rows.astype(np.int64), weights, tuple(stored.notes), stored.held_weights)
    return TableEntry(stored.id, table)


def write_assembly(assembly: Assembly) -> Plain:
    third = assembly.third and write_quantity(assembly.third)
    return {
        "id": assembly.id, "name": assembly.name, "charts": list(assembly.chart_ids), "third": third,
        "values": list(assembly.values),
    }  # fmt: skip


def read_assembly(stored: schema.StoredAssembly) -> Assembly:
    third = read_quantity(stored.third) if stored.third else None
    return Assembly(stored.id, stored.name, tuple(stored.charts), third, tuple(stored.values))


def write_fit(entry: FitEntry) -> Plain:
    recipe = {key: getattr(entry.recipe, name) for key, name in _RECIPE.items()}
    solution = entry.solution and write_solution(entry.solution)
    return {"id": entry.id, "name": entry.name, "source": entry.source, "recipe": recipe, "solution": solution}


def read_fit(stored: schema.StoredFit) -> FitEntry:
    recipe = Recipe(**{name: getattr(stored.recipe, key) for key, name in _RECIPE.items()})
    return FitEntry(
        stored.id, stored.name, stored.source, recipe, read_solution(stored.solution) if stored.solution else None
    )
