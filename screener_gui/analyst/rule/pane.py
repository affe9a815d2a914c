"""When to deny: the rule in either form, its further outcomes, and the share that gets each verdict."""

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QStackedWidget

from screener_core.model.faults import Fault, Field
from screener_core.model.project import RuleSpec
from screener_core.workflows.words import percent
from screener_gui.analyst.editing import causes, history_buttons
from screener_gui.analyst.pane import Pane, Workspace
from screener_gui.analyst.problems import problem_line
from screener_gui.analyst.rule.expression import ExpressionPage
from screener_gui.analyst.rule.listing import ListingPage
from screener_gui.analyst.rule.outcomes import OutcomesCard
from screener_gui.analyst.rule.proposals import ProposalsCard
from screener_gui.theme import CARD_GAP, PAGE_MARGIN
from screener_gui.widgets import Button, Card, ComboBox, Notice, PaneHeader, column
from screener_gui.widgets.notices import Action

_DOES = {"deny": "denies", "clear": "clears", "refer": "refers", "either": "leaves open"}


class RulePane(Pane):
    key = "rule"
    title = "Rule"
    icon = "rule"
    group = "Describe"
    edits = ("rule",)

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.form = ComboBox(
            "Form of the rule", [("Written as a condition", False), ("Listed in a table", True)]
        )
        tip = "Short rules that fit the past answers, where a column says what each item turned out to be."
        self.propose = Button("", on_click=self._toggle_proposals, tooltip=tip)
        self.proposals = ProposalsCard(self.document)
        project = self.document.project
        self._proposing = bool(project.records and project.records.truth and project.rule == RuleSpec())
        actions = (*history_buttons(self.document), self.propose, self.form)
        self.header = PaneHeader(self.title, actions=actions)
        self.expression, self.listing = ExpressionPage(self.document), ListingPage(self.document)
        self.notice, self.outcomes = Notice(), OutcomesCard(self.document)
        self._pages = QStackedWidget()
        self._pages.addWidget(self.expression)
        self._pages.addWidget(self.listing)
        self._card = Card((self._pages, 1), self.notice, title="Deny when")
        cards = column(self.proposals, (self._card, 1), self.outcomes, gap=CARD_GAP)
        column(self.header, (cards, 1), on=self).setContentsMargins(PAGE_MARGIN, 16, PAGE_MARGIN, 16)
        self.proposals.accepted.connect(self.expression.editor.setFocus)
        self.form.chosen.connect(self._change_form)
        self.document.changed.connect(self._refresh)
        self.document.reviewed.connect(self._refresh)
        self._refresh()

    def activate(self) -> None:
        self.listing.watch.look()

    def showEvent(self, event: QShowEvent) -> None:
        self._show_proposals()

    def reveal(self, field: Field) -> None:
        if field[1:2] == ("outcomes",):
            self._proposing = False
            self._show_proposals()
            self.outcomes.reveal(field)
        elif self.document.project.rule.table:
            self.listing.reveal(field)
        else:
            self.expression.editor.select_fault()

    def _refresh(self) -> None:
        project = self.document.project
        is_table = bool(project.rule.table)
        self.form.set_value(is_table)
        self._pages.setCurrentWidget(self.listing if is_table else self.expression)
        self._card.title.setVisible(not is_table)
        self._card.note.setVisible(not is_table)
        self.expression.vocabulary.show_questions(project.questions)
        self.listing.refresh()
        self.outcomes.refresh()
        self.header.set_text(self.title, self._summary())
        self._show_proposals()
        self.header.set_problem("" if self._choosing else problem_line(self.document.faults("rule")))
        self._explain()

    @property
    def _choosing(self) -> bool:
        """Among proposals, so that it is no fault yet to have no rule."""
        return self._proposing and self.document.project.rule == RuleSpec()

    def _toggle_proposals(self) -> None:
        self._proposing = not self._proposing
        self._refresh()

    def _show_proposals(self) -> None:
        """They take the place of the further outcomes, since a small screen has no room for both."""
        project = self.document.project
        possible = bool(project.records and project.questions)
        shown = self._proposing = self._proposing and possible
        if not shown:
            self.proposals.threat.field.release()
        elif self.isVisible():
            self.proposals.refresh()
        self.propose.setVisible(possible)
        self.propose.set_text("Hide proposals" if shown else "Propose from the data")
        self.proposals.setVisible(shown)
        self.outcomes.setVisible(not shown)

    def _summary(self) -> str:
        shares = self.document.review.shares
        if not shares:
            return "Which answers lead to deny."
        rest = [
            f"{_DOES.get(verdict, f'gives “{verdict}” to')} {percent(share)}"
            for verdict, share in shares.items()
            if verdict != "deny"
        ]
        *first, last = [f"Denies {percent(shares.get('deny', 0))} of items", *rest]
        return f"{', '.join(first)} and {last}." if first else f"{last}."

    def _explain(self) -> None:
        faults, warnings = self.document.faults("rule"), self.document.warnings("rule")
        if not self.document.project.questions:
            add = ("Open Questions", lambda: self.workspace.pane_wanted.emit("questions"))
            self.notice.show_message("A rule is about answers, so add the questions first.", "info", add)
        elif self._choosing:
            self.notice.clear()
        elif self._proposing and self.document.problem and not warnings:
            plan = ("Plan the interview", self._plan)
            self.notice.show_message(
                "Edit the rule as you see fit, then find the cheapest way to ask.", "info", plan
            )
        elif faults and faults[0].field == ("rule", "unlisted"):
            gap = faults[0].cause.partition(". ")[0]
            self.notice.show_message(f"{gap}. Choose above what those with no row get.")
        elif faults:
            in_outcome = faults[0].field[1:2] == ("outcomes",)
            text = str(faults[0]) if in_outcome else causes(faults[:1])
            if "needs them all" in text:
                text += " Such rows are left out if combinations with no row get whichever is cheaper."
            self.notice.show_message(text, action=self._remedy(faults[0]))
        else:
            self.notice.show_message(causes(warnings[:2]), "warning")

    def _plan(self) -> None:
        self.workspace.pane_wanted.emit("interview")
        self.workspace.solve_wanted.emit("interview")

    def _remedy(self, fault: Fault) -> Action | None:
        rule = self.document.project.rule
        if rule.table and rule.deny.strip():
            return "Keep the table", lambda: self.document.set(("rule", "deny"), "", "Keep the table")
        return ("Show me", lambda: self.reveal(fault.field)) if fault.span else None

    def _change_form(self, to_table: bool) -> None:
        rule = self.document.project.rule
        if to_table and not rule.table:
            self.listing.choose_file()
        elif rule.table and not to_table:
            written = RuleSpec(deny=rule.deny, outcomes=rule.outcomes)
            self.document.set(("rule",), written, "Write the rule as a condition")
        self._refresh()  # Also puts the choice back if no file was chosen.
