"""Every built-in model, by name."""

from collections.abc import Callable
from dataclasses import dataclass

from chartfit.fitting.dataset import Dataset
from chartfit.fitting.models import blends
from chartfit.fitting.models.form import Form
from chartfit.fitting.recipe import Recipe


@dataclass(frozen=True)
class Model:
    summary: str
    build: Callable[[Dataset, Recipe], Form]
    guesses_scales: bool = False
    """On a table that names no log scales, it takes them from the data."""
    in_logs: bool = False
    """Its default objective is `log` whatever the response's scale."""


MODELS = {
    "arctan-blend": Model(
        "Two straight lines joined by an arctan step; 16 coefficients for a family", blends.blend, True
    ),
}


def default_model(dataset: Dataset) -> str:
    return "arctan-blend"
