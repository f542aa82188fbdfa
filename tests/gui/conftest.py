import pytest
from PySide6.QtWidgets import QApplication
from user import User

from chartfit.gui.window import Window


@pytest.fixture
def user(qtbot):
    window = Window()
    window.resize(1366, 740)
    with qtbot.waitActive(window):
        window.show()
        window.activateWindow()
    yield User(window)
    window.session.saved = window.session.document
    if window.library:
        window.library.close()
    assert window.close()
    assert not [widget for widget in QApplication.topLevelWidgets() if widget.isVisible()]
    window.deleteLater()
