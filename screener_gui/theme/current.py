"""The theme in force, which follows the system unless it is told otherwise."""

from functools import cache
from typing import Literal

from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtWidgets import QApplication, QWidget

from screener_gui.theme.colours import DARK, LIGHT, Colours
from screener_gui.theme.fonts import font, load_fonts
from screener_gui.theme.sheet import palette, style_sheet

Mode = Literal["system", "light", "dark"]

_SCHEMES = {"system": Qt.ColorScheme.Unknown, "light": Qt.ColorScheme.Light, "dark": Qt.ColorScheme.Dark}


class Theme(QObject):
    """Widgets repaint by themselves; `changed` is for whatever stores a colour, such as a scene."""

    changed = Signal()

    def __init__(self, application: QApplication) -> None:
        super().__init__(application)
        self._application = application
        self.mode: Mode = "system"
        self._system_scheme = application.styleHints().colorScheme()
        load_fonts()
        application.setStyle("Fusion")
        self.colours = self._wanted_colours()
        self._apply()
        application.styleHints().colorSchemeChanged.connect(self._follow_system)

    @property
    def dark(self) -> bool:
        return self.colours is DARK

    def set_mode(self, mode: Mode) -> None:
        scheme = _SCHEMES[mode]
        self.mode = mode
        # Title bars and native dialogs follow this hint, on the platforms that take it.
        self._application.styleHints().setColorScheme(scheme)
        self._follow_system(self._application.styleHints().colorScheme())

    def _follow_system(self, scheme: Qt.ColorScheme) -> None:
        self._system_scheme = scheme
        wanted = self._wanted_colours()
        if wanted is not self.colours:
            self.colours = wanted
            self._apply()
            self.changed.emit()

    def _wanted_colours(self) -> Colours:
        scheme = self._system_scheme if self.mode == "system" else _SCHEMES[self.mode]
        return DARK if scheme == Qt.ColorScheme.Dark else LIGHT

    def _apply(self) -> None:
        # Going straight from sheet to sheet, Qt restyles each widget once for each of its ancestors.
        self._application.setStyleSheet("")
        self._application.setPalette(palette(self.colours))
        self._application.setStyleSheet(style_sheet(self.colours))
        # Last, since a new sheet brings back the fonts that Windows keeps for tables and menus.
        self._application.setFont(font())


@cache
def theme() -> Theme:
    """The application's one theme. The first call applies it."""
    application = QApplication.instance()
    if not isinstance(application, QApplication):
        raise RuntimeError("The theme needs an application: call create_application() first.")
    return Theme(application)


def set_property(widget: QWidget, name: str, value: str | bool | None) -> None:
    """Set a property that the style sheet selects on, and restyle the widget, which Qt does not."""
    if widget.property(name) != value:
        widget.setProperty(name, value)
        if widget.testAttribute(Qt.WidgetAttribute.WA_WState_Polished):
            widget.style().unpolish(widget)
            widget.style().polish(widget)
            widget.updateGeometry()
            QWidget.update(widget)
