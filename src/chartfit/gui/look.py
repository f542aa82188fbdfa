"""Light and dark. Widgets name a `look`, and this style sheet says what that is."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QGuiApplication, QPalette
from PySide6.QtWidgets import QApplication, QWidget

SYSTEM, LIGHT, DARK = "system", "light", "dark"
ACCENT = "#0072b2"

_Role = QPalette.ColorRole
_COLOURS = {  # light, dark
    _Role.Window: ("#f4f5f7", "#26292e"),
    _Role.Base: ("#ffffff", "#1a1c20"),
    _Role.AlternateBase: ("#f0f2f5", "#23262b"),
    _Role.Button: ("#f4f5f7", "#383c43"),
    _Role.Mid: ("#c9cdd3", "#4a4f58"),
    _Role.ToolTipBase: ("#ffffff", "#383c43"),
    _Role.PlaceholderText: ("#6f757d", "#969ca6"),
    _Role.Highlight: (ACCENT, ACCENT),
    _Role.HighlightedText: ("#ffffff", "#ffffff"),
    _Role.Link: (ACCENT, "#56b4e9"),
    **dict.fromkeys((_Role.WindowText, _Role.Text, _Role.ButtonText, _Role.ToolTipText), ("#1c1f23", "#e8eaed")),
}
_LEAST_LIGHTNESS = 0.55
_MID_LIGHTNESS = 128
"""Of 255. A window that is less light counts as dark."""
_DISABLED = ("#9da2a9", "#6f757d")

_STYLE = """
*[look="hint"], *[look="warning"], *[look="error"], *[look="good"] {{ border-radius: 4px }}
QLabel[look="hint"], QLabel[look="warning"], QLabel[look="error"], QLabel[look="good"] {{ padding: 5px }}
*[look="hint"] {{ background: rgba(0, 114, 178, 0.16) }}
*[look="warning"] {{ background: rgba(230, 159, 0, 0.22) }}
*[look="error"] {{ background: rgba(213, 60, 0, 0.22) }}
*[look="good"] {{ background: rgba(0, 158, 115, 0.2) }}
*[look="floating"] {{ background: {floating}; border: 1px solid #c08000; border-radius: 4px }}
QLabel[look="heading"], QLabel#verdict {{ font-weight: bold }}
QLabel[look="title"] {{ font-size: 18pt }}
QLabel[look="aside"] {{ color: palette(placeholder-text) }}
QPushButton[look="primary"] {{
    background: {accent}; color: white; font-weight: bold; border: 2px solid {accent}; border-radius: 4px;
    padding: 4px 12px
}}
QPushButton[look="primary"]:hover {{ background: #1084c7 }}
QPushButton[look="primary"]:focus {{ border-color: palette(window-text) }}
QToolButton[look="step"] {{ border: none; border-bottom: 3px solid palette(mid); padding: 2px }}
QToolButton[look="step"]:hover, QToolButton[look="step"]:focus {{ background: rgba(0, 114, 178, 0.16) }}
QToolButton[look="step"]:checked {{
    background: {accent}; color: white; font-weight: bold; border-color: {accent};
    border-top-left-radius: 4px; border-top-right-radius: 4px
}}
QToolButton[look="card"] {{
    background: palette(base); border: 1px solid palette(mid); border-radius: 6px; padding: 5px
}}
QToolButton[look="card"]:hover, QToolButton[look="card"]:focus {{ border-color: {line} }}
QToolBar {{ border: none; border-bottom: 1px solid palette(mid); spacing: 2px; padding: 1px 4px }}
QToolBar QToolButton {{ border: 1px solid transparent; border-radius: 4px; padding: 3px }}
QToolBar QToolButton:hover {{ border-color: palette(mid) }}
QToolBar QToolButton:checked {{ background: rgba(0, 114, 178, 0.3); border-color: {line} }}
QToolBar QToolButton:disabled {{ background: none; border-color: transparent }}
QTabBar::tab {{ border: none; border-bottom: 3px solid transparent; padding: 5px 4px 3px 4px }}
QTabBar::tab:hover {{ border-color: palette(mid) }}
QTabBar::tab:selected {{ border-color: {line}; background: rgba(0, 114, 178, 0.16) }}
"""


_FOR_DARK = """
QCheckBox::indicator:unchecked, QListView::indicator:unchecked {
    border: 1px solid palette(placeholder-text); border-radius: 2px; background: palette(base);
    width: 12px; height: 12px
}
"""
"""Fusion draws a box's edge darker than the window, where it cannot be seen."""


def is_dark() -> bool:
    return QApplication.palette().window().color().lightness() < _MID_LIGHTNESS


def _shade(colours: tuple[str, str], dark: bool) -> str:
    on_light, on_dark = colours
    return on_dark if dark else on_light


def _palette(*, dark: bool) -> QPalette:
    palette = QPalette(QColor(_shade(_COLOURS[_Role.Button], dark)), QColor(_shade(_COLOURS[_Role.Window], dark)))
    for role, colours in _COLOURS.items():
        palette.setColor(role, QColor(_shade(colours, dark)))
    for role in (_Role.WindowText, _Role.Text, _Role.ButtonText):
        palette.setColor(QPalette.ColorGroup.Disabled, role, QColor(_shade(_DISABLED, dark)))
    return palette


def choose_appearance(appearance: str) -> None:
    """Switch to the light, the dark or the system's colours.

    The style is Fusion, the one that takes a palette on every platform.
    """
    QApplication.setStyle("Fusion")
    hints, schemes = QGuiApplication.styleHints(), Qt.ColorScheme
    hints.setColorScheme({LIGHT: schemes.Light, DARK: schemes.Dark}.get(appearance, schemes.Unknown))
    QApplication.setPalette(QPalette() if appearance == SYSTEM else _palette(dark=appearance == DARK))


def style_sheet() -> str:
    dark = is_dark()
    style = _STYLE.format(
        accent=ACCENT, line=_shade(_COLOURS[_Role.Link], dark), floating="#574415" if dark else "#ffe9b8"
    )
    return _FOR_DARK + style if dark else style


def legible(colour: str) -> str:
    """Lighten a curve's colour, which was chosen for paper, if it is too dark for a dark ground."""
    shade = QColor(colour)
    if is_dark() and shade.lightnessF() < _LEAST_LIGHTNESS:
        shade.setHslF(shade.hslHueF(), shade.hslSaturationF(), _LEAST_LIGHTNESS)
    return shade.name()


def set_look(widget: QWidget, look: str) -> None:
    if widget.property("look") != look:
        widget.setProperty("look", look)
        widget.style().unpolish(widget)
        widget.style().polish(widget)
