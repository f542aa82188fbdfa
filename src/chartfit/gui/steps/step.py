"""What every step has."""

from PySide6.QtWidgets import QWidget

from chartfit.gui.tools.tool import Tool
from chartfit.workflows.editing.session import Session


class Step(QWidget):
    title = ""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session = session
        self.tool = Tool(session)

    @property
    def applies(self) -> bool:
        return self.session.source is not None

    @property
    def done(self) -> bool:
        raise NotImplementedError

    @property
    def hint(self) -> str:
        """What to do next, in one sentence."""
        raise NotImplementedError

    def refresh(self) -> None:
        raise NotImplementedError
