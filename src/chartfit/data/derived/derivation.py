"""All that may be asked of an equation before it is used, in the order in which that is done."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from chartfit.data.derived.converted import in_units
from chartfit.data.derived.inverse import inverse_of
from chartfit.data.derived.outside import with_outside
from chartfit.data.derived.slope import slope_of
from chartfit.data.equation import Equation, Outside


@dataclass(frozen=True)
class Derivation:
    units: Mapping[str, str] = field(default_factory=dict)
    solve: str | None = None
    derivative: str | None = None
    outside: str = Outside.EXTRAPOLATE

    @property
    def changes_nothing(self) -> bool:
        return self == Derivation()

    def of(self, equation: Equation) -> Equation:
        """Convert the units, solve for an input, take a slope, and last say what holds outside the region."""
        equation = in_units(equation, self.units)
        equation = inverse_of(equation, self.solve) if self.solve else equation
        equation = slope_of(equation, self.derivative) if self.derivative else equation
        return with_outside(equation, self.outside)
