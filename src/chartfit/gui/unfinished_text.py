"""What is still being typed, which counts as work too."""

from PySide6.QtWidgets import QWidget

from chartfit.gui.steps.formula_edit import FormulaEdit
from chartfit.gui.widgets import Field


def commit_typing(window: QWidget) -> bool:
    """Hand every unfinished text over to the document. Return False if one is refused."""
    editors: list[Field | FormulaEdit] = [*window.findChildren(Field), *window.findChildren(FormulaEdit)]
    editors = [editor for editor in editors if editor.window() is window and editor.isVisible()]
    for editor in editors:
        editor.commit()
    return not any(editor.refused for editor in editors)
