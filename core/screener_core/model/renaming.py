"""Renaming a question or an answer, with the rule following."""

from collections.abc import Iterator, Mapping

from screener_core.model.faults import Field, Findings, InputError
from screener_core.model.numbers import parse_number
from screener_core.model.project import Project
from screener_core.model.questions import Question, check_ids, check_questions
from screener_core.model.rule.check import expressions_of
from screener_core.model.rule.syntax import Syntax, label_in, literal, parse, parts, tokens, words

_Edit = tuple[int, int, str]
_TAKE_CONDITIONS = ("any", "all", "negation")


def rename_question(project: Project, at: int, new_id: str) -> Project:
    """Raises InputError for an id that is unusable or taken, since the rule could not follow it back."""
    old = project.questions[at]
    others = {question.id for index, question in enumerate(project.questions) if index != at}
    _refuse_bad_id(new_id, others)
    project = project.set(("questions", at, "id"), new_id)
    reads_a_column = project.rule.table or (project.records and not old.has_chances)
    if old.column is None and new_id != old.id and (reads_a_column or project.has_joint_records):
        project = project.set(("questions", at, "column"), old.id)
    if old.id in others:
        return project
    for field, source in _conditions_in(project):
        mentions = [word for word in words(source) if word.kind == "name" and word.text == old.id]
        project = project.set(field, _edited(source, [(word.start, word.end, new_id) for word in mentions]))
    for index, question in enumerate(project.questions):
        after = tuple(new_id if name == old.id else name for name in question.after)
        project = project.set(("questions", index, "after"), after)
    for index, group in enumerate(project.groups):
        project = project.set(("groups", index, "chances"), _with_key(group.chances, old.id, new_id))
    return project


def _conditions_in(project: Project) -> list[tuple[Field, str]]:
    applying: list[tuple[Field, str]] = [
        (("questions", at, "only_if"), one.only_if) for at, one in enumerate(project.questions) if one.only_if
    ]
    return [*expressions_of(project.rule), *applying]


def _with_key(table: Mapping[str, object], old: str, new: str) -> dict[str, object]:
    return {new if key == old else key: value for key, value in table.items()}


def _refuse_bad_id(name: str, taken: set[str]) -> None:
    found = Findings()
    check_ids([((), name)] * (2 if name in taken else 1), found)
    if any(word.kind == "number" for word in words(name)):
        found.fault((), "A rule would read this id as a number. Start it with a letter.")
    if found.faults:
        raise InputError(found.faults[0])


def rename_answer(project: Project, at: int, answer: int, new_label: str) -> Project:
    """Raises InputError for a label that is empty or taken, since the rule could not follow it back."""
    (before,) = check_questions([project.questions[at]], Findings())
    field = ("questions", at, "answers", answer)
    renamed = project.get(field).but(label=new_label)
    if renamed.points is None and parse_number(new_label) is None:
        # The label stood for its points too, and sums in the rule must not lose them.
        renamed = renamed.but(points=before.answers[answer].points)
    project = project.set(field, renamed)
    found = Findings()
    (after,) = check_questions([project.questions[at]], found)
    if not new_label.strip() or after.labels.count(new_label) > 1:
        raise InputError(next(fault for fault in found.faults if fault.field[-1] == "label"))
    for index, group in enumerate(project.groups):
        if chances := group.chances.get(before.id):
            followed = _with_key(chances, before.labels[answer], new_label)
            project = project.set(("groups", index, "chances", before.id), followed)
    for field_of_text, source in _conditions_in(project):
        try:
            edits = list(_Following(before, after, answer).edits(parse(source), None))
        except InputError:
            continue  # A rule that does not parse shows its own fault.
        project = project.set(field_of_text, _edited(source, edits))
    return project


class _Following:
    """Finds where a rule means one answer, by its label or, for yes, by the bare question."""

    def __init__(self, before: Question, after: Question, answer: int) -> None:
        self._before, self._answer = before, answer
        self._literal = literal(after.labels[answer])
        self._loses_yes = before.find("yes") == answer != after.find("yes")
        self._has_points = all(one.points is not None for one in before.answers)

    def edits(self, syntax: Syntax, parent: Syntax | None) -> Iterator[_Edit]:
        if self._is_question(syntax):
            yield from self._bare_mention(syntax, parent)
        elif values := self._values_compared(syntax):
            yield from (_replacing(value, self._literal) for value in values if self._is_answer(value))
        else:
            for part in parts(syntax):
                yield from self.edits(part, syntax)

    def _is_question(self, syntax: Syntax) -> bool:
        return syntax.data == "name" and tokens(syntax)[0] == self._before.id

    def _is_answer(self, syntax: Syntax) -> bool:
        written = tokens(syntax)[0]
        if syntax.data == "number":
            return not self._has_points and self._before.find(written) == self._answer
        return self._before.find(label_in(written)) == self._answer

    def _values_compared(self, syntax: Syntax) -> list[Syntax]:
        if syntax.data not in ("compare", "among", "outside"):
            return []
        left, right = parts(syntax)
        others = [left, right] if syntax.data == "compare" else parts(right)
        if not (self._is_question(left) or self._is_question(right)):
            return []
        return [one for one in others if one.data in ("text", "number")]

    def _bare_mention(self, syntax: Syntax, parent: Syntax | None) -> Iterator[_Edit]:
        as_condition = parent is None or parent.data in (*_TAKE_CONDITIONS, "at_least")
        if self._loses_yes and (as_condition or not self._has_points):
            test = f"{self._before.id} = {self._literal}"
            yield _replacing(syntax, test if as_condition else f"({test})")


def _replacing(syntax: Syntax, text: str) -> _Edit:
    token = tokens(syntax)[0]
    return token.start_pos or 0, token.end_pos or 0, text


def _edited(source: str, edits: list[_Edit]) -> str:
    for start, end, text in sorted(edits, reverse=True):
        source = source[:start] + text + source[end:]
    return source
