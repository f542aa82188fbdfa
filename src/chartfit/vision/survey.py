"""The evidence about one chart, each part gathered once: from a PDF's own text and paths, or else from the pixels."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from chartfit.chart.axis import Axis
from chartfit.chart.chart import Chart
from chartfit.chart.curve import Point, pixels_of
from chartfit.core.arrays import Floats, Mask
from chartfit.core.progress import Progress
from chartfit.vision.axes.read_axes import Axes, read_axes
from chartfit.vision.curves import among_words
from chartfit.vision.curves.audit import Flaw, find_flaws
from chartfit.vision.curves.find import find_all
from chartfit.vision.curves.polyline import resample
from chartfit.vision.drawn.curves import curves_among
from chartfit.vision.drawn.evidence import DrawnEvidence, on_drawn_ticks
from chartfit.vision.drawn.figure import PdfPage
from chartfit.vision.drawn.path import Path
from chartfit.vision.labels.labelling import CurveLabel, Labelling
from chartfit.vision.labels.leaders import InkLeaders
from chartfit.vision.labels.links import Evidence, find_links
from chartfit.vision.labels.order import running_alike
from chartfit.vision.labels.read_labels import read_labels
from chartfit.vision.page import prepare_page
from chartfit.vision.segment.maps import Kind, prepare_maps
from chartfit.vision.text import ocr
from chartfit.vision.text.lettering import Lettering
from chartfit.vision.text.read_words import read_words
from chartfit.vision.text.word import Word
from chartfit.vision.turning import quarters_to_turn

STEP_PX = 2.0
MIN_WORD_CHANCE, MAX_SECOND_LOOKS = 0.4, 6


class Survey:
    """In the page's coordinates, but for `points`."""

    def __init__(self, chart: Chart, figure: PdfPage | None) -> None:
        self.chart, self.page = chart, prepare_page(chart)
        corners = self.page.to_scan([(0, 0), self.page.size])
        self._on_scan = figure.within(*corners) if figure else PdfPage(self.page.ink, [], [])
        self._figure = self._on_scan.moved(self.page.to_working, self.page.ink)
        self.points: list[tuple[Point, ...]] = []
        self.lines: list[Floats] = []

    @cached_property
    def _printed_axes(self) -> Axes:
        return read_axes(self.page, self._figure.words)

    @cached_property
    def words(self) -> list[Word]:
        """A PDF's own, if they give the axes. Its chart may also be a picture, or have its text as outlines."""
        printed = self._figure.words
        if (printed and (quarters_to_turn(printed) or self._printed_axes.labelled_axes == 2)) or not ocr.available():
            return printed
        recognised = read_words(Lettering(self.page, prepare_maps(self.chart)))
        return printed + [
            word for word in recognised if not any(own.gaps_to(word.centre) < own.height / 2 for own in printed)
        ]

    @cached_property
    def axes(self) -> Axes:
        return self._printed_axes if self.words is self._figure.words else read_axes(self.page, self.words)

    @cached_property
    def drawn_curves(self) -> list[Path]:
        """Only of a chart whose axes are drawn too: lines over a picture are a reader's marks."""
        paths, bounds = self._figure.paths, self.axes.bounds
        rulings = [path for path in paths if path.is_boxy and path.extent.max() > 0.4 * np.ptp(bounds, axis=0).min()]
        is_drawn = any(((path.points > bounds[0] - 9) & (path.points < bounds[1] + 9)).all() for path in rulings)
        return curves_among(paths, bounds, self.words) if is_drawn else []

    def on_drawn_ticks(self, axis: Axis, column: int) -> Axis:
        return on_drawn_ticks(axis, column, self._on_scan.paths) if self.drawn_curves else axis

    def trace(self, progress: Progress) -> bool:
        """Sets `points` and `lines`. Whether there are any."""
        drawn = (self.page.to_scan(path.points).tolist() for path in self.drawn_curves)
        traces = [tuple(Point(x, y, traced=True) for x, y in line) for line in drawn]
        if not traces:
            words = [word.moved(self.page.to_scan) for word in self.words if word.chance > MIN_WORD_CHANCE]
            traces = [among_words.without_leaders(trace, words) for trace in find_all(self.chart, progress)]
            if self.axes.labelled_axes == 2:
                traces = [
                    trace for trace in traces if among_words.is_within(trace, self.page.to_scan(self.axes.bounds))
                ]
        self._add(traces)
        return bool(traces)

    def trace_beside(self, labels: Sequence[Word]) -> bool:
        """Looks again, for the curves of these. Whether it found any."""
        count = len(self.points)
        for word in labels[:MAX_SECOND_LOOKS] if not self.drawn_curves else ():
            if trace := among_words.trace_beside(self.chart, word.moved(self.page.to_scan), self.points):
                self._add([trace])
        return len(self.points) > count

    @cached_property
    def flaws(self) -> list[Flaw]:
        """Of the traces, once all are found, with their places on the scan. A PDF's own paths have none."""
        traced = [index for index, points in enumerate(self.points) if points[0].traced]
        if self.drawn_curves or not traced:
            return []
        maps = prepare_maps(self.chart)
        lines = [maps.to_working(pixels_of(self.points[index])) for index in traced]
        return [
            Flaw(None if line is None else traced[line], message, maps.to_scan(place))
            for line, message, place in find_flaws(maps, lines, maps.to_working(self.page.to_scan(self.axes.bounds)))
        ]

    def _add(self, traces: list[tuple[Point, ...]]) -> None:
        self.points += traces
        lines = [resample(self.page.to_working(pixels_of(points)), STEP_PX) for points in self.points]
        self.lines = running_alike(lines) if lines else []

    def read_labels(self, axes: Axes) -> Labelling:
        if not (self.words or ocr.available()):
            return Labelling([CurveLabel(doubt=f"Its label was not read. {ocr.why_unavailable()}") for _ in self.lines])
        readings = [own for own in (axes.x, axes.y, axes.second_x, axes.second_y) if own]
        ticks = [word for own in readings for word in own.labels]
        taken = {*ticks, *axes.other_labels, *(word for own in readings for word in own.caption)}
        height = float(np.median([word.height for word in ticks])) if ticks else 0.0
        words = [word for word in self.words if word not in taken]
        is_series = np.array([not points[0].traced for points in self.points])
        if self.drawn_curves:
            rulings = [own.ruler.ticks if own.ruler else np.empty(0) for own in (axes.x, axes.y)]
            drawn = DrawnEvidence(self._figure.paths, self.drawn_curves, rulings)
            evidence = Evidence(
                self.axes.bounds, drawn.leaders_from, drawn.chance_of_sample, is_series, drawn.style_gaps
            )
        else:
            evidence, words = self._ink_evidence(words, is_series)
        return read_labels(find_links(self.page, self.lines, words, height, evidence), self.lines)

    def _ink_evidence(self, words: list[Word], is_series: Mask) -> tuple[Evidence, list[Word]]:
        """And the words less those that are markers."""
        page, maps = self.page, prepare_maps(self.chart)

        def chance_of(kind: Kind, points: Floats) -> Floats:
            return maps.chance_of(kind, maps.to_working(page.to_scan(points)))

        def is_marker(word: Word) -> bool:
            around = word.centre + word.height / 4 * np.array([(0, 0), (1, 0), (-1, 0), (0, 1), (0, -1)])
            chance = max(chance_of(kind, around).max() for kind in (Kind.MARKER, Kind.LEGEND_SAMPLE, Kind.LEADER))
            return len(word.text) < 3 and not word.is_exact and chance > chance_of(Kind.TEXT, around).mean()

        words = [word for word in words if not is_marker(word)]
        drawn = [line for line, is_dotted in zip(self.lines, is_series, strict=True) if not is_dotted]
        leaders = InkLeaders(page, drawn, words, lambda points: chance_of(Kind.GRID, points) > 0.4)
        return Evidence(
            self.axes.bounds,
            leaders,
            lambda points: chance_of(Kind.LEGEND_SAMPLE, points) - chance_of(Kind.GRID, points),
            is_series,
        ), words
