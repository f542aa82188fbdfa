"""Writes WebPlotDigitizer 4 projects."""

import io
import json
import tarfile
from collections import Counter
from typing import Any

import numpy as np

from chartfit.chart.chart import Chart
from chartfit.chart.scan import Scan
from chartfit.core.errors import InputError
from chartfit.data.scale import LOG
from chartfit.project.document import Document

WPD_SUFFIXES = (".json", ".tar")


def render_wpd(document: Document, suffix: str) -> bytes:
    """Bare JSON, or a tar that holds the scans too."""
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
    """Upright and in a format that a browser shows."""
    untouched = scan.content.startswith(b"\x89PNG") and b"eXIf" not in scan.content
    return scan.content if untouched else Scan.from_pixels(scan.name, scan.pixels).content


def _chart(chart: Chart, name: str) -> tuple[dict[str, Any], list[dict[str, Any]]]:
    """WebPlotDigitizer knows only two marks an axis and recalculates values from pixels. So that it
    gets the same values where more marks or straightening were used, the points are moved to suit."""
    full = chart.calibrated()
    plain = full.plain()
    points = [
        {"px": float(px), "py": float(py), "dx": repr(float(value)), "dy": repr(float(value)), "dz": None}
        for axis in (plain.x, plain.y)
        for (px, py), value in zip(axis.pixels, axis.values, strict=True)
    ]
    logs = {"isLogX": chart.x.scale == LOG, "isLogY": chart.y.scale == LOG}
    datasets = []
    for curve in chart.curves:
        values = full.to_values(curve.pixels)
        pixels = curve.pixels if plain == full else plain.to_pixels(values)
        label = chart.default_name(curve.id, curve.parameter)
        told = curve.parameter is None or label.replace(" ", "") in curve.name.replace(" ", "")
        title = curve.name if told else f"{curve.name} ({label})"
        rows, is_used = np.hstack([pixels, values]), np.array([point.weight > 0 for point in curve.points], dtype=bool)
        # WebPlotDigitizer has no weights, so excluded points go apart.
        parts = {title: rows[is_used]} | ({} if is_used.all() else {f"{title} (excluded)": rows[~is_used]})
        for part_name, part in parts.items():
            datasets.append(
                {
                    "name": part_name,
                    "axesName": name,
                    "colorRGB": [*bytes.fromhex(curve.colour[1:]), 255],
                    "metadataKeys": [],
                    "data": [{"x": x, "y": y, "value": value} for x, y, *value in part.tolist()],
                }
            )
    return {"name": name, "type": "XYAxes", **logs, "noRotation": False, "calibrationPoints": points}, datasets
