"""The manual's window: contents or search results on the left, and the page on the right."""

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QKeyEvent, QKeySequence, QShortcut
from PySide6.QtWidgets import QFrame, QLineEdit, QListWidget, QListWidgetItem, QWidget

from screener_gui.help import FIRST_PAGE
from screener_gui.help.manual import Manual, Section
from screener_gui.help.reader import Reader
from screener_gui.theme import SEMIBOLD, font
from screener_gui.widgets import IconButton, column, row

_LINK_ROLE = Qt.ItemDataRole.UserRole
_FIRST_SIZE = QSize(1120, 760)
_SIDE_WIDTH = 280
_SHORTEST_QUERY = 2


class ManualWindow(QWidget):
    """It is not modal, so that the work can go on beside it."""

    def __init__(self, owner: QWidget | None = None, manual: Manual | None = None) -> None:
        super().__init__(owner, Qt.WindowType.Window)
        self.manual = manual or Manual()
        self.reader, self.search, self.entries = Reader(self.manual), QLineEdit(), QListWidget()
        self.back = IconButton("chevron-left", "Back (Alt+Left)", on_click=self.reader.backward)
        self.onward = IconButton("chevron-right", "Forward (Alt+Right)", on_click=self.reader.forward)
        self._lay_out()
        self._connect()
        self._list()

    def open_at(self, link: str) -> None:
        self.search.clear()
        self.setWindowState(self.windowState() & ~Qt.WindowState.WindowMinimized)
        self.show()
        self.reader.go(link if self.manual.find(link) else FIRST_PAGE)
        self.raise_()
        self.activateWindow()
        self.reader.setFocus()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """No key goes on to the owner, where it could answer a question."""
        if event.key() == Qt.Key.Key_Escape:
            self._leave()
        elif event.key() == Qt.Key.Key_Down and self.search.hasFocus():
            self.entries.setFocus()

    def _lay_out(self) -> None:
        self.setWindowTitle("Screener manual")
        self.search.setAccessibleName("Search the manual")
        self.search.setPlaceholderText("Search (Ctrl+F)")
        self.entries.setStyleSheet("QListWidget { background: transparent; }")
        self.entries.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        side = QFrame()
        side.setProperty("surface", "rail")
        side.setFixedWidth(_SIDE_WIDTH)
        column(row(self.back, self.onward, self.search, gap=2), self.entries, margin=10, on=side)
        row(side, (self.reader, 1), gap=0, on=self)
        self.setMinimumSize(720, 400)
        self.resize(_FIRST_SIZE.boundedTo(self.screen().availableSize() - QSize(0, 40)))

    def _connect(self) -> None:
        self.reader.moved.connect(self._show_place)
        self.search.textChanged.connect(self._list)
        self.search.returnPressed.connect(self._open_next_found)
        self.entries.currentItemChanged.connect(self._open)
        self.entries.itemClicked.connect(self._open)
        for keys, act in (
            ("Ctrl+F", self._begin_search),
            ("Alt+Left", self.reader.backward),
            ("Alt+Right", self.reader.forward),
            ("Ctrl+W", self.close),
        ):
            QShortcut(QKeySequence(keys), self).activated.connect(act)

    @property
    def _words(self) -> list[str]:
        query = self.search.text().strip()
        return query.split() if len(query) >= _SHORTEST_QUERY else []

    def _list(self) -> None:
        self.entries.blockSignals(True)
        self.entries.clear()
        self.entries.blockSignals(False)
        self.entries.setAccessibleName("Search results" if self._words else "Contents")
        if self._words:
            self._list_found(self.manual.search(self.search.text()))
        else:
            self._list_contents()
        self._show_place()

    def _list_contents(self) -> None:
        for group, pages in self.manual.contents().items():
            if group:
                self._add_heading(group)
            for page in pages:
                self._add(page.title, page.name)

    def _list_found(self, sections: list[Section]) -> None:
        self._add_heading("Best matches first" if sections else "No section has all these words")
        for one in sections:
            page = self.manual.pages[one.page].title
            self._add(f"{one.title}\n    {page if one.level > 1 else one.excerpt(self._words[0])}", one.link)

    def _add_heading(self, text: str) -> None:
        entry = QListWidgetItem(text, self.entries)
        entry.setFlags(Qt.ItemFlag.NoItemFlags)
        entry.setFont(font(12, SEMIBOLD))
        entry.setTextAlignment(Qt.AlignmentFlag.AlignBottom)
        entry.setSizeHint(QSize(0, 34))

    def _add(self, text: str, link: str) -> None:
        QListWidgetItem(text, self.entries).setData(_LINK_ROLE, link)

    def _open(self, entry: QListWidgetItem | None) -> None:
        if entry and (link := entry.data(_LINK_ROLE)):
            self.reader.go(link, self._words)

    def _open_next_found(self) -> None:
        if self._words and (found := self.entries.count() - 1):
            self.entries.setCurrentRow(max(self.entries.currentRow(), 0) % found + 1)

    def _show_place(self) -> None:
        self.back.setEnabled(bool(self.reader.behind))
        self.onward.setEnabled(bool(self.reader.ahead))
        if (section := self.reader.section) and not self._words:
            links = [self.entries.item(at).data(_LINK_ROLE) for at in range(self.entries.count())]
            self.entries.blockSignals(True)
            self.entries.setCurrentRow(links.index(section.page) if section.page in links else -1)
            self.entries.blockSignals(False)

    def _begin_search(self) -> None:
        self.search.setFocus()
        self.search.selectAll()

    def _leave(self) -> None:
        if self.search.text():
            self.search.clear()
        else:
            self.close()
