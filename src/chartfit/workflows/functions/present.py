"""A fit ready to show: its warnings, its errors, its tables of text, and its lines."""

from chartfit.fitting.assemblies.path import WorkedPath, is_of_chain, worked_path
from chartfit.fitting.diagnostics import accuracy, summary
from chartfit.fitting.diagnostics.checks import notes_on, warnings_of_values
from chartfit.fitting.diagnostics.sampling import between, curve_colours, region_patches, sample_curves
from chartfit.fitting.diagnostics.verdict import judge
from chartfit.fitting.maps.drawing import draw_map
from chartfit.fitting.models.catalogue import SUMMARIES

__all__ = [
    "SUMMARIES",
    "WorkedPath",
    "accuracy",
    "between",
    "curve_colours",
    "draw_map",
    "is_of_chain",
    "judge",
    "notes_on",
    "region_patches",
    "sample_curves",
    "summary",
    "warnings_of_values",
    "worked_path",
]
