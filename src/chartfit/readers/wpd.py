"""WebPlotDigitizer projects: JSON of versions 3 and 4, and the tar that adds the images."""

import io
import re
import tarfile
from collections.abc import Callable
from dataclasses import replace
from pathlib import PurePosixPath
from typing import Any

from chartfit.chart.axis import Axis, Mark
from chartfit.chart.chart import Chart
from chartfit.chart.scan import Scan
from chartfit.core.archives import check_members
from chartfit.core.errors import InputError
from chartfit.core.files import parse_json
from chartfit.core.wording import counted, listing, quoted
from chartfit.data.dates import read_dates
from chartfit.data.quantity import Quantity
from chartfit.readers.imported import (
    Opened,
    Pixel,
    Unsupported,
    axis_of,
    chart_from,
    date_axis,
    finite,
    foreign_structure,
    opened,
)
from chartfit.readers.other_kinds import WPD_KINDS, with_wpd_axes

_LEADING_NUMBER = re.compile(r"\s*[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?")


def read_wpd(content: bytes, name: str) -> Opened:
    images: list[tuple[str, bytes]] = []
    with foreign_structure(name, "WebPlotDigitizer"):
        if content[257:262] == b"ustar" or name.lower().endswith(".tar"):
            content, images = _unpack(content, name)
        project = parse_json(content, name)
        if isinstance(project, dict) and "wpd" in project:
            project = _from_version_3(project["wpd"])
        if not isinstance(project, dict) or "datasetColl" not in project:
            raise InputError(
                f"{name} is not a WebPlotDigitizer project. If it holds clicks, pass it as such (--clicks)."
            )
        notes: list[str] = []
        return opened(name, _charts(project, _scans(images, notes), notes), notes)


def _unpack(content: bytes, name: str) -> tuple[bytes, list[tuple[str, bytes]]]:
    try:
        with tarfile.open(fileobj=io.BytesIO(content), mode="r:") as archive:
            check_members(((member.name, member.size) for member in archive), name)
            members = [member for member in archive if member.isreg() and not member.issparse()]
            streams = [(PurePosixPath(member.name).name, archive.extractfile(member)) for member in members]
            files = [
                (file_name, stream.read()) for file_name, stream in streams if stream and not file_name.startswith("._")
            ]
    except (tarfile.TarError, EOFError, RecursionError) as error:
        raise InputError(f"{name} is a damaged or compressed tar file ({error}).") from None
    # WebPlotDigitizer cuts a long name short, and spoils one that is not ASCII. So content and order decide.
    texts = [data for file_name, data in files if file_name.endswith(".json") or data.lstrip()[:1] == b"{"]
    pictures = [(file_name, data) for file_name, data in files if data not in texts]
    infos = [data for data in texts if b'"json"' in data and b'"datasetColl"' not in data]
    info = parse_json(infos[0], name) if infos else {}
    by_name = dict(files)
    project = by_name.get(info.get("json", "wpd.json")) or next((data for data in texts if data not in infos), None)
    if project is None:
        raise KeyError("wpd.json")
    listed = info.get("images") or ([info["image"]] if info.get("image") else [file_name for file_name, _ in pictures])
    contents = [by_name.get(PurePosixPath(file_name).name, b"") for file_name in listed]
    if len(pictures) == len(listed) and not (all(contents) and len(by_name) == len(files)):
        contents = [data for _, data in pictures]
    return project, list(zip(listed, contents, strict=True))


def _from_version_3(old: dict[str, Any]) -> dict[str, Any]:
    axes = {"name": "axes", "type": old.get("axesType"), "calibrationPoints": old.get("calibration")}
    return {
        "axesColl": [axes | (old.get("axesParameters") or {})] if old.get("axesType") else [],
        "datasetColl": [series | {"axesName": "axes"} for series in old.get("dataSeries") or []],
        "measurementColl": [
            measured for key in ("distanceMeasurementData", "angleMeasurementData") if (measured := old.get(key))
        ],
    }


def _scans(images: list[tuple[str, bytes]], notes: list[str]) -> Callable[[int, int], Scan | None]:
    known: dict[tuple[int, int], Scan | None] = {}

    def scan(file: int, page: int) -> Scan | None:
        if images and (file, page) not in known:
            name, content = images[file]
            try:
                if content.startswith(b"%PDF"):
                    from chartfit.readers.pdf import Pdf

                    # WebPlotDigitizer shows a page at three pixels to the point.
                    known[file, page] = Scan.from_pixels(name + ".png", Pdf(content, name).render(page, 3))
                else:
                    known[file, page] = Scan.decoded(name, content)
            except InputError as error:
                known[file, page] = None
                notes.append(f"Its image is left out: {error}")
        return known.get((file, page))

    return scan


def _charts(project: dict[str, Any], scan: Callable[[int, int], Scan | None], notes: list[str]) -> list[Chart]:
    systems = {str(axes["name"]): axes for axes in project.get("axesColl") or []}
    datasets: dict[str | None, list[dict[str, Any]]] = {name: [] for name in systems}
    for dataset in project["datasetColl"]:
        datasets.setdefault(dataset.get("axesName") if dataset.get("axesName") in systems else None, []).append(dataset)
    charts: list[Chart] = []
    for name, of_axes in datasets.items():
        curves = [(str(d["name"]), [(finite(p["x"]), finite(p["y"])) for p in d["data"]]) for d in of_axes]
        named = listing(quoted(curve) for curve, points in curves if points)
        is_other_kind = name is not None and systems[name]["type"] in WPD_KINDS
        try:
            x, y = (
                _axes(systems[name], notes)
                if name is not None and not is_other_kind
                else (Axis(Quantity.named("x")), Axis(Quantity.named("y")))
            )
        except Unsupported as kind:
            with_curves = f" with {named}" if named else ""
            notes.append(f"Left out {quoted(name or '')}{with_curves}: {kind} are not supported.")
            continue
        if name is None and not named:
            continue
        if name is None:
            notes.append(f"{named} has no axes, so only its pixels are known.")
        notes += [
            f"Left out the labels and groups of {quoted(str(d['name']))}."
            for d in of_axes
            if (d.get("metadataKeys") and not is_other_kind) or d.get("groupNames")
        ]
        place = systems[name] if name is not None else of_axes[0]
        image = scan(int(place.get("file") or 0), int(place.get("page") or 1))
        chart = _coloured(chart_from(len(charts) + 1, name or "No axes", image, x, y, curves), of_axes)
        try:
            charts.append(with_wpd_axes(chart, place, of_axes, notes) if is_other_kind else chart)
        except (ValueError, ZeroDivisionError) as error:
            notes.append(f"Left out {quoted(chart.name)}, whose axes cannot be used ({str(error)[:100]}).")
    if measurements := project.get("measurementColl"):
        notes.append(f"Left out {counted(len(measurements), 'set')} of distance, angle or area measurements.")
    return charts


def _coloured(chart: Chart, datasets: list[dict[str, Any]]) -> Chart:
    """Give the curves the file's colours, if those tell them apart."""
    colours = ["#" + bytes(map(int, (d.get("colorRGB") or [200, 0, 0])[:3])).hex() for d in datasets]
    if len(set(colours)) < max(len(colours), 2) or any(len(colour) != 7 for colour in colours):
        return chart
    return replace(
        chart, curves=tuple(replace(c, colour=shade) for c, shade in zip(chart.curves, colours, strict=True))
    )


def _axes(axes: dict[str, Any], notes: list[str]) -> tuple[Axis, Axis]:
    if axes["type"] != "XYAxes":
        raise Unsupported(re.sub("(?<=[a-z])(?=[A-Z])", " ", str(axes["type"])[:40]).lower())
    points = axes["calibrationPoints"]
    p1, p2, p3, p4 = ((finite(p["px"]), finite(p["py"])) for p in points)
    if axes.get("noRotation"):
        upright = abs((p2[0] - p1[0]) * (p4[1] - p3[1])) > abs((p2[1] - p1[1]) * (p4[0] - p3[0]))
        p2, p4 = ((p2[0], p1[1]), (p3[0], p4[1])) if upright else ((p1[0], p2[1]), (p4[0], p3[1]))

    def axis(letter: str, pixels: tuple[Pixel, Pixel], pair: list[dict[str, Any]]) -> Axis:
        texts = [str(point["d" + letter]).strip() for point in pair]
        if any("/" in text or ":" in text for text in texts):
            return date_axis(
                letter, [Mark(*pixel, _date(text, notes)) for pixel, text in zip(pixels, texts, strict=True)], notes
            )
        marks = [Mark(*pixel, _value(text, notes)) for pixel, text in zip(pixels, texts, strict=True)]
        return axis_of(letter, bool(axes.get("isLog" + letter.upper())), marks, notes)

    return axis("x", (p1, p2), points[:2]), axis("y", (p3, p4), points[2:])


def _date(text: str, notes: list[str]) -> float | None:
    """Read a date as WebPlotDigitizer does: yyyy/mm/dd hh:mm:ss or a part of that. A time alone is of no day."""
    is_time = re.fullmatch(r"\d\d?(:\d\d){1,2}", text)
    if is_time:
        dates = read_dates(f"1899/12/30 {text}")
    elif re.match(r"\d{4}/", text):
        dates = read_dates(text)
    else:
        dates = []
    if not dates:
        notes.append(f"The axis value {quoted(text)} is not a date such as 2021/03/04. Type it again.")
    return dates[0] if dates else None


def _value(text: str, notes: list[str]) -> float | None:
    """Read a value as WebPlotDigitizer does: the leading number alone."""
    leading = _LEADING_NUMBER.match(text)
    if not leading or "^" in text:
        notes.append(f"The axis value {quoted(text)} is not a number to WebPlotDigitizer. Type it again.")
        return None
    if leading[0] != text:
        notes.append(f"The axis value {quoted(text)} is read as {leading[0]}, as WebPlotDigitizer does. Check it.")
    return finite(leading[0])
