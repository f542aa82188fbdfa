"""Polar, ternary and bar charts and points with error bars, with a known truth, as plotting programs draw them."""

from pathlib import Path

import numpy as np
from matplotlib import rc_context
from matplotlib.figure import Figure

CATEGORIES = ("North", "South", "East", "West", "Centre", "Coast")
SERIES = ("Steel", "Brass", "Glass")


def _saved(figure, seed):
    figure.savefig(path := Path(f"drawn{seed}.{'jpg' if seed % 5 == 4 else 'png'}"), dpi=(100, 120, 85)[seed % 3])
    return path


def draw_bars(seed):
    """Give the picture, and each series's values by category. Seeds vary the layout and the look."""
    dice = np.random.default_rng(seed)
    is_lying, is_stacked, look = (
        dice.random() < 0.35,
        dice.random() < 0.4,
        dice.choice(["colour"] * 3 + ["edged", "hatched"]),
    )
    names, count = SERIES[: dice.integers(1, 4)], dice.integers(3, 7)
    values, has_errors = dice.uniform(12, 90, (len(names), count)).round(1), not is_stacked and dice.random() < 0.3
    figure = Figure((7, 5), layout="constrained")
    axes, width = figure.add_subplot(), 0.6 if is_stacked else 0.8 / len(names)
    for at, (name, own) in enumerate(zip(names, values, strict=True)):
        places = np.arange(count) + (0 if is_stacked else (at - (len(names) - 1) / 2) * width)
        style = {"label": name} | ({"edgecolor": "k"} if look != "colour" else {})
        if look == "hatched":
            style |= (
                {"color": ("0.8", "0.4", "0.6")[at]}
                if is_stacked
                else {"color": ("w", "w", "0.4")[at], "hatch": ("///", "\\" * 3 if seed % 2 else "", "")[at]}
            )
        if has_errors:
            style |= {"xerr" if is_lying else "yerr": 0.1 * own, "capsize": 3}
        (axes.barh if is_lying else axes.bar)(places, own, width, values[:at].sum(axis=0) * is_stacked, **style)
    categories, numbers = (axes.yaxis, axes.xaxis) if is_lying else (axes.xaxis, axes.yaxis)
    categories.set_ticks(range(count), CATEGORIES[:count], rotation=0 if is_lying else dice.choice([0, 0, 0, 90]))
    numbers.set_label_text("Load (kN)")
    if dice.random() < 0.5:
        numbers.grid(color="0.85")
        axes.set_axisbelow(dice.random() < 0.5)
    if len(names) > 1:
        figure.legend(loc="outside right upper")
    truth = {name: dict(zip(CATEGORIES, own.tolist(), strict=False)) for name, own in zip(names, values, strict=True)}
    return _saved(figure, seed), truth


def draw_error_bars(seed):
    """Give the picture, and each series's rows of x, y, y_low and y_high."""
    dice = np.random.default_rng(seed)
    figure = Figure((7, 5), layout="constrained")
    axes, truth = figure.add_subplot(xlim=(0, 10), ylim=(0, 100), xlabel="Time (h)", ylabel="Yield (%)"), {}
    line, cap, is_open = dice.choice(["", "-", "--"]), dice.choice([0, 3, 5]), dice.random() < 0.3
    for at, name in enumerate(SERIES[: dice.integers(1, 3)]):
        x = np.linspace(1, 9, dice.integers(5, 9))
        y = 15 + 42 * at + 2.5 * x + dice.normal(0, 2, len(x))
        below, above = dice.uniform(4, 8, (2, len(x)))
        axes.errorbar(
            x, y, (below, above), 0.4 if seed % 4 == 0 else None, line + dice.choice(list("os^D")), capsize=cap,
            color="k" if seed % 2 and not at else None, mfc="w" if is_open else None, label=name, markersize=7,
        )  # fmt: skip
        truth[name] = np.column_stack([x, y, y - below, y + above])
    axes.grid(dice.random() < 0.4)
    axes.legend(loc="upper left")
    return _saved(figure, seed), truth


def pattern(degrees):
    """Give an antenna's gain in decibels."""
    return -12 + 8 * np.cos(np.radians(degrees)) + 3 * np.cos(np.radians(2 * degrees - 40))


def _pixels(figure, axes, places):
    figure.draw_without_rendering()
    return (axes.transData.transform(places) * (1, -1) + (0, figure.bbox.height)).tolist()


@rc_context({"path.snap": False})  # or the grid lies up to a pixel beside its values
def draw_polar(path, zero="N", direction=-1):
    """Draw the pattern, with -30 dB at the centre, and give its clicks."""
    figure, degrees = Figure((6, 6), dpi=100), np.arange(361.0)
    axes = figure.add_subplot(projection="polar")
    axes.set(ylim=(-30, 0), yticks=(-30, -20, -10, 0), theta_zero_location=zero, theta_direction=direction)
    axes.plot(np.radians(degrees), pattern(degrees), linewidth=2)
    figure.savefig(path)

    def at(*places):
        return _pixels(figure, axes, [(np.radians(angle), radius) for angle, radius in places])

    def marks(values, *places):
        return [{"pixel": pixel, "value": value} for pixel, value in zip(at(*places), values, strict=True)]

    polar = {
        "centre": np.mean(at((0, 0), (180, 0)), axis=0).tolist(),
        "radius": {"name": "Gain [dB]", "marks": marks((-20, 0), (90, -20), (90, 0))},
        "angle": {"marks": marks((0, 90), (0, 0), (90, 0))},
    }
    follow = at(*((angle, pattern(angle)) for angle in (0, 100, 200, 290, 359)))
    return {"polar": polar, "curves": [{"name": "Pattern", "follow": follow}]}


def solubility(water):
    """Give the share of ethanol, in per cent, at which two phases become one."""
    return 45 * (1 - ((water - 45) / 42) ** 2) * (1 - water / 250)


def draw_ternary(path, corners=((1, 0), (0.5, 0.866), (0, 0))):
    """Draw the solubility in a triangle with 100 % of each share at these corners, and give its clicks."""
    figure, corners, names = Figure((6.4, 6), dpi=100), np.array(corners), ("Water", "Ethanol", "Benzene")
    axes = figure.add_subplot(aspect=1, xlim=(-0.15, 1.15), ylim=(-0.15, 1.1))
    axes.set_axis_off()
    for corner, name in enumerate(names):
        own, one, other = np.roll(corners, -corner, axis=0)
        for share in np.arange(0, 1, 0.2):
            ends = share * own + (1 - share) * np.array([one, other])
            axes.plot(*ends.T, color="0.8" if share else "k", linewidth=0.7 if share else 1.2, zorder=2 - share)
        axes.text(own[0], own[1] + (0.05 if own[1] > 0 else -0.06), name, ha="center", va="center", size=12)
    water = np.linspace(6, 84, 79)
    line = np.column_stack([water, solubility(water), 100 - water - solubility(water)]) / 100 @ corners
    axes.plot(*line.T, linewidth=2, zorder=3)
    figure.savefig(path)
    marked = [{"name": name, "pixel": own} for name, own in zip(names, _pixels(figure, axes, corners), strict=True)]
    return {
        "ternary": {"corners": marked},
        "curves": [{"name": "Binodal", "follow": _pixels(figure, axes, line[::39])}],
    }
