"""The public functions, and their results."""

from chartfit.api.evaluable import Function
from chartfit.api.functions import correlation, digitize, find, fit, load, transition
from chartfit.api.project import Project
from chartfit.api.results import Correlation, Fit

__all__ = ["Correlation", "Fit", "Function", "Project", "correlation", "digitize", "find", "fit", "load", "transition"]
