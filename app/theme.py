"""Colours and the style sheet, in light and dark."""

import json
from dataclasses import asdict, dataclass
from importlib.resources import files
from string import Template

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QPalette
from PySide6.QtWidgets import QApplication


@dataclass(frozen=True)
class Colours:
    """Accent is what the patient does, and target what is asked of them."""

    dark: bool
    window: str
    card: str
    line: str
    text: str
    muted: str
    accent: str
    on_accent: str
    accent_soft: str
    target: str
    good: str
    warning: str
    warning_soft: str
    error: str
    error_soft: str


def _read_colours(shade: str) -> Colours:
    shades = json.loads(files("resources").joinpath("colours.json").read_bytes())
    return Colours(dark=shade == "dark", **shades[shade])


LIGHT, DARK = _read_colours("light"), _read_colours("dark")

# Okabe and Ito's colours, which colour-blind people tell apart, on either background.
SERIES = ("#2b8fd0", "#d98c00", "#009e73", "#cc79a7", "#d55e00", "#56b4e9", "#a39a1c", "#8a8f98")
DASHES = (
    Qt.PenStyle.SolidLine,
    Qt.PenStyle.DashLine,
    Qt.PenStyle.DotLine,
    Qt.PenStyle.DashDotLine,
)
APPEARANCES = {"system": "As the system", "light": "Light", "dark": "Dark"}


def colours() -> Colours:
    return DARK if QApplication.palette().window().color().lightness() < 128 else LIGHT


def apply_theme(app: QApplication, appearance: str) -> None:
    system_is_dark = app.styleHints().colorScheme() == Qt.ColorScheme.Dark
    chosen = DARK if appearance == "dark" or (appearance == "system" and system_is_dark) else LIGHT
    resources = files("resources")
    sheet = Template(resources.joinpath("theme.qss").read_text(encoding="utf-8")).substitute(
        asdict(chosen),
        shade="dark" if chosen.dark else "light",
        icons=str(resources.joinpath("icons")).replace("\\", "/"),
    )
    if sheet != app.styleSheet():
        # Qt takes far longer to replace one sheet with another than to drop one and set one.
        if app.styleSheet():
            app.setStyleSheet("")
        else:
            app.setStyle("Fusion")
        app.setPalette(_palette(chosen))
        app.setStyleSheet(sheet)


def _palette(chosen: Colours) -> QPalette:
    role = QPalette.ColorRole
    palette = QPalette(QColor(chosen.card), QColor(chosen.window))
    for roles, colour in (
        ((role.Base, role.ToolTipBase), chosen.card),
        ((role.AlternateBase,), chosen.window),
        ((role.WindowText, role.Text, role.ButtonText, role.ToolTipText), chosen.text),
        ((role.PlaceholderText,), chosen.muted),
        ((role.Highlight, role.Link, role.Accent), chosen.accent),
        ((role.HighlightedText,), chosen.on_accent),
    ):
        for each in roles:
            palette.setColor(each, QColor(colour))
    for each in (role.WindowText, role.Text, role.ButtonText):
        palette.setColor(QPalette.ColorGroup.Disabled, each, QColor(chosen.muted))
    return palette
