"""One warning."""

from dataclasses import dataclass


@dataclass(frozen=True)
class FitWarning:
    kind: str
    message: str
    span: tuple[str, float, float] | None = None
    """Where it applies: an input's symbol, from and to."""
