"""The inputs of a report: what the policy knows of them and, if the project is at hand, what was typed."""

from collections.abc import Iterator, Mapping
from pathlib import PureWindowsPath

from screener_core.model.faults import listed
from screener_core.model.lane.spec import FORMS, LawSpec, SensorSpec
from screener_core.model.numbers import parse_number
from screener_core.model.project import Project, QuestionSpec
from screener_core.model.questions import Question
from screener_core.policy.policy import Policy
from screener_core.workflows.report.numbers import exact
from screener_core.workflows.report.parts import Grid, Heading, Paragraph, Part
from screener_core.workflows.trial.testing import cost_unit
from screener_core.workflows.words import percent

_LIMITS = {
    "budget": "Budget per item",
    "inspection_capacity": "Largest share that can be inspected",
    "headroom": "Share of each capacity kept free",
    "false_alarm_rate": "Largest share of harmless items stopped",
    "miss_rate": "Largest share of threats missed",
}


def input_parts(
    policy: Policy, project: Project | None, chances: Mapping[str, tuple[float, ...]]
) -> Iterator[Part]:
    yield Heading("Inputs")
    if policy.sensors:
        yield Grid((), [*_site(policy), *(_demands(project, cost_unit(policy)) if project else ())], (2, 3))
    if policy.questions:
        typed = {one.id: one for one in project.questions} if project else {}
        unit = policy.site.question_unit
        rows = [
            (one.id, one.text, _answers(one, chances.get(one.id), typed.get(one.id)), exact(one.cost))
            for one in policy.questions
        ]
        headings = ("Question", "Wording", "Answers", f"Cost ({unit})" if unit else "Cost")
        yield Grid(headings, rows, (2.2, 4, 8, 1.6), [3])
    if policy.rule is not None:
        yield Heading("The rule", 2)
        yield from map(Paragraph, _rule(policy, project))
    if policy.sensors:
        described = {one.id: _described(one, policy) for one in project.sensors} if project else {}
        sensors = [
            (one.label, described.get(one.id) or " / ".join(one.labels) or "A number", exact(one.cost))
            for one in policy.sensors
            if one.id == one.device
        ]
        yield Heading("Sensors", 2)
        yield Grid(("Sensor", "What it reads", "Cost"), sensors, (3, 8, 1), [2])
    if project is None:
        yield Paragraph("The chances and data behind the figures are in the project, not shown here.", "note")


def _site(policy: Policy) -> Iterator[tuple[str, str]]:
    site, unit = policy.site, cost_unit(policy)
    yield (
        "Share of items that are threats",
        f"{site.threat_prior * 100:.6g}%" if site.threat_prior else "Negligible",
    )
    costs = {
        "Cost of a full inspection": site.inspection_cost,
        "Extra, if the item was harmless": site.delay_cost or None,
        "Cost of a missed threat": site.miss_cost,
        f"Cost of questions, per unit of {site.question_unit or 'theirs'}": (
            site.question_price if policy.questions else None
        ),
    }
    costs |= {f"Set-up {one.label.removeprefix('Set-up ')}": one.cost for one in policy.setups.values()}
    yield from ((name, f"{cost:,.10g} {unit}") for name, cost in costs.items() if cost is not None)
    for name, response in policy.responses.items():
        finds = f"{response.cost:,.10g} {unit}; finds {percent(response.finds)} of threats"
        yield f"Response: {policy.verdicts[name].word}", finds


def _demands(project: Project, unit: str) -> Iterator[tuple[str, str]]:
    for key, name in _LIMITS.items():
        if (value := getattr(project.limits, key)) is not None and (value or key != "headroom"):
            number = parse_number(str(value))
            if number is None:
                yield name, str(value)
            else:
                yield name, f"{number:,.10g} {unit}" if key == "budget" else f"{number * 100:.6g}%"
    for kind in project.threats:
        facts = {"share": kind.share, "least detection": kind.least_detection}
        said = [f"{name} {value}" for name, value in facts.items() if value is not None]
        yield f"Kind of threat: {kind.id}", "; ".join([*said, *kind.values])
    for one in project.correlations:
        threat = one.harmless if one.threat is None else one.threat
        yield (
            f"Correlation of {' and '.join(one.between)}",
            f"{one.harmless} if harmless, {threat} if a threat",
        )
    if past := project.readings:
        threats = f"; {listed(past.threat)} there means threat" if past.threat else ""
        yield (
            "Past readings",
            f"{PureWindowsPath(past.file).name}, with the truth in column {past.truth}{threats}",
        )


def _answers(question: Question, chances: tuple[float, ...] | None, typed: QuestionSpec | None) -> str:
    texts = [one.text if one.text == one.label else f"{one.label}: {one.text}" for one in question.answers]
    if chances and len(chances) == len(texts):
        texts = [f"{text} ({percent(chance)})" for text, chance in zip(texts, chances, strict=True)]
    said = [" / ".join(texts)]
    if typed and any(one.points is not None for one in typed.answers):
        said.append(f"Points: {' / '.join(exact(one.points or 0) for one in question.answers)}")
    if typed and typed.only_if:
        said.append(f"Only if {typed.only_if}")
    if typed and typed.after:
        said.append(f"After {', '.join(typed.after)}")
    if question.always:
        said.append("Asked first" if question.first else "Always asked")
    return ". ".join(said)


def _rule(policy: Policy, project: Project | None) -> list[str]:
    assert policy.rule is not None
    if project is None:
        return policy.rule.text.splitlines() or ["The rule is set out in full under Finishing."]
    rule, words = project.rule, policy.verdicts
    said = [f"“{words[one.id].word}” when {one.when}" for one in rule.outcomes if one.id in words]
    denial = f"the table {PureWindowsPath(rule.table).name} says so" if rule.table else rule.deny
    said += [f"“{words['deny'].word}” when {denial}"] if denial.strip() else []
    said.append(f"Otherwise “{words['clear'].word}”.")
    return said + [
        f"Group “{one.id}”, with the share {one.share}, has its own chances." for one in project.groups
    ]


def _described(sensor: SensorSpec, policy: Policy) -> str:
    said = []
    if sensor.bins:
        bins = (f"{one.label or at} {one.harmless} / {one.threat}" for at, one in enumerate(sensor.bins, 1))
        said.append(f"Harmless / threat: {'; '.join(bins)}")
    if sensor.roc:
        said.append(f"False alarms / detection: {'; '.join(' / '.join(map(str, one)) for one in sensor.roc)}")
    if sensor.indicators:
        signs = (
            f"{one.label} (weight {one.weight}) {one.harmless} / {one.threat}" for one in sensor.indicators
        )
        said.append(f"Signs, harmless / threat: {'; '.join(signs)}")
    laws = [("Harmless", sensor.harmless), ("Threat", sensor.threat)]
    laws += [(kind.id, kind.threat) for kind in sensor.kinds]
    said += [f"{name}: {' + '.join(map(_law, mixture))}" for name, mixture in laws if mixture]
    said += [f"{kind.id}: {' / '.join(map(str, kind.chances))}" for kind in sensor.kinds if kind.chances]
    if not sensor.descriptions:
        said.append(f"Learned from column {sensor.column or sensor.id}")
    facts = {
        "Unit": sensor.unit,
        "Noise": sensor.noise or None,
        "Capacity": sensor.capacity,
        "Readings allowed": None if sensor.repeats == 1 else sensor.repeats,
        "Set-up": policy.setups[sensor.setup].label if sensor.setup in policy.setups else sensor.setup,
        "After": ", ".join(sensor.after),
        "Always denies": ", ".join(sensor.denies),
        "Denies above": sensor.deny_above,
        "Denies below": sensor.deny_below,
    }
    said += [f"{name}: {value}" for name, value in facts.items() if value not in (None, "")]
    return ". ".join(said + ["Read first"] * sensor.first) + "."


def _law(law: LawSpec) -> str:
    forms = (f"{form}({', '.join(map(str, values))})" for form in FORMS if (values := getattr(law, form)))
    return ("" if law.weight is None else f"{law.weight} × ") + "".join(forms)
