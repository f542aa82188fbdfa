"""Where a chart comes from, and who has checked its reading."""

from dataclasses import dataclass

FIELDS = ("title", "figure", "page", "conditions", "checked_by")
"""What the user may type, as in clicks.json."""


@dataclass(frozen=True)
class Citation:
    title: str = ""
    figure: str = ""
    page: str = ""
    conditions: str = ""
    """What is printed on the chart and holds for all its curves, such as Tj = 25 °C."""
    checked_by: str = ""
    checked_mark: str = ""
    """The mark of the points that were checked."""

    @property
    def caption(self) -> str:
        """The figure and its title, as in “Figure 3: Output characteristics”."""
        figure = f"Figure {self.figure}" if self.figure[:1].isdigit() else self.figure
        return ": ".join(filter(None, [figure, self.title]))

    @property
    def words(self) -> str:
        """All that is known of the source, in sentences."""
        place = ", ".join(filter(None, [self.caption.rstrip("."), self.page and f"page {self.page}"]))
        parts = [place[:1].upper() + place[1:], self.conditions and f"Conditions: {self.conditions.rstrip('.')}"]
        return " ".join(f"{part}." for part in parts if part)
