"""Starts the window, and keeps it alive through an unexpected error."""

import contextlib
import datetime
import os
import sys
import traceback
from importlib.metadata import version
from pathlib import Path
from types import TracebackType
from typing import TYPE_CHECKING

from chartfit.core.errors import InputError
from chartfit.core.folders import user_folder

if TYPE_CHECKING:
    from chartfit.gui.window import Window


def run(file: Path | None) -> int:
    screens = ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")
    if sys.platform == "linux" and not any(map(os.environ.get, screens)):
        raise InputError("There is no display for the window. `chartfit --help` lists the commands that need none.")
    try:
        from PySide6.QtWidgets import QApplication
    except ImportError as error:
        raise InputError(
            f"The window needs system libraries that are missing ({error}). The README lists them."
        ) from None
    from chartfit.gui.look import SYSTEM, choose_appearance
    from chartfit.gui.settings import settings
    from chartfit.gui.window import Window

    application = QApplication.instance() or QApplication(["chartfit"])
    application.setApplicationName("chartfit")
    application.setApplicationVersion(version("chartfit"))
    choose_appearance(str(settings().value("appearance", SYSTEM)))
    window = Window()
    sys.excepthook = lambda kind, error, trace: report_error(window, error, trace)
    window.show()
    if file:
        window.files.open(file)
    return application.exec()


def report_error(window: "Window", error: BaseException, trace: TracebackType | None) -> None:
    from PySide6.QtCore import QUrl
    from PySide6.QtGui import QDesktopServices

    if isinstance(error, InputError):
        window.session.tell(str(error))
        return
    if isinstance(error, KeyboardInterrupt):
        window.close()
        return
    log = user_folder() / "errors.log"
    with contextlib.suppress(OSError):
        log.parent.mkdir(parents=True, exist_ok=True)
        with log.open("a", encoding="utf-8", errors="replace") as stream:
            stream.write(f"\n{datetime.datetime.now():%Y-%m-%d %H:%M:%S}\n")
            traceback.print_exception(type(error), error, trace, file=stream)
    with contextlib.suppress(Exception):
        window.recovery.save_now()
    window.alerts.say(
        "error",
        f"Something went wrong inside chartfit ({type(error).__name__}). Your work is kept, and you can save it.",
        {"Show the log": lambda: QDesktopServices.openUrl(QUrl.fromLocalFile(log))},
    )
