"""The middle of the window, which holds either the item or a sheet."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from screener_gui.checkpoint.keys import PressGuard
from screener_gui.checkpoint.sheet import Sheet
from screener_gui.checkpoint.view import ScreeningView
from screener_gui.widgets import column


class Pages(QWidget):
    """All pages share one `guard`, so that a double press cannot reach from one into the next."""

    changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.guard = PressGuard()
        self.view: ScreeningView | None = None
        self.sheet: Sheet | None = None
        self._place = column(on=self)

    @property
    def busy(self) -> bool:
        return bool(self.sheet and self.sheet.job.busy)

    def show_sheet(self, sheet: Sheet) -> None:
        self._drop_sheet()
        self.sheet = sheet
        if self.view:
            self.view.hide()
        sheet.busy_changed.connect(self.changed)
        self._place.addWidget(sheet)
        sheet.show()  # At once, or the next key would miss it.
        sheet.take_focus()
        self.changed.emit()

    def show_view(self, view: ScreeningView) -> None:
        self._drop_sheet()
        if view is not self.view:
            self.drop_view()
            self.view = view
            self._place.addWidget(view)
        if view.isHidden() or not view.isVisible():
            view.show()
        view.setFocus()
        self.changed.emit()

    def drop_view(self) -> None:
        self._drop(self.view)
        self.view = None

    def _drop_sheet(self) -> None:
        self._drop(self.sheet)
        self.sheet = None

    def _drop(self, page: QWidget | None) -> None:
        if page:
            self._place.removeWidget(page)
            page.hide()
            page.deleteLater()
