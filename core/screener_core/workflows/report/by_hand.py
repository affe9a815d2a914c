"""A policy on paper: the pages that an operator follows when the workstation is down."""

import random
from collections.abc import Iterator

from screener_core.model.constraints import in_allowed_order
from screener_core.model.faults import counted
from screener_core.model.questions import Question
from screener_core.model.site import CLEAR, DENY, REFER
from screener_core.policy.policy import Policy
from screener_core.workflows.report.drawings import MOST_IN_FLOW_CHART, flow_chart
from screener_core.workflows.report.numbers import DIGITS
from screener_core.workflows.report.parts import Grid, Heading, Paragraph, Part, Steps, Way
from screener_core.workflows.report.scores import answer_words, obstacle, score_parts
from screener_core.workflows.report.sheet import FINISHING, THROWS, Sheet, throw

_RANDOM_ROWS, _RANDOM_COLUMNS = 40, 12


def not_by_hand(sheet: Sheet) -> str:
    """Says so if the policy cannot be run by hand."""
    reasons = [one for score in sheet.tables if (one := obstacle(sheet.policy.scores[score]))]
    if not reasons:
        return ""
    instead = (
        f"Without the workstation, an item that comes to such a step gets {_word(sheet.policy, REFER)}. "
        "For a plan that works on paper, solve with one alarm level for each sensor, or with a box."
    )
    return f"This policy cannot be run by hand: it weighs the readings with {reasons[0]}. {instead}"


def hand_parts(sheet: Sheet, *, as_chart: bool = False, for_use: bool = False) -> Iterator[Part]:
    """The whole policy. Pages `for_use` get fresh random numbers, which a report has no need of."""
    policy, reminder = sheet.policy, _reminder(sheet.policy)
    if reason := not_by_hand(sheet):
        yield Paragraph(reason, "warning")
    yield from map(Paragraph, _instructions(sheet))
    actions = [(one.word, one.action) for one in policy.verdicts.values()]
    yield Grid(("Verdict", "What to do"), actions, (1, 4))
    if as_chart and len(sheet) > MOST_IN_FLOW_CHART:
        yield Paragraph(f"{len(sheet):,} steps are too many to draw, so they are listed instead.", "note")
    if as_chart and 0 < len(sheet) <= MOST_IN_FLOW_CHART:
        yield Heading("Flow chart", 2, reminder=reminder)
        yield Paragraph("Try the arrows to the right first, from the top, and then the one down.", "note")
        yield from flow_chart(sheet.steps)
    elif len(sheet):
        yield Heading(f"The {counted(len(sheet), 'step')}", 2, reminder=reminder)
        yield Steps(sheet.steps)
    if policy.rule is not None:
        yield from _finishing(sheet)
    for score, table in sheet.tables.items():
        yield from score_parts(policy, policy.scores[score], table)
    if sheet.draws and for_use:
        yield from _random_numbers()


def _word(policy: Policy, verdict: str) -> str:
    return f"“{policy.verdicts[verdict].word}”"


def _going(way: Way) -> str:
    if way.verdict:
        return f"the verdict is “{way.then}”"
    return f"go to {FINISHING}" if way.to == FINISHING else f"go to step {way.to}"


def _reminder(policy: Policy) -> str:
    said = [f"No answer: go to {FINISHING}."] if policy.rule else []
    if policy.sensors:
        said.append(f"No reading, or an impossible one: the verdict is {_word(policy, REFER)}.")
    return " ".join(said)


def _instructions(sheet: Sheet) -> Iterator[str]:
    policy = sheet.policy
    yield (
        f"For each item, {_going(sheet.start)}. At each step, write down what you find, and take the first "
        "line that fits. Go on until you come to a verdict."
    )
    if policy.rule:
        yield f"If an answer is refused or not known, do not guess: leave the steps, and go to {FINISHING}."
    if policy.sensors:
        yield (
            f"If a reading is missing or impossible, stop: the verdict is {_word(policy, REFER)}. “Up to” "
            f"includes the number itself. The limits hold exactly for readings of up to {DIGITS} digits."
        )
    if sheet.tables and not not_by_hand(sheet):
        yield "The tables follow the steps. In them too, take the first line that fits, reading downwards."
    if sheet.draws:
        yield (
            "Write a drawn number down at once, and keep it if the item is begun again. Never choose it "
            f"yourself. Drawing by hand keeps the policy’s shares to within 1 item in {THROWS:,}."
        )
    labels = {sensor.device: sensor.label for sensor in reversed(policy.sensors)}
    for device, way in sheet.fallbacks.items():
        usual = _going(sheet.onward or sheet.start)
        yield f"While {labels.get(device, device)} is out of service: in place of “{usual}”, {_going(way)}."


def _finishing(sheet: Sheet) -> Iterator[Part]:
    policy, rule = sheet.policy, sheet.policy.rule
    assert rule is not None
    yield Heading(FINISHING, 2, new_page=len(sheet) > 15)
    yield Paragraph("1. Ask each of these that applies and has not been asked yet. Write the answers down.")
    questions = {question.id: question for question in policy.questions}
    order = [questions[name] for name in in_allowed_order(policy.finishing_order, policy.questions)]
    rows = [(_asked(one), " / ".join(answer_words(one)), _applies(one, questions)) for one in order]
    yield Grid(
        ("Question", "Answers", "Applies"), rows, (4, 4, 3 if any(one.only_if for one in order) else 1)
    )
    if sheet.rule_steps:
        yield Paragraph(
            "2. Tick R1 below, and work down the list. At each ticked step, tick what the answer leads to. "
            "Where there is no answer, tick what every line of that step leads to. Skip steps with no tick."
        )
        none = f" If none is, it is {_word(policy, DENY)}." if rule.leaves_cases_open else ""
        several = f"If several are, it is {_word(policy, REFER)}."
        yield Paragraph(f"3. If just one verdict is ticked, that is the verdict. {several}{none}")
    else:
        verdict = rule.certain(1 << rule.root) or REFER
        yield Paragraph(f"2. Whatever the answers, the verdict is {_word(policy, verdict)}.")
    if sheet.onward:
        yield Paragraph(f"If it is {_word(policy, CLEAR)}, the item is not done yet: {_going(sheet.onward)}.")
    if sheet.rule_steps:
        yield Steps(sheet.rule_steps)


def _asked(question: Question) -> str:
    return f"{question.lead_in.rstrip(':')}: {question.text}" if question.lead_in else question.text


def _applies(question: Question, questions: dict[str, Question]) -> str:
    said = []
    for condition in question.only_if:
        earlier = questions[condition.question]
        said.append(
            f"“{earlier.text}” got {' / '.join(answer_words(earlier)[at] for at in condition.answers)}"
        )
    return f"Only if {' and '.join(said)}" if said else "Always"


def _random_numbers() -> Iterator[Part]:
    """From the system's randomness, so that no two printed copies are alike."""
    chance = random.SystemRandom()
    yield Heading("Random numbers", 2, new_page=True)
    yield Paragraph(
        "If you have no die, take the first number that is not crossed out, and cross it out. Keep this page "
        "out of sight, and do not copy it: each export has new numbers."
    )
    rows = [[throw(chance.randrange(THROWS)) for _ in range(_RANDOM_COLUMNS)] for _ in range(_RANDOM_ROWS)]
    yield Grid((), rows)
