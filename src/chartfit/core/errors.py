"""The errors that reach the user as a message instead of a traceback."""


class InputError(ValueError):
    """Something the user gave cannot be used. The message names the place, the cause and the way out.

    Examples
    --------
    >>> film(Re=1000)
    Traceback (most recent call last):
    chartfit.core.errors.InputError: Pr is missing. Give a value such as Pr=20.
    """


class RangeWarning(UserWarning):
    """A point lies outside the region that the data covers, so its result is an extrapolation.

    Examples
    --------
    >>> import warnings
    >>> with warnings.catch_warnings(action="ignore", category=chartfit.RangeWarning):
    ...     guess = film(1e9, 20)
    """
