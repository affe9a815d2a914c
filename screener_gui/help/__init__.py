"""The manual under F1. Its window is imported only when it is first wanted."""

from PySide6.QtWidgets import QWidget

FIRST_PAGE = "index.md"
OPERATOR_PAGE = "operator.md"
SUPERVISOR_PAGE = "supervisor.md"
SPREADSHEET_PAGE = "spreadsheets.md"

# By the pane's key.
PANE_PAGES = {
    "questions": "questions.md",
    "rule": "questions.md#the-rule-pane",
    "sensors": "sensors.md",
    "data": "questions.md#the-data-pane",
    "site": "project-file.md#site",
    "interview": "interviews.md",
    "frontier": "frontier.md",
    "regions": "regions.md",
    "whatif": "whatif.md",
    "try": "reports.md",
    "publish": "publishing.md#publishing",
    "journal": "publishing.md#reading-journals",
}


def show_manual(owner: QWidget, link: str = FIRST_PAGE) -> None:
    """Each window has one manual, which keeps its size and history. `link` is as in the manual's pages."""
    from screener_gui.help.window import ManualWindow

    window = owner.findChild(ManualWindow) or ManualWindow(owner)
    window.open_at(link)
