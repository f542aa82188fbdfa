"""Turn a printed chart into a formula that can be trusted. Only the names below are public."""

from typing import TYPE_CHECKING, Any

from chartfit.core.errors import InputError, RangeWarning

if TYPE_CHECKING:
    from chartfit.api import Correlation, Fit, Function, Project, correlation, digitize, find, fit, load, transition

__all__ = [
    "Correlation",
    "Fit",
    "Function",
    "InputError",
    "Project",
    "RangeWarning",
    "correlation",
    "digitize",
    "find",
    "fit",
    "load",
    "transition",
]


def __getattr__(name: str) -> Any:
    """Import a public name, and so numpy, only when it is needed, which keeps `chartfit --help` quick."""
    if name == "__version__":
        from chartfit.core.version import version

        return version()
    if name not in __all__:
        raise AttributeError(f"module 'chartfit' has no attribute {name!r}")
    from chartfit import api

    return getattr(api, name)


def __dir__() -> list[str]:
    return __all__
