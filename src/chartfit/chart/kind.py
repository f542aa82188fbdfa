"""What a chart's curves mean."""

from enum import StrEnum


class Kind(StrEnum):
    LINES = "lines"
    """Each curve gives y from x, at its value of the parameter."""
    CONTOURS = "contours"
    """The parameter is the response, and each curve joins the places where it has that curve's value."""
    GUIDE = "guide"
    """A panel of a chain. A value enters at the reference line, and follows the curves from there."""
