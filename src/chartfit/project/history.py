"""Undo and redo. Snapshots share what they have in common, so keeping them all is cheap."""

from collections.abc import Hashable

from chartfit.project.document import Document


class History:
    def __init__(self, document: Document) -> None:
        self.document = document
        self._past: list[tuple[str, Document]] = []
        self._future: list[tuple[str, Document]] = []
        self._gesture: Hashable = None

    def apply(self, label: str, document: Document, gesture: Hashable = None) -> bool:
        """Make one named edit, if it changes anything. Successive edits of one `gesture` are undone together."""
        if document == self.document:
            return False
        if gesture is None or gesture != self._gesture:
            self._past.append((label, self.document))
        elif document == self._past[-1][1]:  # the gesture has come to nothing
            self._past.pop()
            gesture = None
        self.document, self._gesture = document, gesture
        self._future.clear()
        return True

    def amend(self, document: Document) -> None:
        """Add what follows from the last edit to it, so that one undo takes both back."""
        self.document = document

    def undo(self) -> None:
        self._move(self._past, self._future)

    def redo(self) -> None:
        self._move(self._future, self._past)

    def _move(self, source: list[tuple[str, Document]], target: list[tuple[str, Document]]) -> None:
        if source:
            label, document = source.pop()
            target.append((label, self.document))
            self.document, self._gesture = document, None

    @property
    def undo_label(self) -> str | None:
        return self._past[-1][0] if self._past else None

    @property
    def redo_label(self) -> str | None:
        return self._future[-1][0] if self._future else None
