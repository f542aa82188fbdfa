"""The public functions and their results. The command line goes through them too."""

from chartfit.api.fitting import find, fit, load, transition
from chartfit.api.results import Correlation, Fit, Project, correlation

__all__ = ["Correlation", "Fit", "Project", "correlation", "find", "fit", "load", "transition"]
