"""A chart while it is drawn: its canvas, style and frame, and the words that go on it."""

from dataclasses import dataclass

import numpy as np

from training.drawing.canvas import Canvas, Colour
from training.drawing.dice import Dice
from training.drawing.style import Style

_WORDS = """flow rate pressure drop temperature ratio coefficient Reynolds number efficiency velocity current voltage
load factor stress strain Mach angle of attack for the and limit curve data test theory laminar turbulent Fig. Note:
see Table (kPa) [mm] (%) m/s °C Hz W/m²K Nu Pr Re α β θ η λ Δp L/D r/d σ = = 0.5 10 25 1.0 10³ (a) (b) / – ×""".split()  # noqa: SIM905
_NAMES = ("Pr", "Re", "D/d", "T", "M", "k", "L/b", "W", "V", "α", "ζ", "Bi", "n", "VGS", "r/R", "S", "J", "C")


@dataclass(frozen=True)
class Sheet:
    canvas: Canvas
    dice: Dice
    style: Style
    corner: np.ndarray
    """The frame's top left."""
    extent: np.ndarray

    def to_pixels(self, shares: np.ndarray) -> np.ndarray:
        """From the unit square, with y upwards."""
        return self.corner + (np.asarray(shares) * (1, -1) + (0, 1)) * self.extent

    def somewhere(self, margin: float = 0.1) -> np.ndarray:
        return self.to_pixels(self.dice.random.uniform(margin, 1 - margin, 2))

    def phrase(self, most_words: int = 4) -> str:
        text = " ".join(self.dice.pick(*_WORDS) for _ in range(self.dice.count(1, most_words)))
        return text.upper() if self.style.is_scanned and self.dice.chance(0.5) else text

    def curve_labels(self, count: int) -> list[str]:
        dice = self.dice
        name, unit = dice.pick(*_NAMES), dice.pick("", "", "", "°", " V", "%", " °C", " lbs", " kPa")
        step, named = dice.pick(0.001, 0.05, 0.1, 0.25, 1, 1, 5, 10, 100, 500), dice.pick(0, 0, 1, 1, count)
        if dice.chance(0.12):
            return [self.phrase(2) for _ in range(count)]
        if dice.chance(0.08):
            return [f"({index + 1})" for index in range(count)]
        if dice.chance(0.15):
            return [f"{-step * (index + 1):.4g}{unit}" for index in range(count)]
        if dice.chance(0.06):
            return [f".{5 * (index + 1):02}" for index in range(count)]
        return [f"{name} = " * (index < named) + f"{step * (index + 1):.4g}{unit}" for index in range(count)]

    def width_of(self, text: str, scale: float = 1) -> float:
        return self.canvas.text_width(text, self.style.font, self.style.text_size * scale)

    def write(
        self, text: str, middle: np.ndarray, scale: float = 1, angle: float = 0, colour: Colour | None = None,
        *, backed: bool = False,
    ) -> None:  # fmt: skip
        style = self.style
        backdrop = style.ground if backed else None
        self.canvas.write(
            text, np.asarray(middle), style.font, style.text_size * scale, colour or style.ink, angle, backdrop
        )
