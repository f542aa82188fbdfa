"""Writes WebPlotDigitizer 4 projects."""

import io
import json
import tarfile
from collections import Counter
from collections.abc import Iterator
from typing import Any

import numpy as np

from chartfit.chart.chart import Chart
from chartfit.chart.columns import category_of, further_columns, values_of
from chartfit.chart.curve import Curve
from chartfit.chart.kind import Kind
from chartfit.chart.scan import Scan
from chartfit.core.arrays import Floats
from chartfit.core.errors import InputError
from chartfit.export.wpd_axes import axes_of
from chartfit.project.document import Document

WPD_SUFFIXES = (".json", ".tar")


def render_wpd(document: Document, suffix: str) -> bytes:
    """Write a project as bare JSON, or as a tar that holds the scans too."""
    if not document.charts:
        raise InputError("WebPlotDigitizer holds charts, and this project has only tables. Export them as CSV.")
    scans = list(dict.fromkeys(chart.scan for chart in document.charts if chart.scan))
    axes, datasets = [], list[dict[str, Any]]()
    for number, chart in enumerate(document.charts, 1):
        name = chart.name if len(document.charts) == 1 else f"{number}: {chart.name}"
        file = {"file": scans.index(chart.scan)} if chart.scan and len(scans) > 1 else {}
        entry, curves = _chart(chart, name)
        axes.append(entry | file)
        datasets += [dataset | file for dataset in curves]
    counts = Counter(dataset["name"] for dataset in datasets)
    for dataset in datasets:  # WebPlotDigitizer finds a dataset by its name
        if counts[dataset["name"]] > 1:
            dataset["name"] += f" (chart {dataset['axesName'].partition(':')[0]})"
    project = json.dumps({"version": [4, 2], "axesColl": axes, "datasetColl": datasets, "measurementColl": []}).encode()
    if suffix == ".json":
        return project
    images = {f"image{number}.png": _as_png(scan) for number, scan in enumerate(scans, 1)}
    info = json.dumps({"version": [4, 0], "json": "wpd.json", "images": list(images)}).encode()
    stream = io.BytesIO()
    with tarfile.open(fileobj=stream, mode="w", format=tarfile.USTAR_FORMAT) as archive:
        folder = tarfile.TarInfo("project")
        folder.type, folder.mode = tarfile.DIRTYPE, 0o755
        archive.addfile(folder)
        for name, content in {"info.json": info, "wpd.json": project, **images}.items():
            member = tarfile.TarInfo(f"project/{name}")
            member.size = len(content)
            archive.addfile(member, io.BytesIO(content))
    return stream.getvalue()


def _as_png(scan: Scan) -> bytes:
    """Encode a scan upright and as PNG, which a browser shows."""
    untouched = scan.content.startswith(b"\x89PNG") and b"eXIf" not in scan.content
    return scan.content if untouched else Scan.from_pixels(scan.name, scan.pixels).content


def _chart(chart: Chart, name: str) -> tuple[dict[str, Any], list[dict[str, Any]]]:
    axes = axes_of(chart)
    is_of_bars = chart.kind == Kind.BARS
    datasets = []
    for curve in chart.curves:
        for title, values, pixels in _parts(chart, curve):
            rows = np.hstack([axes.place(values, pixels), axes.stored(values)]).tolist()
            data = [{"x": x, "y": y, "value": value} for x, y, *value in rows]
            if is_of_bars:
                for point, number in zip(data, values[:, 0].tolist(), strict=True):
                    point["metadata"] = [category_of(chart, number)]
            colour = [*bytes.fromhex(curve.colour[1:]), 255]
            keys = ["label"] if is_of_bars else []
            datasets.append({"name": title, "axesName": name, "colorRGB": colour, "metadataKeys": keys, "data": data})
    return {"name": name, **axes.entry}, datasets


def _parts(chart: Chart, curve: Curve) -> Iterator[tuple[str, Floats, Floats]]:
    """Give a curve's datasets, with their values and pixels. Excluded points and the ends of error bars go apart."""
    label = chart.default_name(curve.id, curve.parameter)
    name_is_enough = curve.parameter is None or label.replace(" ", "") in curve.name.replace(" ", "")
    title = curve.name if name_is_enough else f"{curve.name} ({label})"
    values = values_of(chart, curve.points)
    is_used = np.array([point.weight > 0 for point in curve.points], dtype=bool)
    yield title, values[is_used], curve.pixels[is_used]
    if not is_used.all():
        yield f"{title} (excluded)", values[~is_used], curve.pixels[~is_used]
    for quantity, ends in further_columns(chart, curve.points).items() if chart.kind != Kind.TERNARY else ():
        moved = values.copy()
        column = 1 if quantity.label.startswith("y") else 0
        moved[:, column] = ends
        yield f"{title} ({quantity.label})", moved[is_used], curve.pixels[is_used]
