"""The queue's settings, checked and numeric: when items come, and the stations that serve them."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from screener_core.model.faults import Fault, Field, Findings, InputError, quoted, suggestion
from screener_core.model.numbers import Typed, read_number
from screener_core.model.project import Project, place_of
from screener_core.model.site import CLEAR
from screener_core.model.whatif_spec import StationSpec
from screener_core.policy.policy import Figures, Policy

INTERVIEW, INSPECTION = "interview", "inspection"
HOUR = 3600.0
MOST_LANES = 10_000
MOST_ITEMS = 1_000_000
_MOST_HOURS = 168
_ASSUMED_UTILISATION = 0.8
_SECONDS_IN = {"": 1, "sec": 1, "second": 1, "min": 60, "minute": 60, "h": 3600, "hr": 3600, "hour": 3600}


@dataclass(frozen=True)
class Station:
    """One line, served in order by any of its lanes. `work` is its seconds for each item that arrives at all.

    The interview's `seconds` are those that one unit of a question's cost takes.
    """

    id: str
    label: str
    seconds: float
    spread: float
    lanes: int
    work: float

    @property
    def service(self) -> float:
        """The mean seconds of one visit. Every item has one interview."""
        return self.work if self.id == INTERVIEW else self.seconds

    @property
    def capacity(self) -> float:
        """The most arrivals per hour that it can keep up with."""
        return self.lanes * HOUR / self.work

    def utilisation(self, per_hour: float) -> float:
        return per_hour * self.work / (self.lanes * HOUR)


@dataclass(frozen=True)
class Checkpoint:
    """With one number of `arrivals` the flow is steady, and the figures are those of the long run.

    `untimed` names what the policy uses, and has no service time. Arrivals were `assumed` if none were typed.
    """

    arrivals: tuple[float, ...]
    opens_at: int
    stations: tuple[Station, ...]
    target_wait: float
    untimed: tuple[str, ...] = ()
    assumed: bool = False

    @property
    def steady(self) -> bool:
        return len(self.arrivals) == 1

    @property
    def per_hour(self) -> float:
        return sum(self.arrivals) / len(self.arrivals)

    @property
    def bottleneck(self) -> Station:
        return min(self.stations, key=lambda one: one.capacity)

    @property
    def utilisation(self) -> float:
        return self.bottleneck.utilisation(self.per_hour)

    @property
    def keeps_up(self) -> bool:
        return self.utilisation < 1 - 1e-12

    def clock(self, hour: int) -> str:
        return clock(self.opens_at + hour, len(self.arrivals))


def clock(hour: int, hours_open: int) -> str:
    day, time = divmod(hour, 24)
    return f"{time:02}:00" if hours_open <= 24 else f"day {day + 1}, {time:02}:00"


def seconds_in_a_unit(project: Project) -> int | None:
    """Of the questions' costs, or None where those are not counted in time."""
    unit = project.site.question_unit.strip().lower()
    return _SECONDS_IN.get(unit.removesuffix("s"))


def station_of(name: str) -> str:
    """The station of a sensor or a response, which may be called as one of the two standing ones is."""
    return f"own.{name}" if name in (INTERVIEW, INSPECTION) else name


def stations_in(project: Project) -> dict[str, str]:
    """The label of every station that the project could have, by id."""
    found = {INTERVIEW: "Interview"} if project.questions else {}
    found |= {station_of(one.id): one.label or one.id for one in project.sensors}
    found |= {station_of(one.id): one.word or one.id for one in project.responses}
    return found | {INSPECTION: "Full inspection"}


def station_after(policy: Policy, verdict: str) -> str | None:
    return None if verdict == CLEAR else station_of(verdict) if verdict in policy.responses else INSPECTION


def _uses(policy: Policy, figures: Figures) -> dict[str, float]:
    """By station, its uses for each item. The interview's are in units of cost."""
    uses = {INTERVIEW: sum(one.cost * figures.loads[one.id] for one in policy.questions)}
    shares = [(station_of(one.device), figures.loads[one.id]) for one in policy.sensors]
    for name, share in [*shares, *((station_after(policy, at), one) for at, one in figures.verdicts.items())]:
        if name:
            uses[name] = uses.get(name, 0.0) + share
    return {name: use for name, use in uses.items() if use > 1e-12}


def check_checkpoint(project: Project, policy: Policy, figures: Figures) -> Checkpoint:
    """`figures` are the policy's, and give each station's load exactly."""
    found = Findings()
    typed = _typed(project, _uses(policy, figures), found)
    used = typed.stations
    stations = tuple(one for one in used if one.work > 0)
    if not stations and not found.faults:
        way_out = "Type the seconds that a sensor or the inspection takes, among the queue's stations."
        cause = f"Nothing that this policy uses takes any time yet. {way_out}"
        raise InputError(Fault(cause, ("queue", "stations")))
    if found.faults:
        raise InputError(*(replace(one, place=place_of(one.field, project)) for one in found.faults))
    timed = {one.id for one in project.queue.stations if one.seconds is not None}
    untimed = tuple(one.label for one in used if not one.work and one.id not in timed)
    assumed = (float(f"{_ASSUMED_UTILISATION * min(one.capacity for one in stations):.2g}"),)
    arrivals = typed.arrivals or assumed
    return replace(typed, arrivals=arrivals, stations=stations, untimed=untimed, assumed=not typed.arrivals)


def queue_faults(project: Project) -> list[Fault]:
    """Those of the settings, whatever the policy."""
    found = Findings()
    _typed(project, dict.fromkeys(stations_in(project), 1.0), found)
    return found.faults


def _typed(project: Project, uses: Mapping[str, float], found: Findings) -> Checkpoint:
    spec, labels, read = project.queue, stations_in(project), _Reader(found, seconds_in_a_unit(project) or 1)
    arrivals = [read(("arrivals", at), one, "a number of arrivals") for at, one in enumerate(spec.arrivals)]
    _check_size(arrivals, found)
    opens_at = read.whole(("opens_at",), spec.opens_at, "an hour of the day", 0, 23)
    lanes = read.whole(("lanes",), spec.lanes, "a number of lanes", 1, MOST_LANES)
    typed = {one.id: (at, one) for at, one in enumerate(spec.stations)}
    stations = tuple(
        read.station(*typed.get(name, (0, StationSpec(id=name))), labels.get(name, name), lanes, use)
        for name, use in uses.items()
    )
    return Checkpoint(tuple(arrivals), opens_at, stations, read(("target_wait",), spec.target_wait, "a wait"))


def strays(project: Project) -> list[str]:
    """A warning for each station in the settings that the project does not have."""
    known: Mapping[str, str] = stations_in(project)
    return [
        f"The queue has settings for {quoted(one.id)}, which is no station. {suggestion(one.id, known)}"
        for one in project.queue.stations
        if one.id not in known
    ]


def _check_size(arrivals: list[float], found: Findings) -> None:
    field = ("queue", "arrivals")
    if len(arrivals) > _MOST_HOURS:
        found.fault(field, f"Up to {_MOST_HOURS} hours can be simulated, and these are {len(arrivals):,}.")
    elif sum(arrivals) > MOST_ITEMS:
        found.fault(
            field, f"Up to {MOST_ITEMS:,} items can be simulated, and these are {sum(arrivals):,.0f}."
        )
    elif arrivals and sum(arrivals) < (1e-3 if len(arrivals) == 1 else 1) and not found.faults:
        found.fault(field, "No items arrive. Give at least one hour some.")


@dataclass(frozen=True)
class _Reader:
    """Gives the least that is allowed, after it has filed a fault."""

    found: Findings
    seconds_a_unit: int

    def __call__(self, at: Field, typed: Typed, what: str, least: float = 0, most: float = 1e9) -> float:
        with self.found.at("queue", *at):
            return read_number(typed, what, least, most)
        return least

    def whole(self, at: Field, typed: Typed, what: str, least: int, most: int) -> int:
        number = self(at, typed, what, least, most)
        if number != int(number):
            self.found.faults.append(Fault(f"{what.capitalize()} must be a whole number.", ("queue", *at)))
        return int(number)

    def station(self, at: int, spec: StationSpec, label: str, lanes: int, use: float) -> Station:
        usual = self.seconds_a_unit if spec.id == INTERVIEW else 0
        seconds = self(("stations", at, "seconds"), usual if spec.seconds is None else spec.seconds, "a time")
        spread = self(("stations", at, "spread"), spec.spread or 0, "a spread", 0, 5)
        if spec.lanes is not None:
            lanes = self.whole(("stations", at, "lanes"), spec.lanes, "a number of lanes", 1, MOST_LANES)
        return Station(spec.id, label, seconds, spread, lanes, seconds * use)
