"""The scan with the fit drawn over it, for a workbook. Pillow draws it in a tenth of the time that a figure takes."""

import numpy as np
from PIL import Image, ImageDraw

from chartfit.export.check_picture import to_png
from chartfit.fitting.diagnostics.sampling import sample_curves
from chartfit.fitting.result import FitResult

_LONGEST_SIDE_PX, _LINE_PX, _OVERSAMPLING = 1200, 2, 2
_COMPACT_SIDE_PX, _FAR_PX = 760, 1e5


def draw_fit_on_scan(fit: FitResult, *, is_compact: bool = False) -> tuple[bytes, tuple[int, int]] | None:
    """Draw a PNG, and give its width and height. Among many charts, it `is_compact`."""
    chart = fit.dataset.chart
    if not (chart and chart.scan and fit.dataset.is_on_scan):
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
    for curve in sample_curves(fit):
        pixels = (fit.dataset.to_plane(curve.x, curve.y) - box[:2]) * zoom
        if len(pixels := pixels[abs(pixels).max(axis=1) < _FAR_PX]) > 1:
            mask = Image.new("L", (_OVERSAMPLING * width, _OVERSAMPLING * height))
            line = (_OVERSAMPLING * pixels - 0.5).ravel().tolist()
            ImageDraw.Draw(mask).line(line, 255, _OVERSAMPLING * _LINE_PX + 1, joint="curve")
            picture.paste(curve.colour, mask=mask.reduce(_OVERSAMPLING))
    return to_png(picture, is_compact=is_compact), (width, height)
