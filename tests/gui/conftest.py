import pytest
from PySide6.QtWidgets import QApplication
from user import ManualExecutor, User

from chartfit.gui.window import Window


@pytest.fixture(autouse=True)
def quick_first_model(request, monkeypatch):
    """A search after every edit would slow down all the tests that are not about the choice of a model."""
    if not request.node.get_closest_marker("with_auto"):
        monkeypatch.setattr("chartfit.workflows.editing.session.FIRST_MODEL", None)


@pytest.fixture
def new_user(qtbot):
    windows = []

    def start(executor=None):
        windows.append(window := Window(executor))
        window.resize(1366, 740)
        with qtbot.waitActive(window):
            window.show()
            window.activateWindow()
        return User(window, executor and QApplication.processEvents)

    yield start
    for window in windows:
        window.session.jobs.shut_down()
        window.session.saved = window.session.document
        if window.library:
            window.library.close()
        window.hide()  # so that half-typed text asks no question
        window.session.saved = window.session.document
        assert window.close()
        window.deleteLater()
    assert not [widget for widget in QApplication.topLevelWidgets() if widget.isVisible()]


@pytest.fixture
def user(new_user):
    return new_user()


@pytest.fixture
def jobs():
    return ManualExecutor()


@pytest.fixture
def hasty(new_user, jobs):
    """A user who never waits. The test ends the `jobs`."""
    return new_user(jobs)
