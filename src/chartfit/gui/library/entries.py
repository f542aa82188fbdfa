"""The library's entries under their topics, each with a tick for comparing."""

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtWidgets import QListWidget, QListWidgetItem

from chartfit.correlations import library
from chartfit.correlations.entry import Entry
from chartfit.data.equation import Equation

_NAME = Qt.ItemDataRole.UserRole


class EntryList(QListWidget):
    def __init__(self) -> None:
        super().__init__()
        self._entries: dict[str, Entry] = {}
        self.setAccessibleName("Entries")
        self.setWordWrap(True)
        self.setSpacing(1)
        self.setTextElideMode(Qt.TextElideMode.ElideNone)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)

    def fill(self, entries: list[Entry]) -> None:
        ticked, current = self.ticked(), self.entry
        with QSignalBlocker(self):
            self.clear()
            self._entries = {entry.name: entry for entry in entries}
            for topic, topic_entries in library.by_topic(entries).items():
                self._add_heading(topic)
                for entry in topic_entries:
                    item = QListWidgetItem(entry.equation.title, self)
                    item.setData(_NAME, entry.name)
                    item.setCheckState(Qt.CheckState.Checked if entry.name in ticked else Qt.CheckState.Unchecked)
        items = self._items()
        self.setCurrentItem(items.get(current.name if current else "") or next(iter(items.values())))

    def _add_heading(self, topic: str) -> None:
        item, font = QListWidgetItem(topic, self), self.font()
        font.setBold(True)
        item.setFont(font)
        item.setFlags(Qt.ItemFlag.NoItemFlags)
        item.setForeground(self.palette().link())

    def _items(self) -> dict[str, QListWidgetItem]:
        return {item.data(_NAME): item for item in map(self.item, range(self.count())) if item.data(_NAME)}

    @property
    def entry(self) -> Entry | None:
        return self._entries.get(self.currentItem().data(_NAME)) if self.currentItem() else None

    def ticked(self) -> dict[str, Equation]:
        items = self._items().items()
        return {
            name: self._entries[name].equation for name, item in items if item.checkState() == Qt.CheckState.Checked
        }

    def filter(self, words: str) -> None:
        matching = [entry for entry in self._entries.values() if library.mentions(entry, words)]
        names, topics = {entry.name for entry in matching}, {entry.topic for entry in matching}
        for item in map(self.item, range(self.count())):
            item.setHidden(item.data(_NAME) not in names if item.data(_NAME) else item.text() not in topics)
        if matching and self.entry not in matching:
            self.setCurrentItem(self._items()[matching[0].name])
