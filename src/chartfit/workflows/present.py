"""A fit ready to show: its warnings, its tables of text, and its lines."""

from chartfit.fitting.diagnostics import summary
from chartfit.fitting.diagnostics.checks import distinct_warnings, warnings_of_values
from chartfit.fitting.diagnostics.sampling import between, sample_curves
from chartfit.fitting.diagnostics.verdict import judge
from chartfit.fitting.models.catalogue import SUMMARIES

__all__ = ["SUMMARIES", "between", "distinct_warnings", "judge", "sample_curves", "summary", "warnings_of_values"]
