"""The public functions, and their results."""

from chartfit.api.functions import correlation, digitize, find, fit, load, transition
from chartfit.api.results import Correlation, Fit, Project

__all__ = ["Correlation", "Fit", "Project", "correlation", "digitize", "find", "fit", "load", "transition"]
