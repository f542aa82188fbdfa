"""Messages that must not be missed. Each stays, whatever else happens, until it is answered."""

from collections.abc import Callable, Mapping

from PySide6.QtWidgets import QWidget

from chartfit.gui.widgets import Banner, column


class Alerts(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.banners: dict[str, Banner] = {}
        self._column = column()
        self._column.setSpacing(0)
        self.setLayout(self._column)

    def say(self, topic: str, text: str, actions: Mapping[str, Callable[[], object]] | None = None) -> None:
        """Show a message in place of the topic's earlier one. An empty text only removes that."""
        if topic not in self.banners and text:
            self.banners[topic] = Banner()
            self._column.addWidget(self.banners[topic])
        if topic in self.banners:
            self.banners[topic].say(text, actions)

    @property
    def messages(self) -> list[str]:
        return [banner.text.text() for banner in self.banners.values() if not banner.isHidden()]
