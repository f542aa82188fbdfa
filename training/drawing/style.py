"""How a chart looks: a handbook's, a textbook's, a plotting program's, a spreadsheet's or a draughtsman's."""

import colorsys
import subprocess
from dataclasses import dataclass
from functools import cache

import numpy as np

from training.drawing.canvas import Colour, Marker, Pen
from training.drawing.dice import Dice

WHITE, BLACK = (255, 255, 255), (0, 0, 0)
_FONT_FAMILIES = (
    "Liberation Sans", "Liberation Serif", "Liberation Mono", "Nimbus Sans", "Nimbus Roman", "Nimbus Sans Narrow",
    "C059", "P052", "URW Bookman", "URW Gothic", "DejaVu Sans", "DejaVu Serif", "CMU Serif", "CMU Typewriter Text",
    "Carlito", "Open Sans", "Old Standard TT", "Routed Gothic", "osifont", "Comic Neue", "Humor Sans",
    "DkgHandwriting", "Breip",
)  # fmt: skip
_PALETTES = (
    "1f77b4 ff7f0e 2ca02c d62728 9467bd 8c564b e377c2 7f7f7f bcbd22 17becf",
    "4472c4 ed7d31 a5a5a5 ffc000 5b9bd5 70ad47 264478 9e480e",
    "0072bd d95319 edb120 7e2f8e 77ac30 4dbeee a2142f",
    "0000ff 008000 ff0000 00bfbf bf00bf bfbf00 000000",
    "000000 ff0000 0000ff 00cc00 ff00ff 00dddd",
    "f8766d 7cae00 00bfc4 c77cff cd9600 00a9ff",
)


@cache
def fonts() -> list[list[str]]:
    """The files of each family. README.md names their packages."""
    listed = (subprocess.check_output(["fc-list", "-f", "%{file}\n", name], text=True) for name in _FONT_FAMILIES)
    files = [sorted(path for path in paths.split("\n") if path.endswith((".ttf", ".otf"))) for paths in listed]
    if missing := [name for name, paths in zip(_FONT_FAMILIES, files, strict=True) if not paths]:
        raise SystemExit(f"These fonts are missing: {', '.join(missing)}. See training/README.md.")
    return files


def grey(level: float) -> Colour:
    return (round(level),) * 3


def mix(first: Colour, second: Colour, share: float) -> Colour:
    return tuple(round(a + (b - a) * share) for a, b in zip(first, second, strict=True))


def any_colour(dice: Dice) -> Colour:
    shades = colorsys.hsv_to_rgb(dice.between(0, 1), dice.between(0.55, 1), dice.between(0.45, 1))
    return tuple(round(255 * shade) for shade in shades)


def random_dashes(dice: Dice, width: float) -> tuple[float, ...]:
    """Round caps lengthen each dash by the line's width."""
    dash, gap = dice.spread(4, 30), width + dice.spread(2, 9) + width * dice.between(0, 1)
    return dice.pick((dash, gap), (dash, gap), (0.3, gap), (1.5 * dash, gap, 1, gap), (dash, gap, 1, gap, 1, gap))


def random_marker(dice: Dice, colour: Colour, radius: float, ground: Colour) -> Marker:
    return Marker(dice.pick(*"oooossd^^v+x*5"), radius, colour, dice.pick(colour, colour, ground, None))


@dataclass(frozen=True)
class Style:
    look: str
    paper: Colour
    ground: Colour
    """Inside the frame."""
    ink: Colour
    font: str
    text_size: float
    frame: Pen
    grid: Pen | None
    minor: Pen | None
    palette: list[Colour]
    line_width: float

    @property
    def is_scanned(self) -> bool:
        return self.look in ("handbook", "graph paper")


def random_style(dice: Dice, side: float) -> Style:
    look = dice.pick(
        *["handbook"] * 6,
        *["datasheet"] * 4,
        *["textbook"] * 4,
        *["program"] * 6,
        "sheet",
        "sheet",
        "ggplot",
        "dark",
        "graph paper",
    )
    paper, ground, ink = WHITE, WHITE, grey(dice.pick(0, 0, 30, 60))
    width = dice.spread(1.3, 5.5) if dice.chance(0.85) else dice.pick(0.8, 1, 1, 7, 9, 12)
    palette = [tuple(bytes.fromhex(code)) for code in dice.pick(*_PALETTES).split()]
    if dice.chance(0.25):
        ends = any_colour(dice), any_colour(dice)
        palette = dice.pick([any_colour(dice) for _ in range(9)], [mix(*ends, k) for k in np.linspace(0, 1, 8)])
    grid = Pen(grey(dice.between(120, 235)), dice.spread(0.7, 2.2))
    has_grid, has_minor = dice.chance(0.65), dice.chance(0.35)
    if look == "handbook":
        palette, has_grid, has_minor = [ink], dice.chance(0.75), dice.chance(0.5)
        grid = Pen(dice.pick(ink, ink, ink, grey(110)), max(min(width * dice.between(0.3, 1.05), 3.5), 0.7))
        paper = ground = dice.pick(WHITE, WHITE, WHITE, grey(225), (245, 238, 215))
    elif look == "datasheet":
        palette, has_grid, width = dice.pick([ink], [ink], [ink], palette), True, dice.spread(2, 7)
        grid = Pen(dice.pick(ink, ink, grey(130)), max(width * dice.between(0.25, 0.75), 0.9))
    elif look == "textbook":
        tint = any_colour(dice)
        palette, has_grid = [dice.pick(ink, tint, tint, grey(110), any_colour(dice))], dice.chance(0.85)
        ground = dice.pick(WHITE, WHITE, mix(WHITE, tint, dice.between(0.05, 0.25)))
        colour = dice.pick(mix(WHITE, tint, dice.between(0.3, 0.8)), grid.colour, grey(70), ink)
        grid = Pen(WHITE if ground != WHITE and dice.chance(0.3) else colour, dice.spread(0.7, 3.2))
    elif look == "sheet":
        ground, has_grid = dice.pick(WHITE, WHITE, WHITE, grey(192)), True
        grid = Pen(dice.pick(grey(217), grey(217), grey(134), BLACK), dice.spread(0.8, 2.2))
    elif look == "ggplot":
        ground, grid, has_grid = (
            dice.pick(grey(235), (234, 234, 242), (229, 236, 246)),
            Pen(WHITE, dice.between(1, 3)),
            True,
        )
    elif look == "dark":
        paper = ground = mix(BLACK, any_colour(dice), dice.between(0, 0.25))
        ink, grid = grey(230), Pen(grey(dice.between(50, 130)), grid.width)
        palette = [mix(colour, WHITE, 0.3) if sum(colour) else WHITE for colour in palette]
    elif look == "graph paper":
        paper = ground = mix(grey(dice.between(215, 255)), any_colour(dice), 0.05)
        palette, has_grid, has_minor = [dice.pick(grey(40), grey(90), (30, 40, 130))], True, True
        width, grid = (
            dice.spread(0.9, 3),
            Pen(mix(paper, any_colour(dice), dice.between(0.2, 0.7)), dice.spread(0.8, 1.8)),
        )
    if look in ("program", "handbook", "sheet") and dice.chance(0.3 if look == "program" else 0.1):
        grid = Pen(
            dice.pick(grid.colour, ink),
            grid.width,
            dice.pick((0.5, dice.between(3, 8)), (dice.between(3, 16), dice.between(5, 12))),
        )
    minor = Pen(
        mix(grid.colour, ground, dice.pick(0, 0, 0.4)), max(grid.width * dice.pick(1, 0.7, 0.5), 0.6), grid.dashes
    )
    frame = Pen(grid.colour if look in ("sheet", "textbook") and dice.chance(0.4) else ink, dice.spread(0.9, 4.5))
    family = dice.pick(*fonts()[:17]) if dice.chance(0.8) else dice.pick(*fonts()[17:])
    text_size = max(side * dice.spread(0.013, 0.055), 10)
    return Style(
        look, paper, ground, ink, dice.pick(*family), text_size, frame, grid if has_grid else None,
        minor if has_grid and has_minor else None, palette, width,
    )  # fmt: skip
