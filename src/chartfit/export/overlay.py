"""The scan with the fit drawn over it, for a workbook. Pillow draws it in a tenth of the time that a figure takes."""

import numpy as np
from PIL import Image, ImageDraw

from chartfit.core.arrays import Floats
from chartfit.export.check_picture import to_png
from chartfit.fitting.assemblies.path import is_of_chain, worked_path
from chartfit.fitting.diagnostics.sampling import sample_curves
from chartfit.fitting.maps.drawing import draw_map
from chartfit.fitting.result import FitResult

_LONGEST_SIDE_PX, _LINE_PX, _OVERSAMPLING = 1200, 2, 2
_PATH_COLOUR = "#d0006f"
_COMPACT_SIDE_PX, _FAR_PX = 760, 1e5


def _lines_of(fit: FitResult) -> list[tuple[str, Floats]]:
    """List the colours and lines that show a fit on its scan. Of a chain, that is the path of its example."""
    data = fit.dataset
    if data.roles.is_map:
        return draw_map(fit).contours
    if is_of_chain(fit):
        path = worked_path(fit, fit.equation.example)
        return [(_PATH_COLOUR, line) for line in (path.line, *path.risers)]
    return [(curve.colour, data.to_plane(curve.x, curve.y)) for curve in sample_curves(fit)] if data.is_on_scan else []


def draw_fit_on_scan(fit: FitResult, *, is_compact: bool = False) -> tuple[bytes, tuple[int, int]] | None:
    """Draw a PNG, and give its width and height. Among many charts, it `is_compact`."""
    lines = _lines_of(fit)
    if not lines:
        return None
    chart = fit.dataset.charts[0]
    if not chart.scan:
        return None
    box = np.clip(np.round(chart.region or (0, 0, *chart.scan.size)), 0, chart.scan.size * 2).astype(int)
    zoom = (_COMPACT_SIDE_PX if is_compact else _LONGEST_SIDE_PX) / max(*(box[2:] - box[:2]), 1)
    width, height = np.maximum((box[2:] - box[:2]) * zoom, 1).round().astype(int).tolist()
    scan = (
        Image.fromarray(chart.scan.pixels)
        .crop(tuple(box.tolist()))
        .convert("L")
        .resize((width, height), reducing_gap=2)
    )
    picture = scan.point(lambda grey: 110 + grey * 145 // 255).convert("RGB")
    for colour in dict.fromkeys(colour for colour, _ in lines):
        mask = Image.new("L", (_OVERSAMPLING * width, _OVERSAMPLING * height))
        for pixels in ((line - box[:2]) * zoom for line_colour, line in lines if line_colour == colour):
            near = pixels[abs(pixels).max(axis=1) < _FAR_PX]
            if len(near) > 1:
                places = (_OVERSAMPLING * near - 0.5).ravel().tolist()
                ImageDraw.Draw(mask).line(places, 255, _OVERSAMPLING * _LINE_PX + 1, joint="curve")
        picture.paste(colour, mask=mask.reduce(_OVERSAMPLING))
    return to_png(picture, is_compact=is_compact), (width, height)
