"""From the rule as typed to the Rule."""

from collections.abc import Iterable, Mapping, Sequence

from screener_core.model.faults import Field, Findings, quoted
from screener_core.model.project import Project, RuleSpec
from screener_core.model.questions import Question, check_ids
from screener_core.model.rule.diagram import NO, Diagram, TooManyNodes
from screener_core.model.rule.expression import Expressions
from screener_core.model.rule.listing import Listing
from screener_core.model.rule.ordering import untangled
from screener_core.model.rule.rule import STANDARD_LEAVES, Rule
from screener_core.model.rule.syntax import words
from screener_core.model.table import ReadTable

MOST_QUESTIONS = 300
"""Diagrams are walked by recursion, a few frames for each question."""

MOST_OUTCOMES = 60
"""The verdicts that are still possible are the bits of one 64-bit number."""


def expressions_of(spec: RuleSpec) -> list[tuple[Field, str]]:
    """Each condition that was typed, with its field, in the order in which they are tried."""
    outcomes: list[tuple[Field, str]] = [
        (("rule", "outcomes", at, "when"), outcome.when) for at, outcome in enumerate(spec.outcomes)
    ]
    return [*outcomes, (("rule", "deny"), spec.deny)]


def check_rule(
    project: Project, questions: Sequence[Question], read: ReadTable, found: Findings
) -> Rule | None:
    before = len(found.faults)
    _check_form(project.rule, questions, found)
    if len(found.faults) > before or not all(question.answers for question in questions):
        return None
    try:
        rule = _compile(project, questions, read, found)
    except (TooManyNodes, RecursionError):
        cause = (
            "This rule is too tangled to work with. Try writing conditions on the same questions together."
        )
        found.fault(("rule",), cause)
        return None
    if len(found.faults) > before:
        return None
    _warn_of_idle_parts(project.rule, rule, found)
    return rule


def _check_form(spec: RuleSpec, questions: Sequence[Question], found: Findings) -> None:
    if spec.table and spec.deny.strip():
        found.fault(("rule", "deny"), "The rule is both an expression and a table. Keep one of them.")
    if not (spec.table or spec.deny.strip() or spec.outcomes):
        found.fault(("rule", "deny"), "There is no rule yet. Say when to deny, or give a table.")
    if len(questions) > MOST_QUESTIONS:
        found.fault(("questions",), f"There are {len(questions)} questions; the limit is {MOST_QUESTIONS}.")
    if len(spec.outcomes) > MOST_OUTCOMES:
        found.fault(("rule", "outcomes"), f"There can be at most {MOST_OUTCOMES} further outcomes.")
    check_ids([(("rule", "outcomes", at, "id"), one.id) for at, one in enumerate(spec.outcomes)], found)
    for at, outcome in enumerate(spec.outcomes):
        if outcome.id.lower() in STANDARD_LEAVES:
            found.fault(("rule", "outcomes", at, "id"), f"{quoted(outcome.id)} is taken. Choose another id.")
        if not outcome.when.strip():
            found.fault(("rule", "outcomes", at, "when"), "Say when this outcome applies.")
    _refuse_numbers_as_ids(spec, questions, found)


def _refuse_numbers_as_ids(spec: RuleSpec, questions: Sequence[Question], found: Findings) -> None:
    numbers = {word.text for _, text in expressions_of(spec) for word in words(text) if word.kind == "number"}
    for at, question in enumerate(questions):
        if question.id in numbers:
            cause = f"The rule would read {quoted(question.id)} as a number. Start the id with a letter."
            found.fault(("questions", at, "id"), cause)


def _compile(project: Project, questions: Sequence[Question], read: ReadTable, found: Findings) -> Rule:
    spec = project.rule
    mentioned = [word.text for _, text in expressions_of(spec) for word in words(text)]
    # Questions that are written together tend to belong together, which keeps the diagram small.
    by_id = {question.id: question for question in questions}
    names = untangled(_with_parents([*mentioned, *by_id], by_id), [text for _, text in expressions_of(spec)])
    ordered = [by_id[name] for name in _with_parents(names, by_id)]
    verdicts = (*STANDARD_LEAVES, *(outcome.id for outcome in spec.outcomes))
    diagram = Diagram([len(question.answers) for question in ordered], len(verdicts))
    expressions, root = Expressions(diagram, ordered), NO
    if spec.table:
        with found.at("rule", "table"):
            missing = project.records.missing if project.records else ()
            root = Listing(spec, read(spec.table), ordered, found).compile(diagram, mentioned, missing)
            for level, question in enumerate(ordered):
                # The table holds the first answer wherever a question does not apply.
                if question.only_if:
                    root = diagram.choose(
                        expressions.applies(question), root, diagram.restrict(root, level, 0)
                    )
    elif spec.deny.strip():
        with found.at("rule", "deny"):
            root = expressions.compile(spec.deny)
    for at, outcome in reversed(list(enumerate(spec.outcomes))):
        with found.at("rule", "outcomes", at, "when"):
            root = diagram.choose(expressions.compile(outcome.when), verdicts.index(outcome.id), root)
    return Rule(tuple(question.id for question in ordered), verdicts, *diagram.pruned(root), _in_words(spec))


def _with_parents(names: Iterable[str], by_id: Mapping[str, Question]) -> list[str]:
    """The questions among these names, each once, and after those that say whether it applies."""
    placed: dict[str, None] = {}

    def place(name: str) -> None:
        if name in by_id and name not in placed:
            for condition in by_id[name].only_if:
                place(condition.question)
            placed[name] = None

    for name in names:
        place(name)
    return list(placed)


def _in_words(spec: RuleSpec) -> str:
    lines = [f"{outcome.id} when {outcome.when.strip()}" for outcome in spec.outcomes]
    if spec.table:
        name = spec.table.replace("\\", "/").rpartition("/")[2]
        lines.append(f"deny as listed in {name}")
    elif spec.deny.strip():
        lines.append(f"deny when {spec.deny.strip()}")
    return "\n".join(lines)


def _warn_of_idle_parts(spec: RuleSpec, rule: Rule, found: Findings) -> None:
    leaves = rule.diagram.leaves[rule.root]
    if verdict := rule.certain(leaves):
        does = {"clear": "clears", "deny": "denies"}.get(verdict, f"gives {quoted(verdict)}")
        found.warn(
            ("rule", "table" if spec.table else "deny"), f"This rule always {does}, whatever the answers."
        )
    for at, outcome in enumerate(spec.outcomes):
        if not leaves >> rule.verdicts.index(outcome.id) & 1:
            found.warn(("rule", "outcomes", at, "when"), "No set of answers leads to this outcome.")
