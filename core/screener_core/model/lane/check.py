"""From the lane as typed to the Lane."""

from dataclasses import dataclass, replace

import numpy as np

from screener_core.model.faults import Field, Findings, counted, quoted, suggestion
from screener_core.model.lane.describing import describe
from screener_core.model.lane.devices import (
    check_device,
    cost_at,
    optional_number,
    prerequisites,
    uses_of,
    with_denials,
)
from screener_core.model.lane.items import Correlation, Items, Modelled, Observed, Threats
from screener_core.model.lane.lane import Lane, Limits
from screener_core.model.lane.laws import Law
from screener_core.model.lane.readings import PastItems
from screener_core.model.lane.sensors import Response, Sensor, Setup
from screener_core.model.lane.spec import SensorSpec
from screener_core.model.numbers import as_chances, read_number
from screener_core.model.population import Floats
from screener_core.model.project import Project
from screener_core.model.questions import check_ids
from screener_core.model.rule.rule import STANDARD_LEAVES
from screener_core.model.site import Site
from screener_core.model.table import ReadTable

MOST_SENSORS = 200
_WORTH_A_WARNING = 1e-3


@dataclass(frozen=True, eq=False)
class Known:
    """One sensor without faults, for an editor to draw: its laws, or else its readings and their classes."""

    sensor: Sensor
    laws: tuple[Law, ...] = ()
    readings: Floats | None = None
    classes: np.ndarray | None = None


def check_lane(
    project: Project, site: Site, read: ReadTable, found: Findings
) -> tuple[Lane | None, dict[str, Known]]:
    """The lane if it has sensors and no faults and, either way, the sensors that have none."""
    before = len(found.faults)
    _check_names(project, found)
    past = _past_items(project, read, found)
    threats = _threats(project, site, past, found)
    known = _known_sensors(project, threats, past, found)
    sensors, laws = _uses(project, known, found)
    model = Modelled(threats, laws, _correlation(project, len(threats.weights), found))
    setups = {
        one.id: Setup(one.label or one.id, cost_at(one.cost, ("setups", at, "cost"), found))
        for at, one in enumerate(project.setups)
    }
    responses, limits = _responses(project, found), _limits(project, found)
    if len(found.faults) > before or not sensors:
        return None, known
    items, rests_on = _items(model, known, past, project)
    return Lane(
        sensors, items, laws, rests_on, setups, responses, limits, project.site.interview_first
    ), known


def _check_names(project: Project, found: Findings) -> None:
    for key in ("sensors", "setups", "threats", "responses"):
        check_ids([((key, at, "id"), one.id) for at, one in enumerate(getattr(project, key))], found)
    questions = {question.id for question in project.questions}
    for at, sensor in enumerate(project.sensors):
        if sensor.id in questions:
            found.fault(("sensors", at, "id"), f"A question has the id {quoted(sensor.id)} too.")
    if len(project.sensors) > MOST_SENSORS:
        found.fault(("sensors",), f"There are {len(project.sensors)} sensors; the limit is {MOST_SENSORS}.")
    if project.site.interview_first and not project.questions:
        found.fault(("site", "interview_first"), "There are no questions for the lane to open with.")


def _past_items(project: Project, read: ReadTable, found: Findings) -> PastItems | None:
    if spec := project.readings:
        with found.at("readings", "file"):
            return PastItems(spec, read(spec.file), project.sensors, project.threats, found)
    return None


def _threats(project: Project, site: Site, past: PastItems | None, found: Findings) -> Threats:
    """Kinds without shares are as common as in the readings, or else equally so."""
    kinds = tuple(one.id for one in project.threats)
    if not kinds:
        return Threats(site.threat_prior)
    shares = np.bincount(past.classes)[1:].tolist() if past else [1] * len(kinds)
    if any(one.share is not None for one in project.threats):
        for at, one in enumerate(project.threats):
            with found.at("threats", at, "share"):
                shares[at] = read_number("" if one.share is None else one.share, "a share", least=0)
    with found.at("threats", len(kinds) - 1, "share"):
        return Threats(site.threat_prior, kinds, as_chances(shares))
    return Threats(site.threat_prior, kinds, (1 / len(kinds),) * len(kinds))


def _known_sensors(
    project: Project, threats: Threats, past: PastItems | None, found: Findings
) -> dict[str, Known]:
    earlier, known = prerequisites(project.sensors, found), {}
    for at, spec in enumerate(project.sensors):
        field, one = ("sensors", at), None
        sensor = check_device(spec, field, [setup.id for setup in project.setups], found)
        sensor = replace(
            sensor, after=earlier[spec.id], missing=project.readings.missing if project.readings else ()
        )
        if spec.descriptions:
            one = _described(spec, sensor, field, threats, found)
        elif past:
            one = _learned(spec, sensor, at, past, found)
        elif not project.readings:
            ways = "Give it bins, a ROC curve or distributions, or attach readings to learn it from."
            found.fault(field, f"Nothing says what this sensor reads. {ways}")
        if one:
            known[spec.id] = replace(one, sensor=with_denials(spec, one.sensor, field, found))
    return known


def _described(
    spec: SensorSpec, sensor: Sensor, field: Field, threats: Threats, found: Findings
) -> Known | None:
    if (description := describe(spec, field, threats.kinds, found)) is None:
        return None
    if sensor.range and not description.answers:
        cuts = [np.nextafter(sensor.range[0], -np.inf), sensor.range[1]]
        outside = max(1 - law.masses(cuts)[1] for law in description.laws)
        if outside > _WORTH_A_WARNING:
            cause = (
                f"Up to {outside:.1%} of readings fall outside this range, and those items will be referred."
            )
            found.warn((*field, "range"), f"{cause} The figures do not count that.")
    sensor = replace(sensor, answers=description.answers, indicators=description.indicators)
    return Known(sensor, description.laws)


def _learned(spec: SensorSpec, sensor: Sensor, at: int, past: PastItems, found: Findings) -> Known | None:
    noise = optional_number(spec.noise, ("sensors", at, "noise"), found, "a deviation", 0)
    with found.at("sensors", at, "column"):
        sensor, readings = past.learn(spec, sensor, at)
        if noise and sensor.answers:
            found.fault(("sensors", at, "noise"), "Noise is added to numbers, and this sensor reads labels.")
        elif noise:
            readings = readings + np.random.default_rng(at).normal(0, noise, len(readings))
        return Known(sensor, readings=readings, classes=past.classes)
    return None


def _uses(
    project: Project, known: dict[str, Known], found: Findings
) -> tuple[tuple[Sensor, ...], dict[str, tuple[Law, ...]]]:
    firsts = [spec.id for spec in project.sensors if spec.first]
    sensors = [
        use if use.first else replace(use, after=tuple(dict.fromkeys([*firsts, *use.after])))
        for at, spec in enumerate(project.sensors)
        if spec.id in known
        for use in uses_of(spec, known[spec.id].sensor, ("sensors", at), found)
    ]
    return tuple(sensors), {one.id: known[one.device].laws for one in sensors if known[one.device].laws}


def _correlation(project: Project, classes: int, found: Findings) -> Correlation | None:
    if not project.correlations:
        return None
    names = [spec.id for spec in project.sensors if spec.descriptions]
    matrices = np.tile(np.eye(len(names)), (classes, 1, 1))
    for at, spec in enumerate(project.correlations):
        field = ("correlations", at)
        harmless = optional_number(spec.harmless, (*field, "harmless"), found, "a correlation", -1, 1) or 0.0
        threat = optional_number(spec.threat, (*field, "threat"), found, "a correlation", -1, 1)
        if unknown := [name for name in spec.between if name not in names]:
            hint = suggestion(unknown[0], names, "The described sensors are")
            found.fault((*field, "between"), f"There is no described sensor {quoted(unknown[0])}. {hint}")
        elif len(set(spec.between)) < 2:
            found.fault((*field, "between"), "Name two different sensors, or more.")
        else:
            places = np.array([names.index(name) for name in spec.between])
            matrices[:, places[:, None], places] = harmless if threat is None else threat
            matrices[0, places[:, None], places] = harmless
            matrices[:, places, places] = 1
    if names and np.linalg.eigvalsh(matrices).min() < -1e-9:
        field = ("correlations", len(project.correlations) - 1)
        found.fault((*field, "harmless"), "These correlations contradict each other. Make some weaker.")
    return Correlation(tuple(names), matrices)


def _responses(project: Project, found: Findings) -> dict[str, Response]:
    taken, responses = {*STANDARD_LEAVES, *(one.id for one in project.rule.outcomes)}, {}
    for at, spec in enumerate(project.responses):
        if spec.id in taken:
            found.fault(("responses", at, "id"), f"{quoted(spec.id)} is taken. Choose another id.")
        finds = optional_number(spec.finds, ("responses", at, "finds"), found, "a chance", 0, 1)
        responses[spec.id] = Response(cost_at(spec.cost, ("responses", at, "cost"), found), finds or 0.0)
    return responses


def _limits(project: Project, found: Findings) -> Limits:
    spec = project.limits

    def share(key: str) -> float | None:
        return optional_number(getattr(spec, key), ("limits", key), found, "a share", 0, 1)

    floors = {
        one.id: optional_number(
            one.least_detection, ("threats", at, "least_detection"), found, "a share", 0, 1
        )
        for at, one in enumerate(project.threats)
    }
    return Limits(
        budget=optional_number(spec.budget, ("limits", "budget"), found, "a budget", 0),
        inspection_capacity=share("inspection_capacity"),
        headroom=share("headroom") or 0.0,
        false_alarm_rate=share("false_alarm_rate"),
        miss_rate=share("miss_rate"),
        least_detections={kind: floor for kind, floor in floors.items() if floor is not None},
    )


def _items(
    model: Modelled, known: dict[str, Known], past: PastItems | None, project: Project
) -> tuple[Items, str]:
    columns = {name: one.readings for name, one in known.items() if one.readings is not None}
    if not columns or past is None:
        linked = "with their correlations" if project.correlations else "taken as independent"
        return model, f"the sensors as described, {linked}"
    random = np.random.default_rng(0)
    columns |= {name: np.empty(len(past.classes)) for name in model.laws}
    for kind in range(len(model.threats.weights)):
        rows = past.classes == kind
        for name, readings in model.readings(kind, int(rows.sum()), random).items():
            columns[name][rows] = readings
    simulated = ", with the described sensors simulated" if model.laws else ""
    rests_on = f"the {counted(len(past.classes), 'row')} of {past.table.name}{simulated}"
    return Observed(model.threats, columns, past.classes), rests_on
