"""Draws the samples of a map, a set of panels and a chain, each from an invented law, and makes their projects."""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from PIL import Image

FOLDER = Path(__file__).resolve().parent.parent / "sample_plots"
DPI = 110
LEVELS = (70, 75, 80, 85, 88, 90, 92, 94)
GATES, TEMPERATURES = (3, 4, 5, 6), (25, 75, 125)
ALTITUDES, STARTS = (0, 1000, 2000, 3000), (200, 400, 600, 800, 1000)


def efficiency(speed, torque):
    u, v = speed / 6000 - 0.55, torque / 200 - 0.5
    return 50 + 45.5 * np.exp(-2.4 * (u**2 + 1.2 * v**2 + 0.7 * u * v))


def current(volts, gate, temperature):
    return (gate - 1.5) ** 1.5 * np.tanh(volts / (0.5 * gate)) * (300 / (temperature + 275)) ** 1.5


def ground_roll(temperature, altitude):
    return 300 * np.exp(altitude / 4000) * (1 + temperature / 120)


def by_mass(distance, mass):
    return distance * (mass / 1200) ** 2


def by_wind(distance, wind):
    return distance * (1 - wind / 60) ** 2 - 0.5 * wind


def take_off(temperature, altitude, mass, wind):
    return by_wind(by_mass(ground_roll(temperature, altitude), mass), wind)


def _save(figure, path):
    figure.savefig(path, dpi=DPI)
    Image.open(path).convert("L").point(lambda grey: round(grey / 17) * 17).save(path, optimize=True)


def _pixels(axes, x, y):
    places = axes.transData.transform(np.column_stack(np.broadcast_arrays(x, y)))
    return (places * (1, -1) + (0, axes.figure.bbox.height)).round(2).tolist()


def _axis(axes, letter):
    (left, right), (bottom, top) = axes.get_xlim(), axes.get_ylim()
    ends, name = ((left, right), axes.get_xlabel()) if letter == "x" else ((bottom, top), axes.get_ylabel())
    pixels = _pixels(axes, ends, bottom) if letter == "x" else _pixels(axes, left, ends)
    marks = [{"pixel": pixel, "value": float(value)} for pixel, value in zip(pixels, ends, strict=True)]
    return {"name": name, "scale": "linear", "marks": marks}


def _curve(axes, x, y, parameter=None):
    axes.plot(x, y, "k", linewidth=1.3)
    is_inside = y <= axes.get_ylim()[1]
    return {"parameter": parameter, "points": _pixels(axes, x[is_inside], y[is_inside])[::4]}


def draw_map(path):
    """Draw a motor's efficiency, and give its clicks."""
    figure = Figure((7.5, 5.6), DPI)
    axes = figure.add_axes((0.1, 0.11, 0.86, 0.82), xlabel="Speed (rpm)", ylabel="Torque (Nm)", title="Efficiency in %")
    speed, torque = np.meshgrid(np.linspace(0, 6000, 150), np.linspace(0, 200, 150))
    contours = axes.contour(speed, torque, efficiency(speed, torque), LEVELS, colors="k", linewidths=1.2)
    curves = []
    for level, lines in zip(LEVELS, contours.allsegs, strict=True):
        for line in lines:
            is_closed = bool(np.allclose(line[0], line[-1]))
            kept = np.linspace(0, len(line) - 1, len(line) // 12 + 4, endpoint=not is_closed).astype(int)
            curves.append({"parameter": level, "points": _pixels(axes, *line[kept].T), "closed": is_closed})
    axes.clabel(contours, fmt="%d")
    _save(figure, path)
    return {"x": _axis(axes, "x"), "y": _axis(axes, "y"), "parameter": {"name": "Efficiency (%)"}, "curves": curves}


def draw_panels(path):
    """Draw a transistor's output at three temperatures, and give each panel's clicks."""
    figure, volts, clicks = Figure((12, 4.2), DPI), np.linspace(0, 10, 61), []
    for at, temperature in enumerate(TEMPERATURES):
        axes = figure.add_axes((0.055 + 0.33 * at, 0.13, 0.265, 0.77), xlim=(0, 10), ylim=(0, 10))
        axes.set(xlabel="VDS (V)", ylabel="ID (A)", title=f"Output at Tj = {temperature} °C")
        axes.grid(alpha=0.3)
        curves = [_curve(axes, volts, current(volts, gate, temperature), gate) for gate in GATES]
        for gate in GATES:
            axes.text(9.8, current(10, gate, temperature) - 0.55, f"VGS = {gate} V", ha="right", fontsize=9)
        left = figure.bbox.width * 0.33 * at
        clicks.append({
            "x": _axis(axes, "x"), "y": _axis(axes, "y"), "parameter": {"name": "VGS (V)"}, "curves": curves,
            "source": {"title": axes.get_title()},
            "region": [left, 0, left + figure.bbox.width / 3, figure.bbox.height],
        })  # fmt: skip
    _save(figure, path)
    return clicks


def draw_chain(path):
    """Draw a take-off chart of three panels, and give its clicks."""
    figure = Figure((11, 5.6), DPI)
    boxes = (0.07, 0.11, 0.33, 0.8), (0.43, 0.11, 0.27, 0.8), (0.73, 0.11, 0.2, 0.8)
    first, second, third = every = [figure.add_axes(box, ylim=(0, 1200), yticklabels=[]) for box in boxes]
    first.set(xlim=(-20, 40), xlabel="Temperature (°C)", title="Altitude (m)")
    second.set(xlim=(1200, 900), xlabel="Mass (kg)", title="Follow the lines from the left")
    third.set(xlim=(-5, 15), xlabel="Headwind (m/s)", ylabel="Distance (m)", title="From 0")
    third.set_yticks(range(0, 1201, 200), range(0, 1201, 200))
    third.yaxis.set(ticks_position="right", label_position="right")
    for axes in every:
        axes.grid(alpha=0.3)
    second.axvline(1200, color="k", linewidth=3)
    third.axvline(0, color="k", linewidth=2)
    heat, mass, wind = np.linspace(-20, 40, 41), np.linspace(1200, 900, 41), np.linspace(-5, 15, 41)
    family = [_curve(first, heat, ground_roll(heat, altitude), altitude) for altitude in ALTITUDES]
    for altitude in ALTITUDES:
        first.text(30, ground_roll(30, altitude) + 15, str(altitude), ha="right", fontsize=9)
    panels = [
        {"kind": "family", "parameter": {"name": "Altitude (m)"}, "curves": family},
        {"kind": "guide", "reference": 1200, "curves": [_curve(second, mass, by_mass(own, mass)) for own in STARTS]},
        {"kind": "guide", "reference": 0, "curves": [_curve(third, wind, by_wind(own, wind)) for own in STARTS]},
    ]
    carried = _axis(third, "y")
    for mark in carried["marks"]:
        mark["pixel"][0] = _pixels(third, 15, 0)[0][0]
    _save(figure, path)
    panels = [panel | {"x": _axis(axes, "x")} for panel, axes in zip(panels, every, strict=True)]
    return {"chain": {"carried": carried, "panels": panels}}


def main():
    import chartfit
    from chartfit.workflows.functions.combining import combine

    image = FOLDER / "motor_map.png"
    chartfit.digitize(image, draw_map(image) | {"kind": "contours"}).save(image.with_suffix(".chartfit"))
    image = FOLDER / "transistor_panels.png"
    panels = [chartfit.digitize(image, clicks)._project for clicks in draw_panels(image)]
    chartfit.Project(combine(panels, None)).save(image.with_suffix(".chartfit"))
    image = FOLDER / "take_off_chain.png"
    chartfit.digitize(image, draw_chain(image)).save(image.with_suffix(".chartfit"))


if __name__ == "__main__":
    main()
