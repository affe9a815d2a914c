import shutil
import subprocess

import pytest
from PySide6.QtCore import Qt

from screener_core.model.faults import InputError
from screener_core.workflows.findings import Finding
from screener_core.workflows.policies import save_policy
from screener_core.workflows.report.drawings import WIDTH
from screener_core.workflows.report.parts import Grid, Heading, Lookup, Paragraph, Report
from screener_core.workflows.tables import table_bytes
from screener_gui.analyst.pane import Pane
from screener_gui.analyst.report import pdf
from screener_gui.analyst.report.pages import HEIGHT, Typesetter, Words
from screener_gui.analyst.shell import dialogs
from screener_gui.analyst.shell.window import AnalystWindow
from screener_gui.analyst.study import State
from screener_gui.analyst.try_it import A_FILE

ODD = "<b>=1+1</b> & co"
PROJECT = f"""format = 1
name = "Desk {ODD}"
[[questions]]
id = "a"
text = "{ODD}"
answers = ["yes", "no"]
[rule]
deny = "a"
[records]
file = "past.csv"
truth = "Found"
threat = ["bad"]
"""
HEADINGS = ["a", "Found", "Gate"]
ROWS = (
    [["yes", "bad", "A"]] * 9
    + [["no", "bad", "A"]]
    + [["yes", "fine", ODD]] * 20
    + [["no", "fine", "A"]] * 70
)


class Analyst:
    def __init__(self, qtbot, folder, monkeypatch):
        self.qtbot, self.folder, self.file = qtbot, folder, None
        for name in ("file_to_save", "file_to_open"):
            monkeypatch.setattr(dialogs, name, lambda *_: self.file)
        monkeypatch.setattr(dialogs, "ask_to_save", lambda *_: dialogs.Choice.Discard)
        (folder / "desk.screener").write_text(PROJECT)
        (folder / "past.csv").write_bytes(table_bytes(HEADINGS, ROWS[:50], ".csv"))
        (folder / "new.xlsx").write_bytes(table_bytes(HEADINGS, ROWS, ".xlsx"))
        self.window = AnalystWindow()
        qtbot.addWidget(self.window)
        self.window.show()
        self.window.open_file(folder / "desk.screener")
        qtbot.waitUntil(lambda: bool(self.window.desk and self.window.desk.document.problem))
        self.desk = self.window.desk
        self.plan = self.desk.pane("interview")
        self.plan.solve()
        qtbot.waitUntil(lambda: self.plan.study.state is State.SOLVED, timeout=60_000)

    def test_on(self, name):
        self.desk.show_pane("try")
        self.desk.pane("try").tabs.setCurrentIndex(A_FILE)
        page, self.file = self.desk.pane("try").testing, self.folder / name
        self.qtbot.keyClick(page.file_button, Qt.Key.Key_Space)
        return self.settled(page)

    def settled(self, page):
        self.qtbot.waitUntil(lambda: not page.jobs.busy, timeout=30_000)
        return page

    def choose(self, page, box, text):
        box.setCurrentIndex(box.findText(text))
        box.activated.emit(box.currentIndex())
        self.settled(page)

    def begin_export(self, pane, entry):
        self.file = self.folder / f"out.{entry.split()[-1].lower()}"
        self.file.unlink(missing_ok=True)
        pane.export_menu.aboutToShow.emit()
        next(one for one in pane.export_menu.actions() if one.text() == f"{entry}…").trigger()

    def export(self, pane, entry):
        self.begin_export(pane, entry)
        self.qtbot.waitUntil(self.file.exists, timeout=30_000)
        return self.file


@pytest.fixture
def analyst(qtbot, tmp_path, monkeypatch):
    return Analyst(qtbot, tmp_path, monkeypatch)


def test_a_file_is_tested_and_the_report_tells_of_it(analyst):
    page = analyst.test_on("new.xlsx")
    assert page.header.headline.text().startswith("10% of threats missed, 22.2% of harmless stopped")
    assert (page.roles.truth.currentText(), page.warnings.text()) == ("Found", "")
    wrong = page.tabs.wrong.model()
    assert (wrong.rowCount(), wrong.index(0, 0).data(), wrong.index(1, 6).data()) == (21, "11", ODD)
    analyst.choose(page, page.roles.group, "Gate")
    assert page.unequal.text().startswith("Treatment differs by Gate")
    assert "11,Threat cleared,Clear" in analyst.export(page, "Rows that went wrong as CSV").read_text()

    class Finder(Pane):
        title = "Finder"

        def findings(self):
            return [Finding("Two lanes", ("They are enough.",), (), ())]

    Finder(analyst.desk.workspace).setParent(analyst.desk)
    report = analyst.export(analyst.plan, "Report as HTML").read_text(encoding="utf-8")
    told = (
        "Tested on new.xlsx",
        "Treatment differs",
        "They are enough.",
        "desk.screener",
        "Tick R1",
        "Methods",
    )
    assert [words for words in told if words not in report] == []
    assert ODD not in report
    assert report.count("&lt;b&gt;=1+1&lt;/b&gt; &amp; co") > 5


def test_the_page_warns_asks_and_recovers(analyst):
    page = analyst.test_on("past.csv")
    assert "fitted to" in page.warnings.text()
    analyst.choose(page, page.roles.truth, "Gate")
    assert "Means threat" in page.problem.text()
    next(one for one in page.roles.values.actions() if one.text() == "A").trigger()
    assert analyst.settled(page).results.trial.threats.sum() == 30
    (analyst.folder / "other.csv").write_text("x,y\n1,2\n")
    assert "other.csv" in analyst.test_on("other.csv").problem.text()
    assert page.results is None
    assert not page.export_button.isEnabled()

    analyst.test_on("new.xlsx")
    analyst.file = analyst.folder / "kept.policy"
    save_policy(analyst.plan.study.candidate.policy, analyst.file)
    analyst.choose(page, page.policies, "A policy file…")
    assert page.policies.currentText() == "kept.policy"
    assert "kept.policy" in analyst.export(page, "Report as HTML").read_text(encoding="utf-8")


def test_a_pdf_keeps_markup_as_text_and_a_stale_result_gets_none(analyst, qtbot):
    for entry in ("Report as PDF", "“Go to” sheet as PDF", "Flow chart as PDF"):
        path = analyst.export(analyst.plan, entry)
        assert path.read_bytes().startswith(b"%PDF")
        if reader := shutil.which("pdftotext"):
            text = subprocess.run([reader, path, "-"], capture_output=True, check=True).stdout.decode()
            assert "".join(text.split()).count("".join(ODD.split())) >= 4
    analyst.desk.document.set(("questions", 0, "cost"), 7, "Change a cost")
    analyst.begin_export(analyst.plan, "Report as PDF")
    qtbot.waitUntil(lambda: "out of date" in analyst.plan.export_problem.text())
    assert not analyst.file.exists()


def test_every_word_lands_within_a_page_however_long_its_cell():
    words = [f"w{number}😀" for number in range(3000)]
    rows = [[" ".join(words), "x" * 900], *([str(number), "short"] for number in range(200))]
    setter = Typesetter()
    list(setter.set(Report("Long", "", [Paragraph("y" * 900, "warning"), Grid(("One", "Two"), rows)])))
    placed = [mark for page in setter.pages for mark in page.marks if isinstance(mark, Words)]
    assert all(one.baseline <= HEIGHT and one.x + setter.breadth(one.line) <= WIDTH + 1 for one in placed)
    first_column = "".join(one.line.text for one in placed if one.x < 10).replace(" ", "")
    assert "".join(words) in first_column


def test_a_report_of_too_many_pages_is_sent_to_html(monkeypatch):
    monkeypatch.setattr(pdf, "MOST_PAGES", 2)
    with pytest.raises(InputError, match="Export it as HTML"):
        list(pdf.pdf_bytes(Report("Long", "", [Grid((), [["row"]] * 500)])))


def test_a_project_saved_after_solving_is_tried_and_reported_under_its_new_name(analyst, qtbot):
    document, trying = analyst.desk.document, analyst.desk.pane("try")
    document.set(("name",), "", "Drop the name")
    analyst.desk.show_pane("try")
    qtbot.waitUntil(lambda: not document.checking)
    document.save(analyst.folder / "mine.screener")
    assert trying.header.headline.text() == "Try “mine”"
    qtbot.waitUntil(lambda: analyst.plan.study.state is State.SOLVED)
    sheet = analyst.export(analyst.plan, "“Go to” sheet as HTML").read_text(encoding="utf-8")
    assert "<h1>mine</h1>" in sheet


def test_what_if_offers_the_report_on_the_study_that_it_repeats(analyst):
    analyst.desk.show_pane("whatif")
    report = analyst.export(analyst.desk.pane("whatif"), "Report as HTML").read_text(encoding="utf-8")
    assert "Tick R1" in report


@pytest.mark.parametrize("count", [4, 12, 40])
def test_a_table_of_points_stays_on_the_page_that_names_it(count):
    table = Lookup(("Reading", "Points"), [(f"up to {number}", "7") for number in range(count)])
    for filled in range(22, 44):
        setter, parts = Typesetter(), [*[Paragraph("Text")] * filled, Heading("Table A", 2), table]
        list(setter.set(Report("Sheet", "", parts)))
        assert "Table A" in [one.line.text for one in setter.pages[-1].marks if isinstance(one, Words)]


def test_every_kind_of_table_is_offered_for_a_test(analyst, monkeypatch):
    offered = []
    monkeypatch.setattr(dialogs, "file_to_open", lambda _parent, _title, kinds: offered.append(kinds))
    analyst.test_on("new.xlsx")
    assert {"*.dat", "*.data", "*.xlsm", "*.xlsx"} <= set(offered[0].split())


def test_a_broken_promise_points_to_the_rows_with_gaps(analyst):
    document = analyst.desk.document
    first = document.project.questions[0]
    document.set(("questions",), (first, first.but(id="b")), "Add")
    document.set(("records", "file"), "gaps.csv", "Choose")
    document.set(("rule", "deny"), "a or b", "Widen")
    rows = [["yes", "yes", "bad"]] * 50 + [["no", "no", "fine"]] * 5 + [["", "", "fine"]] * 400
    (analyst.folder / "gaps.csv").write_bytes(table_bytes(["a", "b", "Found"], rows, ".csv"))
    analyst.plan.solve()
    analyst.qtbot.waitUntil(lambda: analyst.plan.study.state is State.SOLVED, timeout=60_000)
    said = analyst.test_on("gaps.csv").problem.text()
    assert said.startswith("Worse than promised")
    assert "400 rows that had to be referred" in said
