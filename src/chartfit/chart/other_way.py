"""Another way in which a traced curve may go on."""

from dataclasses import dataclass

from chartfit.core.arrays import Floats


@dataclass(frozen=True, eq=False)
class OtherWay:
    line: Floats
    """The whole curve as it would be, in the scan's pixels."""
    branch: Floats
    """The part of it from where it leaves the present trace."""
    chance: float
