"""Line icons on a square of 24, drawn in the palette's text colour."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QIcon, QPainter, QPixmap
from PySide6.QtSvg import QSvgRenderer
from PySide6.QtWidgets import QApplication

from chartfit.gui.look import ACCENT

_LENS = "M4 10.5a6.5 6.5 0 1 0 13 0a6.5 6.5 0 1 0 -13 0M15.5 15.5L21 21M7.5 10.5h6"
_PATHS = {
    "open": "M3 19V5h6l2 2.5h8V11M3 19l3.5-8H22l-3.5 8z",
    "save": "M4 4h13l3 3v13H4zM8 4v5h7V4M7 20v-7h10v7",
    "undo": "M8 5L4 9l4 4M4 9h10a5 5 0 0 1 0 10h-4",
    "redo": "M16 5l4 4l-4 4M20 9H10a5 5 0 0 0 0 10h4",
    "zoom in": _LENS + "M10.5 7.5v6",
    "zoom out": _LENS,
    "whole": "M4 9V4h5M15 4h5v5M20 15v5h-5M9 20H4v-5",
    "Trace": "M3 19C13 19 10 5 21 5",
    "Points": "M3 18a1.5 1.5 0 1 0 3 0a1.5 1.5 0 1 0 -3 0M10 15a1.5 1.5 0 1 0 3 0a1.5 1.5 0 1 0 -3 0"
    "M17 6a1.5 1.5 0 1 0 3 0a1.5 1.5 0 1 0 -3 0",
    "Markers": "M3 14h6v6H3zM12 11l4-7l4 7zM15 15l5 5M20 15l-5 5",
    "Select": "M6 3v16l4.5-4l2.5 6l3-1.5l-2.5-5.5H19z",
    "tags": "M3 12l5-6h13v12H8zM9 12h.1",
    "doubt": "M3 12a9 9 0 1 0 18 0a9 9 0 1 0 -18 0M9.5 9.5a2.5 2.5 0 1 1 3.5 2.3c-1 .5-1 1-1 1.7M12 17h.1",
    "library": "M12 6C9 4 6 4 3 5v14c3-1 6-1 9 1c3-2 6-2 9-1V5c-3-1-6-1-9 1v14",
    "workbook": "M3 4h18v16H3zM3 9h18M3 14.5h18M9 9v11",
}
_APPLICATION = (
    f'<rect x="1" y="1" width="22" height="22" rx="5" fill="{ACCENT}"/><g fill="none" stroke-linecap="round">'
    '<path d="M5.5 5v13.5H19" stroke="white" stroke-width="1.3"/>'
    '<path d="M8 15.5C13 15.5 13 7 19 6.5" stroke="white" stroke-width="1.7"/></g>'
    '<g fill="#ffc033"><circle cx="8.5" cy="15.5" r="1.5"/><circle cx="13.2" cy="11.3" r="1.5"/>'
    '<circle cx="18.3" cy="6.7" r="1.5"/></g>'
)


def _drawn(shapes: str, sizes: tuple[int, ...]) -> QIcon:
    renderer = QSvgRenderer(f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 24 24">{shapes}</svg>'.encode())
    made = QIcon()
    for size in sizes:
        picture = QPixmap(size, size)
        picture.fill(Qt.GlobalColor.transparent)
        with QPainter(picture) as painter:
            renderer.render(painter)
        made.addPixmap(picture)
    return made


def icon(name: str) -> QIcon:
    colour = QApplication.palette().windowText().color().name()
    pen = f'fill="none" stroke="{colour}" stroke-width="1.7" stroke-linecap="round" stroke-linejoin="round"'
    return _drawn(f'<path d="{_PATHS[name]}" {pen}/>', (20, 30, 40, 80))


def application_icon() -> QIcon:
    return _drawn(_APPLICATION, (16, 32, 48, 64, 256))
