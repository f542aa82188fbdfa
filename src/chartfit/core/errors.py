"""The errors that reach the user as a message instead of a traceback."""


class InputError(ValueError):
    """Something the user gave cannot be used. The message names the place, the cause and the way out."""


class RangeWarning(UserWarning):
    """A point lies outside the region that the data covers, so its result is an extrapolation."""
