"""The analyst's choice of light or dark, which lasts from one run to the next."""

from typing import get_args

from PySide6.QtCore import QSettings

from screener_gui.theme import Mode, theme

_KEY = "appearance"


def choose_mode(mode: Mode) -> None:
    QSettings().setValue(_KEY, mode)
    theme().set_mode(mode)


def restore_mode() -> None:
    for mode in get_args(Mode):
        if mode == QSettings().value(_KEY):
            theme().set_mode(mode)
