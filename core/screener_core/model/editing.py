"""The edits that an analyst makes to a project. Each returns a new Project."""

import re
from collections.abc import Collection, Iterable, Sequence
from itertools import pairwise

from screener_core.model.faults import Field
from screener_core.model.labels import Labels, missing_codes
from screener_core.model.numbers import Typed, are_counts, parse_number
from screener_core.model.project import AnswerSpec, GroupSpec, OutcomeSpec, Project, QuestionSpec
from screener_core.model.questions import RESERVED_WORDS
from screener_core.model.renaming import rename_answer

Answers = tuple[AnswerSpec, ...]
Cells = Sequence[Sequence[str]]

_LONGEST_MADE_ID = 24
_BAND_LABEL = re.compile(r"(\S+ to )?under \S+|\S+ or more")


def scale_of(*labels: str) -> Answers:
    return tuple(AnswerSpec(label=label) for label in labels)


def _worded(first: int, *texts: str) -> Answers:
    return tuple(AnswerSpec(label=str(number), text=text) for number, text in enumerate(texts, first))


def stock_scales() -> dict[str, Answers]:
    return {
        "Yes or no": scale_of("yes", "no"),
        "Yes, no or unsure": scale_of("yes", "no", "unsure"),
        "Low, medium or high": scale_of("low", "medium", "high"),
        "0 to 3": scale_of(*"0123"),
        "1 to 5": scale_of(*"12345"),
        "Never to always (0 to 4)": _worded(0, "Never", "Rarely", "Sometimes", "Often", "Always"),
        "Disagree to agree (1 to 5)": _worded(
            1, "Strongly disagree", "Disagree", "Neither", "Agree", "Strongly agree"
        ),
    }


def typed_number(text: str) -> Typed:
    """The number that was meant, or else the text, which the next check will point out."""
    number = parse_number(text)
    if number is None:
        return text.strip()
    return int(number) if number.is_integer() and abs(number) < 1e15 else float(f"{number:.15g}")


def number_text(typed: Typed | None) -> str:
    return "" if typed is None else typed if isinstance(typed, str) else f"{typed:.12g}"


def typed_column(text: str) -> str | int | None:
    """A heading, or a position if it is all digits."""
    text = text.strip()
    return int(text) if re.fullmatch(r"[0-9]{1,5}", text) else text or None


def fresh_id(wish: str, taken: Collection[str]) -> str:
    """An id that a rule can use, as near to `wish` as those taken allow."""
    name = wish.strip()
    if not re.fullmatch(r"\w+", name):
        name = "_".join(re.findall(r"\w+", name.lower())[:3])[:_LONGEST_MADE_ID] or "question"
    if name[0].isdigit():
        name = f"q{name}"
    stem, number = name, 1
    while name in taken or name.lower() in RESERVED_WORDS:
        number += 1
        name = f"{stem}_{number}"
    return name


def numbered(stem: str, number: int, taken: Collection[str]) -> str:
    """The stem with the first number, from this one on, that gives a name not yet taken."""
    while f"{stem}{number}" in taken:
        number += 1
    return f"{stem}{number}"


def inserted(project: Project, field: Field, at: int, *entries: object) -> Project:
    listed = project.get(field)
    return project.set(field, (*listed[:at], *entries, *listed[at:]))


def removed(project: Project, field: Field, rows: Collection[int]) -> Project:
    kept = tuple(one for at, one in enumerate(project.get(field)) if at not in rows)
    return _forgetting(project, project.set(field, kept))


def delete_questions(project: Project, rows: Collection[int]) -> Project:
    return removed(project, ("questions",), rows)


def _forgetting(before: Project, project: Project) -> Project:
    """Take the questions and answers that are gone out of `after` and the groups.

    Conditions keep them, and then show a fault: only the analyst knows what they should say now.
    """
    old, new = (
        {one.id: Labels(a.label for a in one.answers) for one in p.questions} for p in (before, project)
    )
    gone = old.keys() - new.keys()

    def kept(name: str, chances: dict[str, Typed]) -> dict[str, Typed]:
        lost = [one for one in chances if name in old and old[name].find(one) is not None]
        lost = [one for one in lost if name in gone or new[name].find(one) is None]
        return {} if name in gone else {one: chance for one, chance in chances.items() if one not in lost}

    questions = [one.but(after=[name for name in one.after if name not in gone]) for one in project.questions]
    groups = [
        group.but(
            chances={name: left for name, typed in group.chances.items() if (left := kept(name, typed))}
        )
        for group in project.groups
    ]
    return project.but(questions=questions, groups=groups)


def moved(project: Project, field: Field, rows: Collection[int], step: int) -> Project:
    """Move rows of a list one place up (-1) or down (1), unless one of them is at that end."""
    listed = list(project.get(field))
    if not all(0 <= at + step < len(listed) for at in rows):
        return project
    for at in sorted(rows, reverse=step > 0):
        listed[at], listed[at + step] = listed[at + step], listed[at]
    return project.set(field, tuple(listed))


def question_ids(project: Project) -> set[str]:
    return {question.id for question in project.questions}


def add_question(project: Project) -> Project:
    name = numbered("q", len(project.questions) + 1, question_ids(project))
    question = QuestionSpec(id=name, answers=with_starting_chances(scale_of("yes", "no"), project))
    return inserted(project, ("questions",), len(project.questions), question)


def duplicate_questions(project: Project, rows: Sequence[int]) -> Project:
    """The copies follow the last of the originals."""
    for offset, at in enumerate(sorted(rows), start=1):
        original = project.questions[at]
        copy = original.but(id=fresh_id(original.id, question_ids(project)))
        project = inserted(project, ("questions",), max(rows) + offset, copy)
        for index, group in enumerate(project.groups):
            if original.id in group.chances:
                project = project.set(("groups", index, "chances", copy.id), group.chances[original.id])
    return project


def add_answer(project: Project, at: int, label: str = "") -> Project:
    """With no label, a scale of numbers counts on."""
    question = project.questions[at]
    labels = [answer.label for answer in question.answers]
    if not label and labels and re.fullmatch(r"[0-9]{1,9}", labels[-1]):
        label = numbered("", int(labels[-1]) + 1, labels)
    label = label or numbered("answer ", len(labels) + 1, labels)
    answer = AnswerSpec(label=label, chance=0 if question.has_chances else None)
    return inserted(project, ("questions", at, "answers"), len(labels), answer)


def add_outcome(project: Project) -> Project:
    outcomes = project.rule.outcomes
    name = numbered("outcome", len(outcomes) + 1, [outcome.id for outcome in outcomes])
    return inserted(project, ("rule", "outcomes"), len(outcomes), OutcomeSpec(id=name))


def give_scale(project: Project, rows: Iterable[int], scale: Answers) -> Project:
    """Chances belong to a question and not to its scale: they stay if the labels do, or else start even."""
    for at in rows:
        question = project.questions[at]
        own = {answer.label: answer.chance for answer in question.answers}
        if set(own) == {answer.label for answer in scale}:
            answers = _with_chances(scale, [own[answer.label] for answer in scale])
        elif question.has_chances or not project.records:
            answers = _even(scale)
        else:
            answers = _with_chances(scale, [None] * len(scale))
        cuts = question.cuts if len(scale) == len(question.answers) else ()
        project = _forgetting(
            project, project.set(("questions", at), question.but(answers=answers, cuts=cuts))
        )
    return project


def _with_chances(answers: Answers, chances: Sequence[Typed | None]) -> Answers:
    return tuple(answer.but(chance=chance) for answer, chance in zip(answers, chances, strict=True))


def _even(answers: Answers) -> Answers:
    return _with_chances(answers, _shares([1.0] * len(answers)))


def with_starting_chances(answers: Answers, project: Project) -> Answers:
    """With no records to count them from, answers start with even chances."""
    return answers if project.records or any(one.chance is not None for one in answers) else _even(answers)


def _shares(weights: Sequence[float]) -> list[float]:
    """Four significant digits each, with what rounding leaves over given to the largest."""
    shares = [float(f"{weight / sum(weights):.4g}") for weight in weights]
    if shares:
        largest = shares.index(max(shares))
        shares[largest] = round(shares[largest] + 1 - sum(shares), 12)
    return shares


def weights_of(answers: Iterable[AnswerSpec]) -> list[float | None]:
    """The chances or counts that were typed, with None for what is no number."""
    return [parse_number(number_text(answer.chance)) for answer in answers]


def holds_counts(answers: Iterable[AnswerSpec]) -> bool:
    numbers = [weight for weight in weights_of(answers) if weight is not None]
    return any(number > 1 for number in numbers) or (are_counts(numbers) and sum(numbers) > 1)


def set_chance(project: Project, at: int, answer: int, text: str) -> Project:
    """A chance is read like its neighbours: "40" is 40% beside "60%", and a count beside "60"."""
    answers = project.questions[at].answers
    chance = typed_number(text) if text.strip() else None
    others = [one for index, one in enumerate(weights_of(answers)) if index != answer and one is not None]
    if isinstance(chance, int | float) and others and "%" not in text and not holds_counts(answers):
        # A lone 1 is certainty only where the others leave room for that.
        is_percent = 1 < chance <= 100 or (chance == 1 and sum(others) > 0)
        chance = typed_number(f"{chance}%") if is_percent else chance
    elif isinstance(chance, float) and chance < 1 and holds_counts(answers) and are_counts(others):
        project = scale_chances(project, at)
    return project.set(("questions", at, "answers", answer, "chance"), chance)


def can_scale(question: QuestionSpec) -> bool:
    usable = [weight for weight in weights_of(question.answers) if weight is not None and weight >= 0]
    return len(usable) == len(question.answers) and 0 < sum(usable) < float("inf")


def scale_chances(project: Project, at: int) -> Project:
    question = project.questions[at]
    if not can_scale(question):
        return project
    return type_chances(project, at, [weight or 0.0 for weight in weights_of(question.answers)])


def type_chances(project: Project, at: int, starting_from: Sequence[float] = ()) -> Project:
    """Give a question chances of its own: these, scaled to 100%, or else even ones."""
    answers = project.questions[at].answers
    weights = starting_from if len(starting_from) == len(answers) else [1.0] * len(answers)
    return project.set(("questions", at, "answers"), _with_chances(answers, _shares(weights)))


def count_chances(project: Project, rows: Iterable[int]) -> Project:
    """Drop the chances that were typed, so that they are counted from the records."""
    for at in rows:
        answers = project.questions[at].answers
        project = project.set(("questions", at, "answers"), _with_chances(answers, [None] * len(answers)))
    return project


def question_from_column(
    project: Project, column: str | int, values: Iterable[str], cuts: Sequence[float] = ()
) -> Project:
    """Add a question whose answers are a column's distinct values or, given cuts, their bands."""
    heading = column if isinstance(column, str) else ""
    name = fresh_id(heading or f"column{column}", question_ids(project))
    wording = "" if heading == name else heading
    answers = scale_of(*(band_labels(cuts) if cuts else distinct_labels(values)))
    question = QuestionSpec(id=name, text=wording, column=column, answers=answers, cuts=tuple(cuts))
    return inserted(project, ("questions",), len(project.questions), question)


def distinct_labels(values: Iterable[str]) -> list[str]:
    """One label for all spellings of a value. Numbers are put in order, and yes before no."""
    labels: list[str] = []
    for value in values:
        if Labels(labels).find(value) is None:
            labels.append(value.strip())
    if all(parse_number(label) is not None for label in labels):
        return sorted(labels, key=lambda label: parse_number(label) or 0)
    return sorted(labels, key=lambda label: Labels(["yes"]).find(label) is None)


def without_missing_codes(project: Project) -> Project:
    """Drop the counted answers that the records call missing, since a listed answer is never missing."""
    if not (project.records and project.records.missing):
        return project
    declared, usual = missing_codes(project.records.missing), missing_codes(())
    for at, question in enumerate(project.questions):
        labels = [answer.label for answer in question.answers]
        rows = [row for row, label in enumerate(labels) if label in declared and label not in usual]
        if rows and not question.has_chances:
            project = removed(project, ("questions", at, "answers"), rows)
    return project


def typed_numbers(text: str) -> tuple[Typed, ...]:
    """Read "18, 65", "0,5; 1,5" or "0 to 120". A comma with no space after it is first tried as a decimal."""
    parts = [part for part in re.split(r"\s+to\s+|,\s|[;\s]", text.strip().rstrip(",")) if part]
    parts = [one for part in parts for one in (part.split(",") if part.count(",") > 1 else [part])]
    return tuple(typed_number(part) for part in parts if part)


def band_labels(cuts: Sequence[Typed]) -> list[str]:
    ends = [number_text(cut) for cut in cuts]
    middle = [f"{low} to under {high}" for low, high in pairwise(ends)]
    return [f"under {ends[0]}", *middle, f"{ends[-1]} or more"] if ends else []


def set_cuts(project: Project, at: int, cuts: Sequence[Typed]) -> Project:
    """The answers become the bands. Labels that the analyst chose stay, if there is one for each band."""
    question = project.questions[at]
    labels, bands = [answer.label for answer in question.answers], band_labels(cuts)
    numbers = [cut for cut in cuts if not isinstance(cut, str)]
    if cuts and sorted(set(numbers)) == list(cuts):
        unfit = labels == ["yes", "no"] or any(parse_number(label) is not None for label in labels)
        if len(labels) != len(bands) or unfit:
            project = give_scale(project, [at], scale_of(*bands))
        elif all(_BAND_LABEL.fullmatch(label) for label in labels):
            # In two passes, since one band's new label may be another's old one.
            for answer, label in [*enumerate(f"band {band}" for band in bands), *enumerate(bands)]:
                project = rename_answer(project, at, answer, label)
    return project.set(("questions", at, "cuts"), tuple(cuts))


def add_group(project: Project) -> Project:
    """The first group is everyone, and later ones start with no share."""
    name = numbered("group", len(project.groups) + 1, [group.id for group in project.groups])
    group = GroupSpec(id=name, share=0 if project.groups else 1)
    return inserted(project, ("groups",), len(project.groups), group)


def _as_question(chances: Sequence[Typed | None]) -> Project:
    """Any list of chances, as those of a project's one question, to be edited in the same way."""
    answers = _with_chances(scale_of(*map(str, range(len(chances)))), chances)
    return Project(questions=(QuestionSpec(id="q", answers=answers),))


def _retyped(chances: Sequence[Typed], at: int, text: str) -> list[Typed]:
    """Of two chances, the other follows."""
    answers = set_chance(_as_question(chances), 0, at, text).questions[0].answers
    typed = [0 if answer.chance is None else answer.chance for answer in answers]
    if len(typed) == 2 and not holds_counts(answers) and not isinstance(chance := typed[at], str):
        typed[1 - at] = typed_number(f"{1 - max(0, chance):.12g}")
    return typed


def set_share(project: Project, at: int, text: str) -> Project:
    for index, share in enumerate(_retyped([group.share for group in project.groups], at, text)):
        project = project.set(("groups", index, "share"), share)
    return project


def group_chances(group: GroupSpec, question: QuestionSpec) -> list[Typed] | None:
    """In the order of the answers, or None if the question keeps its own."""
    if question.id not in group.chances:
        return None
    labels = Labels(answer.label for answer in question.answers)
    typed = {labels.find(label): chance for label, chance in group.chances[question.id].items()}
    return [typed.get(at, 0) for at in range(len(question.answers))]


def set_group_chance(
    project: Project, group: int, at: int, answer: int, text: str, own: Sequence[float]
) -> Project:
    """The other answers start from the question's `own` chances. No text gives it those back."""
    question, spec = project.questions[at], project.groups[group]
    if not text.strip():
        return drop_group_chances(project, group, question.id)
    start = _shares(own if sum(own) > 0 else [1.0] * len(question.answers))
    chances = _retyped(group_chances(spec, question) or start, answer, text)
    by_label = {one.label: chance for one, chance in zip(question.answers, chances, strict=True)}
    return project.set(("groups", group, "chances", question.id), by_label)


def scale_group_chances(project: Project, group: int, question: str) -> Project:
    """Unchanged if one of them is no number."""
    typed = project.groups[group].chances.get(question, {})
    answers = scale_chances(_as_question(list(typed.values())), 0).questions[0].answers
    scaled = {label: answer.chance for label, answer in zip(typed, answers, strict=True)}
    return project.set(("groups", group, "chances", question), scaled) if typed else project


def drop_group_chances(project: Project, group: int, question: str) -> Project:
    kept = {name: typed for name, typed in project.groups[group].chances.items() if name != question}
    return project.set(("groups", group, "chances"), kept)
