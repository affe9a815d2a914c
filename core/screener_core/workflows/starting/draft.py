"""From a spreadsheet to a project: what the analyst says of its columns, first guesses, and the result."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from enum import Enum

from screener_core.model import editing
from screener_core.model.labels import folded
from screener_core.model.lane.spec import LimitsSpec, ReadingsSpec, SensorSpec, SetupSpec
from screener_core.model.numbers import Typed, parse_number
from screener_core.model.project import Project, QuestionSpec, RecordsSpec, SiteSpec
from screener_core.workflows.starting.sheet import USUAL_MOST_LABELS, Facts, Sheet

_TRUTH_HEADING = re.compile(
    r"(.*[ _])?(truth|class(es|ification)?|label|target|outcome|diagnosis|result|found|verdict|decision"
    r"|threat|fraud|defect(ive)?)|category|severity|status|y"
)
_GROUP_HEADING = re.compile(r"(.*[ _])?(group|sex|gender|race|ethnicity|nationality)")
_HARMLESS_VALUE = re.compile(
    r"(0|no|not|non|none|n|false|normal|healthy|benign|negative|harmless|clear(ed)?|clean|ok|good|sound"
    r"|pass(ed)?|safe|genuine|legitimate|accept(ed)?|approved?|absent)(?![\w.]).*"
)
_NEGLIGIBLE = 0.03
"""Of the cost of a full inspection, for all the sensors together."""


class Role(Enum):
    QUESTION = "Question"
    SENSOR = "Sensor"
    TRUTH = "Truth"
    GROUP = "Group"
    IGNORE = "Ignore"


@dataclass(frozen=True)
class Use:
    """What becomes of one column. Costs are as typed, and `cost` is on top of that of its `setup`."""

    name: str = ""
    role: Role = Role.IGNORE
    cost: str = ""
    setup: str = ""


@dataclass(frozen=True)
class Draft:
    """All that the analyst has said so far, as typed."""

    uses: tuple[Use, ...]
    threat: tuple[str, ...] = ()
    setups: tuple[tuple[str, str], ...] = ()
    name: str = ""
    unit: str = ""
    inspection_cost: str = ""
    threat_prior: str = ""
    miss_rate: str = ""

    def having(self, *roles: Role) -> list[int]:
        return [at for at, use in enumerate(self.uses) if use.role in roles]

    @property
    def tests(self) -> list[int]:
        return self.having(Role.QUESTION, Role.SENSOR)

    @property
    def truth(self) -> int | None:
        return next(iter(self.having(Role.TRUTH)), None)

    def title(self, at: int) -> str:
        return self.uses[at].name or f"Column {at + 1}"

    def setup_cost(self, setup: str) -> str:
        return dict(self.setups).get(setup, "")

    def with_use(self, at: int, **changes: str) -> "Draft":
        return self._with(at, Use(**{**vars(self.uses[at]), **changes}))

    def with_role(self, at: int, role: Role) -> "Draft":
        return self._with(at, replace(self.uses[at], role=role))

    def with_setup_cost(self, setup: str, cost: str) -> "Draft":
        return replace(self, setups=tuple({**dict(self.setups), setup: cost}.items()))

    def _with(self, at: int, use: Use) -> "Draft":
        return replace(self, uses=(*self.uses[:at], use, *self.uses[at + 1 :]))


def first_draft(sheet: Sheet, name: str = "") -> Draft:
    """Sensors where there is a truth to learn from and a fair share of measurements, or else questions."""
    truth = _likely_truth(sheet)
    usable = [at for at, one in enumerate(sheet.columns) if at != truth and _is_usable(one)]
    groups = [at for at in usable if _names_a_group(sheet.columns[at])][:1]
    measured = sum(sheet.columns[at].is_measurement for at in usable)
    role = Role.SENSOR if truth is not None and 5 * measured >= len(usable) else Role.QUESTION
    draft = Draft(tuple(Use(one.heading) for one in sheet.columns), name=name)
    draft = give_role(sheet, give_role(sheet, draft, usable, role), groups, Role.GROUP)
    return draft if truth is None else give_role(sheet, draft, [truth], Role.TRUTH)


def carried_over(draft: Draft, old: Sheet, new: Sheet) -> Draft:
    """After the file was read anew. What was said of its columns stays if they are the same columns."""
    fresh, before = first_draft(new), first_draft(old)
    if [one.name for one in old.columns] != [one.name for one in new.columns]:
        return replace(draft, uses=fresh.uses, threat=fresh.threat)
    if [use.role for use in draft.uses] == [use.role for use in before.uses]:
        for at, use in enumerate(fresh.uses):
            draft = give_role(new, draft, [at], use.role)
    labels = {} if draft.truth is None else new.columns[draft.truth].labels
    return replace(draft, threat=tuple(value for value in draft.threat if value in labels))


def give_role(sheet: Sheet, draft: Draft, columns: Sequence[int], role: Role) -> Draft:
    """There is one truth and one group at most, so the column that had that role is left out."""
    if role in (Role.TRUTH, Role.GROUP) and columns:
        columns, had = columns[:1], draft.having(role)
        for at in had:
            draft = draft.with_role(at, Role.IGNORE)
        if role is Role.TRUTH and had != list(columns):
            draft = replace(draft, threat=likely_threats(sheet.columns[columns[0]].labels))
    for at in columns:
        draft = draft.with_role(at, role)
    return draft


def with_names(draft: Draft, names: Iterable[str], start: int = 0) -> Draft:
    for at, name in zip(range(start, len(draft.uses)), names, strict=False):
        draft = draft.with_use(at, name=name.strip())
    return draft


def likely_threats(labels: dict[str, int]) -> tuple[str, ...]:
    harmless = [label for label in labels if _HARMLESS_VALUE.fullmatch(folded(label))]
    if labels and len(harmless) in (0, len(labels)):
        commonest = max(labels, key=labels.__getitem__)
        counts_up = all(parse_number(label) is not None for label in labels)
        is_close = labels[commonest] < 2 / 3 * sum(labels.values())
        harmless = [next(iter(labels)) if counts_up and is_close else commonest]
    return tuple(label for label in labels if label not in harmless)


def _is_usable(column: Facts) -> bool:
    return column.varies and not (column.is_identifier or column.is_date)


def _names_a_group(column: Facts) -> bool:
    return bool(_GROUP_HEADING.fullmatch(folded(column.heading))) and not column.is_measurement


def _likely_truth(sheet: Sheet) -> int | None:
    columns = sheet.columns
    few = [at for at, one in enumerate(columns) if 2 <= len(one.labels) <= USUAL_MOST_LABELS]
    if named := [at for at in few if _TRUTH_HEADING.fullmatch(folded(columns[at].heading))]:
        return named[-1]
    last = len(columns) - 1
    stands_out = len(columns[last].labels) == 2 and 2 * sum(one.is_measurement for one in columns) >= last
    return last if last and last in few and (stands_out or not sheet.header) else None


def typed_share(text: str) -> Typed:
    """Read "5%" or "0.05". A bare number of 1 or more is a percentage."""
    number = parse_number(text)
    is_percentage = number is not None and number >= 1 and not re.search("[%/]", text)
    return editing.typed_number(f"{text}%" if is_percentage else text)


def make_project(sheet: Sheet, draft: Draft) -> Project:
    """Its paths start at the spreadsheet's folder. If it has questions, it still needs a rule."""
    ids: dict[int, str] = {}
    for at in draft.tests:
        wish = draft.uses[at].name
        ids[at] = editing.fresh_id(wish if re.search(r"\w", wish) else f"column{at + 1}", ids.values())
    questions = tuple(_question(sheet, draft, at, ids[at]) for at in draft.having(Role.QUESTION))
    setups = _setups(draft)
    sensors = tuple(_sensor(sheet, draft, at, ids[at], setups) for at in draft.having(Role.SENSOR))
    truth, group = (
        next((sheet.columns[at].name for at in draft.having(role)), None) for role in (Role.TRUTH, Role.GROUP)
    )
    file = {"file": sheet.file, "header": sheet.header, "missing": sheet.missing, "group": group}
    file |= {"truth": truth, "threat": draft.threat if truth else ()}
    site = SiteSpec(
        threat_prior=typed_share(draft.threat_prior),
        inspection_cost=editing.typed_number(draft.inspection_cost),
        unit=draft.unit,
        question_unit=draft.unit if any(draft.uses[at].cost for at in draft.having(Role.QUESTION)) else "",
    )
    return Project(
        name=draft.name,
        site=site,
        questions=questions,
        records=RecordsSpec.model_validate(file) if questions else None,
        sensors=sensors,
        setups=tuple(setups.values()),
        readings=ReadingsSpec.model_validate(file) if sensors else None,
        limits=LimitsSpec(miss_rate=typed_share(draft.miss_rate) if sensors and draft.miss_rate else None),
    )


def _question(sheet: Sheet, draft: Draft, at: int, name: str) -> QuestionSpec:
    use, column = draft.uses[at], sheet.columns[at]
    # Questions cannot share a set-up, so each bears the whole of it.
    costs = [parse_number(text) for text in (use.cost or "1", draft.setup_cost(use.setup))]
    return QuestionSpec(
        id=name,
        text="" if use.name == name else use.name,
        cost=editing.typed_number(f"{sum(filter(None, costs)):.12g}"),
        column=column.name,
        cuts=column.cuts,
        answers=editing.scale_of(*(editing.band_labels(column.cuts) or column.labels)),
    )


def _sensor(sheet: Sheet, draft: Draft, at: int, name: str, setups: dict[str, SetupSpec]) -> SensorSpec:
    use = draft.uses[at]
    return SensorSpec(
        id=name,
        label="" if use.name == name else draft.title(at),
        cost=editing.typed_number(use.cost or "0"),
        column=sheet.columns[at].name,
        # Two values, such as 0 and 1, are a choice for the operator and not a number to type.
        reads="categories" if len(sheet.columns[at].labels) == 2 else None,
        setup=setups[use.setup].id if use.setup else "",
    )


def _setups(draft: Draft) -> dict[str, SetupSpec]:
    setups: dict[str, SetupSpec] = {}
    for label in dict.fromkeys(filter(None, (draft.uses[at].setup for at in draft.having(Role.SENSOR)))):
        name = editing.fresh_id(label, [one.id for one in setups.values()])
        cost = editing.typed_number(draft.setup_cost(label) or "0")
        setups[label] = SetupSpec(id=name, label="" if label == name else label, cost=cost)
    return setups


def first_study(project: Project) -> str | None:
    """The study that a project calls for: "interview", "frontier" or "regions".

    Regions takes every reading, which suits sensors that are free, or nearly so beside a limit on misses.
    """
    if not project.sensors or (project.questions and not project.site.interview_first):
        return "interview" if project.questions else None
    paid: list[SensorSpec | SetupSpec] = [*project.sensors, *project.setups]
    cost = sum(parse_number(str(one.cost)) or 0 for one in paid)
    only_misses = project.limits.miss_rate is not None and project.limits.but(miss_rate=None) == LimitsSpec()
    slight = _NEGLIGIBLE * (parse_number(str(project.site.inspection_cost)) or 0) if only_misses else 0
    return "regions" if cost <= slight and not project.questions else "frontier"
