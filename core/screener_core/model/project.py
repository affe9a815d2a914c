"""The Project: what the analyst typed, valid or not. Its fields are the keys of the project file."""

from typing import Any, Literal

from pydantic import field_validator

from screener_core.model.faults import Field, quoted
from screener_core.model.lane.spec import (
    PARAMETERS,
    CorrelationSpec,
    LimitsSpec,
    ReadingsSpec,
    ResponseSpec,
    SensorSpec,
    SetupSpec,
    ThreatSpec,
)
from screener_core.model.spec import ColumnName, Number, Spec, Text, Texts
from screener_core.model.whatif_spec import QueueSpec, ScenarioSpec


class AnswerSpec(Spec):
    label: Text
    text: Text = ""
    points: Number | None = None
    chance: Number | None = None


class QuestionSpec(Spec):
    id: Text
    text: Text = ""
    label: Text = ""
    lead_in: Text = ""
    cost: Number = 1
    always: bool = False
    first: bool = False
    after: Texts = ()
    only_if: Text = ""
    cuts: tuple[Number, ...] = ()
    unit: Text = ""
    range: tuple[Number, ...] = ()
    column: ColumnName | None = None
    answers: tuple[AnswerSpec, ...] = ()

    @field_validator("answers", mode="before")
    @classmethod
    def _spell_out(cls, answers: object) -> object:
        """Accept the two short forms: labels with their chances, and bare labels."""
        if isinstance(answers, dict):
            return [{"label": label, "chance": chance} for label, chance in answers.items()]
        if isinstance(answers, list | tuple):
            return [{"label": one} if isinstance(one, str | int | float) else one for one in answers]
        return answers

    @property
    def has_chances(self) -> bool:
        return any(answer.chance is not None for answer in self.answers)


class GroupSpec(Spec):
    """`chances` holds, by question id, the chance of each answer by its label."""

    id: Text
    share: Number = 1
    chances: dict[str, dict[str, Number]] = {}  # noqa: RUF012 (pydantic copies it)


class OutcomeSpec(Spec):
    id: Text
    when: Text = ""
    word: Text = ""
    action: Text = ""


class RuleSpec(Spec):
    deny: Text = ""
    table: str = ""
    header: bool = True
    outcome: ColumnName | None = None
    deny_values: Texts = ()
    unlisted: Literal["clear", "deny", "refer", "either"] | None = None
    outcomes: tuple[OutcomeSpec, ...] = ()


class RecordsSpec(Spec):
    """No study reads `truth`, `threat` or `group`. They serve to propose a rule and to test a policy."""

    file: str
    header: bool = True
    missing: Texts = ()
    chances: Literal["independent", "joint"] = "independent"
    truth: ColumnName | None = None
    threat: Texts = ()
    group: ColumnName | None = None


class WordingSpec(Spec):
    word: Text = ""
    action: Text = ""


class VerdictsSpec(Spec):
    clear: WordingSpec = WordingSpec()
    deny: WordingSpec = WordingSpec()
    refer: WordingSpec = WordingSpec()


class SiteSpec(Spec):
    threat_prior: Number = 0
    inspection_cost: Number = 1
    delay_cost: Number = 0
    miss_cost: Number | None = None
    unit: Text = ""
    question_unit: Text = ""
    interview_first: bool = False
    question_price: Number = 1
    hide_answers: bool = False
    verdicts: VerdictsSpec = VerdictsSpec()


class Project(Spec):
    name: Text = ""
    site: SiteSpec = SiteSpec()
    questions: tuple[QuestionSpec, ...] = ()
    groups: tuple[GroupSpec, ...] = ()
    rule: RuleSpec = RuleSpec()
    records: RecordsSpec | None = None
    sensors: tuple[SensorSpec, ...] = ()
    setups: tuple[SetupSpec, ...] = ()
    readings: ReadingsSpec | None = None
    threats: tuple[ThreatSpec, ...] = ()
    correlations: tuple[CorrelationSpec, ...] = ()
    responses: tuple[ResponseSpec, ...] = ()
    limits: LimitsSpec = LimitsSpec()
    translations: dict[str, dict[str, Text]] = {}  # noqa: RUF012 (pydantic copies it)
    queue: QueueSpec = QueueSpec()
    scenarios: tuple[ScenarioSpec, ...] = ()

    def get(self, field: Field) -> Any:
        value: Any = self
        for step in field:
            value = getattr(value, str(step)) if isinstance(value, Spec) else value[step]
        return value

    def set(self, field: Field, value: object) -> "Project":
        """A copy with one field replaced, such as ("questions", 2, "cost")."""
        changed: Project = _replaced(self, field, value)
        return changed

    @property
    def has_joint_records(self) -> bool:
        """Whether the rows of the records are the population, whatever chances were typed."""
        return self.records is not None and self.records.chances == "joint"

    @property
    def file_fields(self) -> list[Field]:
        """The fields that name a data file."""
        named: list[Field] = [("rule", "table")] if self.rule.table else []
        return named + [(key, "file") for key in ("records", "readings") if getattr(self, key)]


def _replaced(part: Any, field: Field, value: object) -> Any:
    if not field:
        return value
    step, rest = field[0], field[1:]
    if isinstance(step, int):
        return (*part[:step], _replaced(part[step], rest, value), *part[step + 1 :])
    if isinstance(part, dict):
        return {**part, step: _replaced(part.get(step, {}), rest, value)}
    return part.but(**{step: _replaced(getattr(part, step), rest, value)})


def place_of(field: Field, project: object) -> str:
    """A field in words, such as 'question "B", cost'. `project` may also be the file's raw tables."""
    words: list[str] = []
    part = project
    for step in field:
        among, part = part, _child(part, step)
        if isinstance(step, int):
            name = _child(part, "id") or _child(part, "label")
            alone = not isinstance(among, list | tuple) or len(among) == 1
            words[-1] = _one_of(words[-1], step, name, alone)
        else:
            words.append(step)
    return ", ".join(words)


def _one_of(key: str, at: int, name: object, alone: bool) -> str:
    if key == "roc":
        return f"roc point {at + 1}"
    if key.startswith("roc point") and at < 2:
        return f"{key}, {('false alarm', 'detection')[at]}"
    if key in PARAMETERS and at < len(PARAMETERS[key]):
        return f"{key}, {PARAMETERS[key][at]}"
    if key in ("harmless", "threat"):
        return key if alone else f"{key}, part {at + 1}"
    return f"{key.removesuffix('s')} {quoted(name) if name else at + 1}"


def _child(part: object, step: str | int) -> object:
    if isinstance(part, dict):
        return part.get(step)
    if isinstance(step, int):
        return part[step] if isinstance(part, list | tuple) and step < len(part) else None
    return getattr(part, step, None)
