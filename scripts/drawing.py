"""Draws charts whose truth is known, and spoils them like a scanner or a phone. For samples, tests and benchmarks."""

import io
from collections.abc import Callable
from dataclasses import dataclass, field, replace

import matplotlib as mpl
import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, NullFormatter
from PIL import Image
from scipy import ndimage


@dataclass(frozen=True)
class Scale:
    label: str
    low: float
    high: float
    log: bool = False

    def share(self, values):
        """Values as shares of the axis's length."""
        f = np.log10 if self.log else np.asarray
        return (f(values) - f(self.low)) / (f(self.high) - f(self.low))

    def at(self, shares):
        shares = np.asarray(shares, dtype=float)
        return self.low * (self.high / self.low) ** shares if self.log else self.low + shares * (self.high - self.low)


@dataclass(frozen=True)
class Sketch:
    x: Scale
    y: Scale
    curves: dict
    """Each parameter value's (n, 2) values."""
    parameter: str = "p"
    labels: str = "end"
    """end, inline, above, legend or none"""
    label_at: float = 0.8
    grid: str = "both"
    """both, major or none"""
    line_width: float = 1.5
    grid_width: float = 0.5
    grid_colour: str = "black"
    colours: tuple = ("black",)
    dashes: tuple = ("-",)
    font: str = "DejaVu Serif"
    plain_ticks: bool = False
    caption: str = ""
    inches: tuple = (9, 6.75)
    dpi: float = 160
    frame: tuple = (0.11, 0.14, 0.77, 0.81)
    extras: Callable | None = field(default=None, compare=False)

    def figure(self):
        with mpl.rc_context({"font.family": self.font, "font.size": 11, "mathtext.default": "regular"}):
            figure = Figure(self.inches, dpi=self.dpi)
            axes = figure.add_axes(self.frame)
            for axis, scale, letter in ((axes.xaxis, self.x, "x"), (axes.yaxis, self.y, "y")):
                axes.set(**{f"{letter}scale": "log" if scale.log else "linear", f"{letter}label": scale.label})
                axes.set(**{f"{letter}lim": (scale.low, scale.high)})
                if scale.log and self.plain_ticks:
                    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,g}"))
                    axis.set_minor_formatter(NullFormatter())
            if self.grid != "none":
                axes.minorticks_on()
                axes.grid(which=self.grid, color=self.grid_colour, linewidth=self.grid_width, snap=False)
                axes.grid(which="major", linewidth=1.5 * self.grid_width)
            axes.set_axisbelow(True)
            for index, (value, points) in enumerate(self.curves.items()):
                self._curve(axes, index, value, points)
            for spine in axes.spines.values():
                spine.set(snap=False, linewidth=1.1)
            if self.labels == "legend":
                axes.legend(framealpha=1, fontsize=10)
            figure.text(0.5, 0.02, self.caption, ha="center", fontsize=9, style="italic")
            if self.extras:
                self.extras(axes)
            figure.draw_without_rendering()  # tick labels take their font when first drawn
        return figure

    def _curve(self, axes, index, value, points):
        text = f"{self.parameter} = {value:g}"
        look = {"color": self.colours[index % len(self.colours)], "linestyle": self.dashes[index % len(self.dashes)]}
        axes.plot(*points.T, linewidth=self.line_width, label=text, snap=False, **look)
        text = text if index == len(self.curves) - 1 else f"{value:g}"
        box = {"facecolor": "white", "edgecolor": "none", "pad": 1.5}
        common = {"textcoords": "offset points", "fontsize": 10, "annotation_clip": False}
        place = points[int(self.label_at * (len(points) - 1))]
        if self.labels == "end":
            axes.annotate(text, points[-1], (5, 0), va="center", **common)
        elif self.labels == "inline":
            axes.annotate(text, place, (0, 0), va="center", ha="center", bbox=box, **common)
        elif self.labels == "above":
            axes.annotate(text, place, (0, 5), va="bottom", ha="center", bbox=box, zorder=1.9, **common)

    def saved(self, kind):
        stream = io.BytesIO()
        with mpl.rc_context({"pdf.fonttype": 42, "mathtext.default": "regular", "font.family": self.font}):
            self.figure().savefig(stream, format=kind, dpi=self.dpi)
        return stream.getvalue()

    def draw(self):
        image = Image.open(io.BytesIO(self.saved("png"))).convert("RGB")
        image = image.convert("L") if self.colours == ("black",) and not self.extras else image
        left, bottom, width, height = self.frame

        def to_pixels(values):
            x, y = np.reshape(values, (-1, 2)).T
            shares = np.column_stack([left + width * self.x.share(x), 1 - bottom - height * self.y.share(y)])
            return shares * image.size

        return Drawn(self, np.asarray(image), to_pixels)


@dataclass(frozen=True)
class Drawn:
    sketch: Sketch
    image: np.ndarray
    to_pixels: Callable

    @property
    def lines(self):
        return [self.to_pixels(points) for points in self.sketch.curves.values()]

    def png(self):
        stream = io.BytesIO()
        Image.fromarray(self.image).save(stream, "PNG")
        return stream.getvalue()

    def axes_clicks(self):
        """The x and y of clicks.json: two marks an axis, at the frame's corners."""
        x, y = self.sketch.x, self.sketch.y

        def axis(scale, corners, column):
            marks = [{"pixel": self.to_pixels(c)[0].tolist(), "value": c[column]} for c in corners]
            return {"name": scale.label, "scale": "log" if scale.log else "linear", "marks": marks}

        return {"x": axis(x, [(x.low, y.low), (x.high, y.low)], 0), "y": axis(y, [(x.low, y.low), (x.low, y.high)], 1)}

    def warped(self, rotation=0.0, tilt=0.0, pitch=0.0, bend=0.0):
        """Turned by degrees; seen at degrees of `tilt` and `pitch`; its left part lifted by a share of its width."""
        size = np.array(self.image.shape[1::-1], dtype=float)
        turn, tilt, pitch = np.radians([rotation, tilt, pitch])
        zoom = 0.88 if tilt or pitch or bend else 1

        def forward(pixels):
            x, y = ((pixels - size / 2) / size[0]).T
            z = -bend * np.clip(-x / 0.5, 0, None) ** 3
            x, z = x * np.cos(tilt) - z * np.sin(tilt), x * np.sin(tilt) + z * np.cos(tilt)
            y, z = y * np.cos(pitch) - z * np.sin(pitch), y * np.sin(pitch) + z * np.cos(pitch)
            seen = (x + 1j * y) * np.exp(1j * turn) * zoom / (1 + z / 1.3)
            return np.column_stack([seen.real, seen.imag]) * size[0] + size / 2

        coarse = np.stack(np.meshgrid(*(np.linspace(0.5, side - 0.5, 120) for side in size)), axis=-1).reshape(-1, 2)
        source = coarse.copy()
        for _ in range(60):
            source += 0.7 * (coarse - forward(source))
        places = [ndimage.zoom(own.reshape(120, 120), size[::-1] / 120, order=1) - 0.5 for own in source.T[::-1]]
        planes = np.atleast_3d(self.image).transpose(2, 0, 1)
        image = np.dstack([ndimage.map_coordinates(plane, places, order=1, cval=255) for plane in planes]).squeeze()
        return replace(self, image=image, to_pixels=lambda values: forward(self.to_pixels(values)))

    def spoiled(self, blur=0.6, noise=4.0, shadow=0.0, jpeg=None, seed=0):
        image = ndimage.gaussian_filter(self.image.astype(np.float32), blur, axes=(0, 1))
        light = 0.96 - shadow * np.linspace(1, 0, image.shape[1]) ** 2
        image = 18 + image * 0.93 * (light[:, None] if image.ndim == 3 else light)
        image = np.clip(image + np.random.default_rng(seed).normal(0, noise, image.shape), 0, 255).astype(np.uint8)
        if jpeg:
            stream = io.BytesIO()
            Image.fromarray(image).save(stream, "JPEG", quality=jpeg)
            image = np.asarray(Image.open(stream))
        return replace(self, image=image)


def random_chart(seed):
    """A family of one of several shapes, in a random style, spoiled at random."""
    random = np.random.default_rng(seed)

    def pick(*options):
        return options[random.integers(len(options))]

    x = pick(
        Scale("Re", 10, 1e5, True), Scale("Flow (kg/s)", 0, 50), Scale("T [K]", 200, 1000), Scale("t", 0.01, 10, True)
    )
    y = pick(
        Scale("Nu", 1, 1000, True), Scale("Efficiency", 0, 1), Scale("f", 0.01, 1, True), Scale("Lift (N)", -20, 60)
    )
    u = np.linspace(0, 1, 300)
    shape = [
        lambda k: 0.08 + 0.5 * k + (0.1 + 0.22 * k) * u**2 + 0.15 * (1 - u) ** 3,
        lambda k: 0.05 + (0.25 + 0.65 * k) * (1 - np.exp(-(5 - 2 * k) * u)),
        lambda k: 0.93 - 0.25 * (1 - k) - (0.6 - 0.3 * k) / (1 + np.exp(-(u - 0.3 - 0.3 * k) * 9)) - 0.04 * u,
        lambda k: 0.1 + 0.45 * k + 0.35 * np.exp(-(((u - 0.35 - 0.2 * k) / 0.22) ** 2)),
        lambda k: 0.5 + (k - 0.45) * (1.1 * u - 0.35) + 0.12 * np.sin(4 * u),
    ][seed % 5]
    values = pick((1, 2, 5, 10, 20, 50), (0.2, 0.4, 0.6, 0.8), (10, 20, 30, 40, 50, 60, 70))
    curves = {
        v: np.column_stack([x.at(u), y.at(shape(k))])
        for v, k in zip(values, np.linspace(0, 1, len(values)), strict=True)
    }
    coloured = random.random() < 0.25
    sketch = Sketch(
        x,
        y,
        curves,
        pick("Pr", "M", "k"),
        labels="legend" if coloured else pick("end", "inline", "above"),
        label_at=random.uniform(0.75, 0.92),
        grid=pick("both", "both", "major", "none"),
        line_width=pick(0.9, 1.3, 1.8, 2.4),
        grid_width=pick(0.3, 0.5, 0.8),
        grid_colour=pick("black", "black", "0.6"),
        colours=tuple(f"C{i}" for i in range(7)) if coloured else ("black",),
        dashes=pick(("-",), ("-",), ("-",), ("-", "--")),
        font=pick("DejaVu Serif", "DejaVu Sans", "STIXGeneral", "DejaVu Sans Mono"),
        plain_ticks=random.random() < 0.4,
        dpi=pick(100, 150, 200),
    )
    drawn = sketch.draw().warped(rotation=random.uniform(-1.5, 1.5))
    return drawn.spoiled(random.uniform(0.3, 0.9), random.uniform(0, 9), pick(0, 0, 0.35), pick(None, 50, 80), seed)
