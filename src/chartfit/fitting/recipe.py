"""What the user asked a fit to be."""

from dataclasses import dataclass, field, replace

OBJECTIVES = ("absolute", "relative", "log", "scaled", "perpendicular", "minimax", "robust")
TYPED, REGIMES = "formula", "regimes"
"""The models' names for a typed formula, and for laws that change at transitions."""
AUTO, INTERPOLATION = "auto", "interpolation"
ABOVE, BELOW = "above", "below"
JOINS = ("as-fitted", "continuous", "smooth")
MOST_COEFFICIENTS = 16
"""Of a formula that is searched for, unless the user says otherwise."""

Interval = tuple[float | None, float | None]


@dataclass(frozen=True)
class Recipe:
    """None leaves a choice to the data. The same recipe on the same data gives the same fit."""

    model: str | None = None
    formula: str | None = None
    inputs: tuple[str, ...] | None = None
    response: str | None = None
    log: tuple[str, ...] | None = None
    objective: str | None = None
    start: dict[str, float] = field(default_factory=dict)
    fix: dict[str, float] = field(default_factory=dict)
    bounds: dict[str, Interval] = field(default_factory=dict)
    compute: tuple[str, ...] = ()
    weights: str | None = None
    """A column of weights."""
    response_limits: Interval = (None, None)
    """What the response can physically be."""
    degree: int | None = None
    vary: int | None = None
    """The degree in the curve parameter of each coefficient of a one-curve form."""
    regimes: int | None = None
    join: str = "as-fitted"
    match: dict[str, str] = field(default_factory=dict)
    """A library entry's inputs, to the columns that hold them."""
    sigma: str | None = None
    """A column of each point's standard deviation."""
    through: tuple[dict[str, float], ...] = ()
    """Points that the formula must pass, by the names of their inputs and the response."""
    monotonic: tuple[str, ...] = ()
    """Inputs in which the formula may not turn."""
    group: str | None = None
    shared: tuple[str, ...] = ()
    separate: tuple[str, ...] = ()
    """Coefficients that have a value for each group. Naming the `shared` ones makes all others so."""
    side: str | None = None
    """Whether the fit must lie above or below all of its points."""
    map: bool = False
    """The curves are contours, whatever the chart says: the inputs are x and y, and the response is the parameter."""
    found: bool = False
    """The formula and its start come from the finder, so a refit stays near them."""

    @property
    def is_constrained(self) -> bool:
        return bool(self.through or self.monotonic or self.side)

    def unconstrained(self) -> "Recipe":
        return replace(self, through=(), monotonic=(), side=None)
