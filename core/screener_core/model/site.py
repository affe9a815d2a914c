"""The site: what inspections cost there, and the words its operators see."""

from collections.abc import Iterable
from dataclasses import dataclass

from screener_core.model.faults import Findings
from screener_core.model.lane.spec import ResponseSpec
from screener_core.model.numbers import read_number
from screener_core.model.project import OutcomeSpec, Project, SiteSpec
from screener_core.model.questions import LARGEST_COST, Question

CLEAR, DENY, REFER = "clear", "deny", "refer"
COST_UNITS = "cost units"


@dataclass(frozen=True)
class Wording:
    """A verdict as the operator sees it, and what to do next."""

    word: str
    action: str = ""


DEFAULT_WORDINGS = {
    CLEAR: Wording("Clear", "Let this item through."),
    DENY: Wording("Deny", "Send this item to full inspection."),
    REFER: Wording("Refer", "This item could not be decided here. Hand it to a supervisor."),
}


@dataclass(frozen=True)
class Site:
    threat_prior: float = 0.0
    inspection_cost: float = 1.0
    delay_cost: float = 0.0
    miss_cost: float | None = None
    unit: str = ""
    question_unit: str = ""
    hide_answers: bool = False
    question_price: float = 1.0

    @property
    def cost_unit(self) -> str:
        """What the costs of sensors and inspections are counted in."""
        return self.unit or COST_UNITS

    def interview_unit(self, questions: Iterable[Question]) -> str:
        """What the cost of asking is counted in. Where every question costs 1, that is questions."""
        plain = all(question.cost == 1 for question in questions)
        return self.question_unit or ("questions" if plain else COST_UNITS)


def check_site(spec: SiteSpec, findings: Findings) -> Site:
    numbers = {}
    for key in ("threat_prior", "inspection_cost", "delay_cost", "miss_cost", "question_price"):
        what, most = ("the share of threats", 1) if key == "threat_prior" else ("a cost", LARGEST_COST)
        if (typed := getattr(spec, key)) is not None:
            with findings.at("site", key):
                numbers[key] = read_number(typed, what, least=0, most=most)
    return Site(**numbers, unit=spec.unit, question_unit=spec.question_unit, hide_answers=spec.hide_answers)


def wordings(project: Project) -> dict[str, Wording]:
    """Every verdict that the project can give, by id."""
    found = {}
    for verdict, default in DEFAULT_WORDINGS.items():
        own = getattr(project.site.verdicts, verdict)
        # A site's own word may not fit the stock advice, so it goes without unless it brings its own.
        found[verdict] = Wording(own.word or default.word, own.action or ("" if own.word else default.action))
    outcomes: list[OutcomeSpec | ResponseSpec] = [*project.rule.outcomes, *project.responses]
    for outcome in outcomes:
        found[outcome.id] = Wording(outcome.word or outcome.id.replace("_", " ").capitalize(), outcome.action)
    return found
