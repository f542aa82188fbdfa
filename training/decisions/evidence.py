"""Gathers and caches the evidence of the real charts, each seen by models that were fitted without it."""

import pickle
from dataclasses import replace

from chartfit.chart.chart import Chart
from chartfit.chart.scan import Scan
from chartfit.vision.curves.linework import prepare_linework
from chartfit.vision.gather import gather, upright_survey
from chartfit.vision.layout import find_charts
from chartfit.vision.proposals.propose import list_sides
from chartfit.vision.proposals.seeds import find_seeds
from training.decisions.ways import way_examples
from training.drawing.draw import draw_chart
from training.real_charts import CACHE

MAX_DRAWN_CURVES, DRAWN_TOLERANCE_PX = 12, 4.5


def cached(stage, name, compute):
    """Load what a stage gave for a chart, or compute and keep it. Delete the stage's folder to have it done again."""
    path = CACHE / stage / f"{name}.pickle"
    if not path.exists():
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(pickle.dumps(compute()))
    return pickle.loads(path.read_bytes())


def _charts_on(real, opened):
    """List the charts that `digitize` reads for this case, with the marks that it gives."""
    chart, clicks = opened.new_chart(), real.clicks
    for letter, given in (("x", clicks.x), ("y", clicks.y)):
        chart = chart.with_axis(letter, given.axis(letter)) if given else chart
    boxes = find_charts(opened.scan.pixels) if real.is_page else []
    return [replace(chart, region=box) for box in (boxes if len(boxes) > 1 else [clicks.region])]


def ways_of(real):
    """Make a scan's examples of ways on from its seeds."""
    (chart,) = _charts_on(real, real.open())
    survey, turn = upright_survey(chart, None)
    linework = prepare_linework(survey.chart)
    lines = [turn.forward(line) if turn else line for line in real.true_lines(chart)]
    sides = list_sides(linework, find_seeds(linework, lambda _: None))
    return way_examples(real.fold, real.case, lines, sides, linework.maps.to_scan)


def drawn_ways(seed):
    """Make such examples of a drawn chart. They belong to no fold, so every model learns from them."""
    stack, lines = draw_chart(seed)
    if not 0 < len(lines) <= MAX_DRAWN_CURVES:
        return []
    linework = prepare_linework(Chart(1, "drawn", Scan.from_pixels("drawn.png", stack[..., :3].copy())))
    sides = list_sides(linework, find_seeds(linework, lambda _: None))
    return way_examples(None, {"tolerance_px": DRAWN_TOLERANCE_PX}, lines, sides, linework.maps.to_scan)


def evidence_of(real, way_model):
    """Gather the evidence of each chart of a case."""
    opened = real.open()
    return [gather(chart, opened.figure, way_model, straighten=True) for chart in _charts_on(real, opened)]
