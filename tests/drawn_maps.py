"""Contour maps with a known truth, as plotting programs draw them."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

COLOURS = ("viridis", "jet", "RdYlGn_r", "coolwarm", "plasma", "Blues", "turbo")


@dataclass(frozen=True)
class DrawnMap:
    seed: int
    kind: str
    """"lines", "filled" or "smooth"."""

    def truth(self, speed, torque):
        """A tilted hill."""
        x, y, tilt, width = np.random.default_rng(self.seed).uniform((0.35, 0.35, -0.6, 0.9), (0.7, 0.65, 0.6, 1.6))
        u, v = speed / 6000 - x, torque / 200 - y
        return 50 + 46 * np.exp(-2.2 * (u**2 + width * v**2 + 2 * tilt * u * v))

    def save(self, stem="map"):
        dice = np.random.default_rng(self.seed)
        figure = Figure((7, 5.4), dpi=dice.choice([100, 130]), layout="constrained")
        axes = figure.add_subplot(xlabel="Speed (rpm)", ylabel="Torque (Nm)")
        speed, torque = np.meshgrid(np.linspace(0, 6000, 200), np.linspace(0, 200, 200))
        heights, colours = self.truth(speed, torque), COLOURS[self.seed % len(COLOURS)]
        if self.kind == "lines":
            look = {"colors": "k"} if self.seed % 2 else {"cmap": "viridis"}
            axes.clabel(axes.contour(speed, torque, heights, np.arange(60, 96, 5), **look), fmt="%d")
            axes.grid(alpha=0.3)
        else:
            if self.kind == "smooth":
                shown = axes.pcolormesh(speed, torque, heights, cmap=colours)
            else:
                shown = axes.contourf(speed, torque, heights, dice.choice([8, 12, 20]), cmap=colours)
            if self.seed % 2:
                axes.clabel(axes.contour(speed, torque, heights, 5, colors="k", linewidths=0.6), fmt="%d")
            figure.colorbar(shown, label="Efficiency (%)", location="bottom" if self.seed % 4 == 2 else "right")
        figure.savefig(path := Path(f"{stem}.{'jpg' if self.seed % 3 == 1 else 'png'}"))
        return path

    def miss(self, fit):
        """Give the largest miss at points within the levels from 65 to 95, and the share of them that is covered."""
        speed, torque = np.random.default_rng(0).uniform((200, 7), (5800, 193), (300, 2)).T
        used = (self.truth(speed, torque) > 65) & (self.truth(speed, torque) < 95)
        speed, torque = speed[used], torque[used]
        covered = fit.covers(speed, torque)
        misses = abs(fit.with_outside("nan")(speed, torque) - self.truth(speed, torque))
        return float(np.nanmax(misses)), float(covered.mean())
