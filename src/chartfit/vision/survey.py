"""A chart's words, axes and drawn curves, each found once: from a PDF's own text and paths, or else from the pixels."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from chartfit.chart.axis import Axis
from chartfit.chart.chart import Chart
from chartfit.vision.axes.read_axes import Axes, read_axes
from chartfit.vision.drawn.curves import curves_among
from chartfit.vision.drawn.evidence import on_drawn_ticks
from chartfit.vision.drawn.figure import PdfPage
from chartfit.vision.drawn.path import Path
from chartfit.vision.page import prepare_page
from chartfit.vision.segment.maps import prepare_maps
from chartfit.vision.text import ocr
from chartfit.vision.text.fractions import with_stacked_fractions
from chartfit.vision.text.lettering import Lettering
from chartfit.vision.text.read_words import read_words
from chartfit.vision.text.word import Word
from chartfit.vision.turning import quarters_to_turn

MIN_OUTLINED_LETTERS = 8


class Survey:
    """In the page's coordinates."""

    def __init__(self, chart: Chart, figure: PdfPage | None) -> None:
        self.chart, self.page = chart, prepare_page(chart)
        self._whole_page = figure
        corners = self.page.to_scan([(0, 0), self.page.size])
        self._on_scan = figure.within(*corners) if figure else PdfPage(self.page.ink, [], [])
        on_page = self._on_scan.moved(self.page.to_working, self.page.ink)
        self.figure = replace(on_page, words=with_stacked_fractions(on_page.words, self.page.ink))

    @cached_property
    def _printed_axes(self) -> Axes:
        return read_axes(self.page, self.figure.words)

    def _is_all_printed(self) -> bool:
        """Test whether a PDF's own text gives the axes, and the plot has no labels that are drawn as outlines."""
        if self._printed_axes.labelled_axes < 2:
            return False
        low, high = self._printed_axes.bounds
        if any((word.centre > low).all() and (word.centre < high).all() for word in self.figure.words):
            return True
        height = np.median([word.height for word in self.figure.words])
        inside = (path for path in self.figure.paths if (path.points > low).all() and (path.points < high).all())
        return bool(
            sum(path.extent.max() < 1.5 * height and not path.is_square for path in inside) < MIN_OUTLINED_LETTERS
        )

    @cached_property
    def words(self) -> list[Word]:
        """A PDF's own, if they give the axes. Its chart may also be a picture, or have its text as outlines."""
        printed = self.figure.words
        if (printed and (quarters_to_turn(printed) or self._is_all_printed())) or not ocr.available():
            return printed
        recognised = with_stacked_fractions(read_words(Lettering(self.page, prepare_maps(self.chart))), self.page.ink)
        return printed + [
            word for word in recognised if not any(other.gaps_to(word.centre) < other.height / 2 for other in printed)
        ]

    @property
    def words_around(self) -> list[Word]:
        """Its words, and those on the rest of a PDF's page, where its caption may stand."""
        inside = set(self._on_scan.words)
        outside = [word for word in self._whole_page.words if word not in inside] if self._whole_page else []
        return [*self.words, *(word.moved(self.page.to_working) for word in outside)]

    @cached_property
    def axes(self) -> Axes:
        return self._printed_axes if self.words is self.figure.words else read_axes(self.page, self.words)

    @cached_property
    def drawn_curves(self) -> list[Path]:
        """Only of a chart whose axes are drawn too: lines over a picture are a reader's marks."""
        paths, bounds = self.figure.paths, self.axes.bounds
        rulings = [path for path in paths if path.is_boxy and path.extent.max() > 0.4 * np.ptp(bounds, axis=0).min()]
        is_drawn = any(((path.points > bounds[0] - 9) & (path.points < bounds[1] + 9)).all() for path in rulings)
        return curves_among(paths, bounds, self.words) if is_drawn else []

    def on_drawn_ticks(self, axis: Axis, column: int) -> Axis:
        return on_drawn_ticks(axis, column, self._on_scan.paths) if self.drawn_curves else axis
