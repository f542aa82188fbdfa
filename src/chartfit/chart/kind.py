"""What a chart's axes and curves mean."""

from enum import StrEnum


class Kind(StrEnum):
    LINES = "lines"
    """Each curve gives y from x, at its value of the parameter."""
    CONTOURS = "contours"
    """The parameter is the response, and each curve joins the places where it has that curve's value."""
    GUIDE = "guide"
    """A panel of a chain. A value enters at the reference line, and follows the curves from there."""
    POLAR = "polar"
    """x is the angle in degrees, and y the radius."""
    TERNARY = "ternary"
    """x and y are the first two shares in per cent, each marked from the third corner to its own."""
    BARS = "bars"
    """Each curve is a series, and each point the end of a bar. x counts the categories from 1, in any direction."""
    ERROR_BARS = "error-bars"

    @property
    def has_own_columns(self) -> bool:
        """Whether its points are listed otherwise than as x and y."""
        return self in (Kind.POLAR, Kind.TERNARY, Kind.BARS, Kind.ERROR_BARS)

    @property
    def has_square_grid(self) -> bool:
        return self not in (Kind.POLAR, Kind.TERNARY, Kind.BARS)
