"""What every function can do, whether it was fitted, published, or made from another."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Literal, cast, overload
from warnings import warn

import numpy as np
from numpy.typing import ArrayLike

from chartfit.core.arrays import Floats, Mask
from chartfit.core.errors import InputError, RangeWarning
from chartfit.core.wording import counted, listing
from chartfit.data.derived.derivation import Derivation
from chartfit.data.equation import Equation, Outside
from chartfit.data.inversion import solve_for
from chartfit.workflows.exporting import export

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FilePath = str | os.PathLike[str]
Scalar = float | str | None


class Evaluable:
    """Anything that stands for one equation. Attributes that start with an underscore are the program's own."""

    @property
    def _content(self) -> export.Content:
        raise NotImplementedError

    @property
    def _equation(self) -> Equation:
        return export.equation_of(self._content)

    @overload
    def __call__(self, /, *in_order: Scalar, **inputs: Scalar) -> float: ...  # type: ignore[overload-overlap]
    @overload
    def __call__(self, /, *in_order: ArrayLike | None, **inputs: ArrayLike | None) -> Floats: ...
    def __call__(self, /, *in_order: ArrayLike | None, **inputs: ArrayLike | None) -> float | Floats:
        """Evaluate the response: a float for scalars, an array for arrays, and masked where an input is.

        A point outside the data's region gives a `RangeWarning`, and each of a fit's own warnings a `UserWarning`.

        Parameters
        ----------
        *in_order, **inputs
            The inputs, in the order of `units` or by symbol: numbers, arrays that broadcast together, pint
            quantities, or text such as "12 mm".

        Examples
        --------
        >>> film(1000, 20) == film(Re=1000, Pr=20)
        True
        """
        inputs = self._by_name(in_order, inputs)
        values = self._equation.bind(inputs)
        result = self._equation.evaluate(values)
        self._warn(values)
        if any(map(np.ma.isMaskedArray, inputs.values())):
            return cast("Floats", np.ma.masked_invalid(result))
        return result if result.ndim else float(result)

    def _by_name(
        self, in_order: Sequence[ArrayLike | None], inputs: Mapping[str, ArrayLike | None]
    ) -> dict[str, ArrayLike | None]:
        symbols = [entry.symbol for entry in self._equation.inputs]
        if len(in_order) > len(symbols):
            raise InputError(f"It takes {counted(len(symbols), 'input')}, {listing(symbols)}, not {len(in_order)}.")
        if twice := [symbol for symbol in symbols[: len(in_order)] if symbol in inputs]:
            raise InputError(f"{twice[0]} is given twice.")
        return {**dict(zip(symbols, in_order, strict=False)), **inputs}

    def _warn(self, values: dict[str, Floats]) -> None:
        if self._equation.outside == Outside.EXTRAPOLATE:
            for message in self._equation.range_warnings(values):
                warn(message, RangeWarning, stacklevel=3)
        for message in self._equation.caveats_at(values):
            warn(message, stacklevel=3)

    @property
    def units(self) -> dict[str, str]:
        """Each symbol's unit, or "" for none: the inputs in their order, and last the response.

        Examples
        --------
        >>> area.units
        {'d': 'mm', 'A': 'mm2'}
        """
        quantities = [*(entry.quantity for entry in self._equation.inputs), self._equation.response]
        return {quantity.symbol: quantity.unit for quantity in quantities}

    def covers(self, /, *in_order: ArrayLike | None, **inputs: ArrayLike | None) -> bool | Mask:
        """Test whether points lie in the region that the data covers.

        Parameters
        ----------
        *in_order, **inputs
            The inputs, as for a call.

        Examples
        --------
        >>> film.covers(Re=[1e3, 1e9], Pr=20)
        array([ True, False])
        """
        values = self._equation.bind(self._by_name(in_order, inputs), must_be_possible=False)
        is_covered = self._equation.covers(values)
        return is_covered if is_covered.ndim else bool(is_covered)

    def solve(self, unknown: str, response: float, /, **inputs: Scalar) -> list[float]:
        """Find every value of one input, within its range, that gives this response.

        Parameters
        ----------
        unknown
            The input's symbol.
        response
            The value that it must give.
        **inputs
            The other inputs.

        Examples
        --------
        >>> len(film.solve("Re", film(100, 1) * 0.9, Pr=1))
        2
        """
        solutions = solve_for(self._equation, unknown, response, inputs)
        if self._equation.region.outline or self._equation.caveats:
            self._warn(self._equation.bind({**inputs, unknown: solutions}))
        return solutions

    def inverse(self, unknown: str) -> Function:
        """Make the function that gives one input from the response and the other inputs.

        The response takes that input's place. Where there are several answers, an `InputError` names the place.

        Parameters
        ----------
        unknown
            The input's symbol.

        Examples
        --------
        >>> area.inverse("d")(A=[12, 27]).round(6)
        array([4., 6.])
        """
        return self._derived(Derivation(solve=unknown))

    def derivative(self, name: str) -> Function:
        """Make the function that gives the slope by one input.

        Parameters
        ----------
        name
            The input's symbol.

        Examples
        --------
        >>> round(area.derivative("d")(4), 6)
        6.0
        """
        return self._derived(Derivation(derivative=name))

    def in_units(self, /, **units: str) -> Function:
        """Make the same function, taking and giving other units.

        Parameters
        ----------
        **units
            A unit for any input or the response, by symbol.

        Examples
        --------
        >>> round(area.in_units(d="cm", A="cm2")(0.4), 6)
        0.12
        """
        if wrong := [name for name, unit in units.items() if not isinstance(unit, str)]:
            raise InputError(f'Give the unit of {wrong[0]} as text, such as "K".')
        return self._derived(Derivation(units=units))

    def with_outside(self, outside: Literal["extrapolate", "clamp", "nan"]) -> Function:
        """Make the same function, with another answer outside the region that the data covers.

        Parameters
        ----------
        outside
            "extrapolate" goes on with the formula, and warns. "clamp" gives the value at the region's edge.
            "nan" gives NaN, also for an element at which the formula is not defined. Neither warns.

        Examples
        --------
        >>> area.with_outside("nan")([4, 100]).round(6)
        array([12., nan])
        """
        return self._derived(Derivation(outside=outside))

    def _derived(self, derivation: Derivation) -> Function:
        return Function(export.derive(self._content, derivation.of))

    def plot(self) -> Figure:
        """Draw a fit's points and deviations, or else the function over its range, as a Matplotlib figure.

        Examples
        --------
        >>> area.plot().savefig("area.png")
        """
        return export.plot(self._content)

    def export(self, path: FilePath) -> None:
        """Write a workbook, source code, a figure or a report; of a fit or a project, also a project.

        Parameters
        ----------
        path
            Its extension chooses the format.

        Examples
        --------
        >>> film.export("film.xlsx")
        """
        export.export(self._content, Path(path))


class Function(Evaluable):
    """What `inverse`, `derivative`, `in_units` and `with_outside` return. It has those methods too.

    Examples
    --------
    >>> area.in_units(d="m").with_outside("clamp")
    <Function A(d)>
    """

    def __init__(self, derived: export.Derived) -> None:
        self._derivation = derived

    @property
    def _content(self) -> export.Content:
        return self._derivation

    def __repr__(self) -> str:
        *inputs, response = self.units
        return f"<Function {response}({', '.join(inputs)})>"
