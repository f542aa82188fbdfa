"""Fits and library entries, as the public functions return them."""

from __future__ import annotations

from pathlib import Path
from typing import Any, NotRequired, TypedDict, cast

from chartfit.api.evaluable import Evaluable, FilePath, Function
from chartfit.core.wording import counted
from chartfit.data.derived.derivation import Derivation
from chartfit.data.equation import Equation
from chartfit.workflows.exporting import export
from chartfit.workflows.files.protection import SourceFile, require_no_input
from chartfit.workflows.functions.fit import DetachedFit, Fitted


class Coefficient(TypedDict):
    value: float
    stderr: float | None
    low: float | None
    high: float | None
    fixed: NotRequired[bool]


class WarningEntry(TypedDict):
    kind: str
    message: str
    curve: NotRequired[str | None]
    cause: NotRequired[str]
    place: NotRequired[list[float] | None]
    chance: NotRequired[float]


class Correlation(Evaluable):
    """A published formula from the library. Call it with its inputs.

    Examples
    --------
    >>> chartfit.correlation("kunz-yerazunis")
    <Correlation kunz-yerazunis>
    """

    def __init__(self, name: str, equation: Equation, files: tuple[SourceFile, ...] = ()) -> None:
        self.name, self._published, self._files = name, equation, files

    @property
    def _content(self) -> Equation:
        return self._published

    def _derived(self, derivation: Derivation) -> Function:
        return Function(export.Derived(derivation.of(self._published), self._published, self._files))

    def export(self, path: FilePath) -> None:
        require_no_input(Path(path), self._files)
        super().export(path)

    def _repr_latex_(self) -> str | None:
        """Show the formula in a notebook."""
        return export.to_notebook(self._equation)

    def __repr__(self) -> str:
        return f"<Correlation {self.name}>"


class Fit(Evaluable):
    """A fitted formula. Call it with its inputs.

    Examples
    --------
    >>> round(area(d=4), 6)
    12.0
    """

    def __init__(self, fitted: Fitted | DetachedFit) -> None:
        self._fitted = fitted

    @property
    def _content(self) -> Fitted | DetachedFit:
        return self._fitted

    def to_dict(self) -> dict[str, Any]:
        """Give what `chartfit fit --json` prints.

        Examples
        --------
        >>> area.to_dict()["model"]
        'power-law'
        """
        return self._fitted.to_dict()

    @property
    def coefficients(self) -> dict[str, Coefficient]:
        """Each coefficient's `value`, its `stderr`, and the `low` and `high` end of its 95 % interval.

        Examples
        --------
        >>> [round(own["value"], 6) for own in area.coefficients.values()]
        [0.75, 2.0]
        """
        return cast("dict[str, Coefficient]", self.to_dict()["coefficients"])

    @property
    def formula(self) -> str | None:
        """A Python expression for the response, in the inputs and the coefficients. An interpolation has none.

        Examples
        --------
        >>> "d" in area.formula
        True
        """
        return cast("str | None", self.to_dict()["formula"])

    @property
    def statistics(self) -> dict[str, float | None]:
        """The deviations from the points, as in `to_dict`.

        Examples
        --------
        >>> area.statistics["max_share_of_range"] < 1e-9
        True
        """
        return cast("dict[str, float | None]", self.to_dict()["statistics"])

    @property
    def warnings(self) -> list[WarningEntry]:
        """What may be wrong with the fit, each with its `kind` and `message`.

        Examples
        --------
        >>> area.warnings
        []
        """
        return cast("list[WarningEntry]", self.to_dict()["warnings"])

    def rounded(self) -> Fit:
        """Give this fit with the fewest digits in each coefficient that keep its accuracy.

        Examples
        --------
        >>> [own["value"] for own in area.rounded().coefficients.values()]
        [0.75, 2.0]
        """
        return Fit(export.round_fit(self._fitted))

    def _repr_latex_(self) -> str | None:
        """Show the formula in a notebook."""
        return export.to_notebook(self._equation)

    def __repr__(self) -> str:
        if isinstance(self._fitted, DetachedFit):
            return f"<Fit {self._fitted.solution.model}, without its points>"
        fit = self._fitted.result
        return f"<Fit {fit.model}, {counted(len(fit.free), 'coefficient')}, {fit.deviations.mean_percent:.3g} %>"
