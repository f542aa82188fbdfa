"""A pyqtgraph plot in the system's colours, which takes values in their own units on either scale."""

from collections.abc import Callable
from html import escape
from typing import Any

import numpy as np
import pyqtgraph as pg
from numpy.typing import ArrayLike
from PySide6.QtCore import Qt
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QLabel, QWidget

from chartfit.core.arrays import Indices
from chartfit.data.numbers import compact
from chartfit.data.quantity import Quantity
from chartfit.data.scale import DATE, LINEAR, LOG, PIECEWISE, Scale
from chartfit.gui.look import legible
from chartfit.gui.widgets import column, stretched

_MOST_DOTS, _MOST_NAMES = 4000, 14
_DECADE_PX = 170
"""What three labels side by side need."""
_DATE_PX, _LABEL_PX, _LINE_PX = 100, 45, 20
_ALL_LABELS_DECADES = 0.8
"""On a log axis that spans less, every tick has a label."""
_ZERO_TICK_SHARE = 1e-6
"""Of the ticks' spacing. A tick that is nearer to zero is labelled 0."""
_MAX_DRAWN = 1e100
"""In an axis's even coordinate."""


def _faint(colour: str, alpha: int) -> QColor:
    shade = QColor(colour)
    shade.setAlpha(alpha)
    return shade


class _Axis(pg.AxisItem):  # type: ignore[misc]
    """Positions along it are in the even coordinate of its `spacing`."""

    spacing: Scale = LINEAR

    @property
    def _has_own_ticks(self) -> bool:
        """pyqtgraph knows only linear and log axes."""
        return self.spacing not in (LINEAR, LOG, PIECEWISE)

    def tickValues(self, minVal: float, maxVal: float, size: float) -> Any:
        ends = self.spacing.inverse([minVal, maxVal])
        if not (self._has_own_ticks and np.isfinite(ends).all() and ends[0] < ends[1]):
            return super().tickValues(minVal, maxVal, size)
        ticks = self.spacing.ticks(*ends.tolist())
        label_width = _DATE_PX if self.spacing == DATE else _LABEL_PX
        room = label_width if self.orientation == "bottom" else _LINE_PX
        return [(maxVal - minVal, self.spacing.forward(ticks[:: int(len(ticks) * room / max(size, 1)) + 1]).tolist())]

    def updateAutoSIPrefix(self) -> None:
        """Do nothing: pyqtgraph would scale the ticks by an SI prefix here, even after it has been told not to."""

    def tickStrings(self, values: list[float], scale: float, spacing: float) -> list[str]:
        """Label ticks with enough digits to tell neighbours apart, however far from zero they lie."""
        if self._has_own_ticks:
            return [self.spacing.write(value) for value in self.spacing.inverse(values).tolist()]
        if self.logMode:
            return self.logTickStrings(values, scale, spacing)
        digits = int(np.clip(np.log10(max(map(abs, values), default=0) / spacing + 1) + 3, 6, 16))
        return [compact(0 if abs(value) < _ZERO_TICK_SHARE * spacing else value, digits) for value in values]

    def logTickStrings(self, values: list[float], scale: float, spacing: float) -> list[str]:
        """Label the ticks at 1, 2 and 5; or only whole decades, where more labels would run together.

        An axis that spans well under a decade has every tick labelled.
        """
        length = self.width() if self.orientation == "bottom" else 2 * self.height()
        crowded = abs(self.range[1] - self.range[0]) * _DECADE_PX > length
        shown = ("1",) if crowded else ("1", "2", "5")
        return [
            f"{10**v:g}" if f"{10**v:e}"[0] in shown or abs(self.range[1] - self.range[0]) < _ALL_LABELS_DECADES else ""
            for v in np.clip(values, -300, 300)
        ]


class Graph(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.view = pg.PlotWidget(axisItems={side: _Axis(side) for side in ("left", "bottom")})
        self.view.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self._plot = self.view.getPlotItem()
        self._plot.setMenuEnabled(False)
        self._plot.showGrid(x=True, y=True, alpha=0.15)
        self._x = self._y = Quantity.named("x")
        self._plot.layout.setContentsMargins(6, 8, 14, 6)
        self.legend = QLabel(wordWrap=True, textFormat=Qt.TextFormat.RichText)
        self._names = dict[str, str]()
        self.setLayout(stretched(column(self.view, self.legend), 1, 0))
        self.view.setMinimumSize(200, 130)

    def begin(self, x: Quantity, y: Quantity) -> None:
        self.view.setBackground(self.palette().base().color())
        self._names = {}
        self.legend.hide()
        self._plot.clear()
        self._x = x
        self._y = y
        text = self.palette().text().color()
        for side, quantity in (("bottom", x), ("left", y)):
            axis = self._plot.getAxis(side)
            axis.setTextPen(text)
            axis.setLabel(escape(quantity.title[:60]), color=text.name())
            axis.logMode, axis.spacing = quantity.scale == LOG, quantity.scale
            axis.picture = None
        self._plot.enableAutoRange()

    def _name(self, name: str, colour: str, sign: str) -> None:
        """Add a name to the legend, which stands under the plot, where it hides nothing."""
        if name and name not in self._names:
            words = escape(name[:40]).replace(" ", "&nbsp;")
            self._names[name] = f'<span style="color: {QColor(colour).name()}">{sign}</span>&nbsp;{words}'
            more = [f"and {len(self._names) - _MOST_NAMES} more"] if len(self._names) > _MOST_NAMES else []
            self.legend.setText(" &nbsp; ".join([*list(self._names.values())[:_MOST_NAMES], *more]))
            self.legend.show()

    def _placed(self, x: ArrayLike, y: ArrayLike) -> tuple[Any, Any]:
        scaled = self._x.scale.forward(x), self._y.scale.forward(y)
        return tuple(np.where(abs(values) < _MAX_DRAWN, values, np.nan) for values in scaled)  # type: ignore[return-value]

    def line(self, x: ArrayLike, y: ArrayLike, colour: str, name: str = "", *, dashed: bool = False) -> None:
        look = pg.mkPen(
            legible(colour), width=1 if dashed else 1.5, style=Qt.PenStyle.DashLine if dashed else Qt.PenStyle.SolidLine
        )
        placed = self._placed(x, y)
        if np.isfinite(placed).all(axis=0).any():
            self._plot.addItem(pg.PlotCurveItem(*placed, pen=look, connect="finite", antialias=True))
            self._name(name, legible(colour), "■")

    def dots(
        self, x: ArrayLike, y: ArrayLike, colour: str, keys: Indices | None = None,
        clicked: Callable[[int], object] | None = None, size: int = 6, name: str = "",
    ) -> None:  # fmt: skip
        """Draw points as dots. `clicked` gets the key of the dot under the mouse."""
        across, up = self._placed(x, y)
        shown = np.flatnonzero(np.isfinite(across + up))[:: len(up) // _MOST_DOTS + 1]
        if len(shown):
            item = pg.ScatterPlotItem(
                across[shown],
                up[shown],
                size=size,
                pen=None,
                brush=pg.mkBrush(legible(colour)),
                data=None if keys is None else keys[shown],
            )
            if clicked:
                item.sigClicked.connect(lambda _, spots, __: clicked(int(spots[0].data())))
            self._plot.addItem(item)
            self._name(name, legible(colour), "●")

    def band(self, x: ArrayLike, low: ArrayLike, high: ArrayLike, colour: str) -> None:
        (across, under), (_, over) = self._placed(x, low), self._placed(x, high)
        known = np.isfinite(across + under + over)
        if known.sum() > 1:
            edges = (pg.PlotCurveItem(across[known], edge[known]) for edge in (under, over))
            self._plot.addItem(pg.FillBetweenItem(*edges, brush=_faint(colour, 50)), ignoreBounds=True)

    def stretch(self, low: float, high: float, words: str, height: float = 0.9) -> None:
        ends = self._x.scale.forward([low, high])
        if np.isfinite(ends).all():
            region = pg.LinearRegionItem(
                ends.tolist(), movable=False, brush=_faint("#e69f00", 45), pen=_faint("#e69f00", 120)
            )
            pg.InfLineLabel(
                region.lines[1], words, position=height, anchors=[(1, 0.5)] * 2, color=self.palette().text().color()
            )
            self._plot.addItem(region, ignoreBounds=True)

    def bars(self, edges: ArrayLike, counts: ArrayLike, colour: str) -> None:
        ends = np.asarray(edges)
        self._plot.addItem(pg.BarGraphItem(x0=ends[:-1], x1=ends[1:], height=counts, brush=colour, pen=None))
