"""An Item, folded from its events. The live screen, resuming and replaying all use this one fold."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime

from screener_core.journal import chain
from screener_core.journal.chain import Body
from screener_core.journal.records import OPEN, Answers, Record
from screener_core.policy.policy import Policy
from screener_core.policy.screening import Answered, Drew, Event, Refused, Screening, WentBack

DREW, ANSWERED, REFUSED, WENT_BACK = "drew", "answered", "refused", "went back"
STARTED_OVER, RESTORED = "started over", "restored"
# The time before these may be a break, or the hours for which the program was down.
_NO_WORK = (DREW, chain.RESUMED, chain.PARKED, chain.VOIDED)

Policies = Callable[[str], Policy]
"""Finds a policy by its digest."""


def body_of(event: Event) -> Body:
    match event:
        case Answered():
            return {"kind": ANSWERED, "test": event.test, "answer": event.label}
        case Refused():
            return {"kind": REFUSED, "test": event.test}
        case Drew():
            return {"kind": DREW, "number": event.number}
    return {"kind": WENT_BACK}


def answers_of(screening: Screening) -> Answers:
    return tuple((step.test.id, None if step.refused else step.given) for step in screening.steps)


@dataclass(frozen=True, eq=False)
class Item:
    """`screening` runs the plan that the item began under, whatever the station has moved on to.

    `reason` is that of the override, the parking or the voiding. `touched` is false until someone has
    done anything with the item, or it has a verdict. `began` and `seconds` count from that moment.
    """

    number: int
    code: str
    policy: str
    screening: Screening
    began: str
    at: str
    station: str = ""
    operator: str = ""
    reference: str = ""
    without: str = ""
    status: str = OPEN
    override: str = ""
    override_reason: str = ""
    reason: str = ""
    withdrawn: tuple[str, ...] = ()
    seconds: float = 0.0
    touched: bool = False
    abandoned: Screening | None = None

    @classmethod
    def begun(cls, event: Body, policy: Policy) -> "Item":
        names = {name: event.get(name, "") for name in ("station", "operator", "reference", "without")}
        plan = policy.without(names["without"]) if names["without"] else policy
        at, touched = event["at"], bool(names["reference"])
        item = cls(event["item"], event["code"], event["policy"], Screening(plan), at, at, **names)
        return replace(item, touched=touched)

    @property
    def verdict(self) -> str | None:
        """The operator's, if there is an override, and otherwise the policy's."""
        return self.override or self.screening.verdict

    @property
    def answers(self) -> Answers:
        """An impossible reading counts as none. What was typed stays in its event."""
        return answers_of(self.screening)

    @property
    def started_over(self) -> bool:
        """While this holds, going back brings the abandoned answers back."""
        return self.abandoned is not None

    @property
    def can_go_back(self) -> bool:
        return bool(self.screening.steps) or self.started_over

    def after(self, event: Body) -> "Item":
        kind, at, seconds = event["kind"], event["at"], self.seconds
        if self.touched and kind not in _NO_WORK and self.status == OPEN and self.screening.verdict is None:
            gap = datetime.fromisoformat(at) - datetime.fromisoformat(self.at)
            seconds += max(0.0, gap.total_seconds())
        touched = self.touched or kind not in (DREW, chain.RESUMED)
        # The first question may stand on screen all night before an item arrives.
        began = at if touched and not self.touched else self.began
        return replace(self._changed_by(event), began=began, at=at, seconds=seconds, touched=touched)

    def _changed_by(self, event: Body) -> "Item":
        match kind := event["kind"]:
            case chain.REFERENCED:
                return replace(self, reference=event["reference"])
            case chain.OVERRIDDEN:
                return replace(self, override=event["verdict"], override_reason=event["reason"])
            case chain.RESUMED:
                return replace(self, status=OPEN, operator=event["operator"], reason="")
            case chain.PARKED | chain.FINISHED | chain.VOIDED | chain.LAPSED:
                return replace(self, status=kind, reason=event.get("reason", ""))
            case chain.DECIDED:
                return self
        return self._withdrawing(event) if kind in (WENT_BACK, STARTED_OVER) else self._advancing(event)

    def _advancing(self, event: Body) -> "Item":
        if event["kind"] == DREW:
            return replace(self, screening=self._with(Drew(event["number"])))
        if event["kind"] == RESTORED and self.abandoned:
            return replace(self, screening=self.abandoned, abandoned=None)
        test, answer = event["test"], event.get("answer")
        screening = self._with(Refused(test) if answer is None else Answered(test, answer))
        return replace(self, screening=screening, abandoned=None)

    def _withdrawing(self, event: Body) -> "Item":
        withdrawn = (*self.withdrawn, self.verdict) if self.verdict else self.withdrawn
        item = replace(self, withdrawn=withdrawn, override="", override_reason="", abandoned=None)
        if event["kind"] == WENT_BACK:
            return replace(item, screening=self._with(WentBack()))
        return replace(item, screening=self.screening.start_over(), abandoned=self.screening)

    def _with(self, event: Event) -> Screening:
        return Screening(self.screening.policy, (*self.screening.events, event))

    def record(self) -> Record:
        same = ("code", "status", "began", "at", "policy", "station", "operator", "reference", "without")
        return Record(
            item=self.number,
            **{name: getattr(self, name) for name in same},
            verdict=self.verdict or "",
            advised=self.screening.verdict or "",
            reason=self.reason or self.override_reason,
            withdrawn=self.withdrawn,
            answers=self.answers,
            cost=self.screening.cost,
            seconds=round(self.seconds, 3),
            fair=self.screening.asks_everything,
        )


def stages(events: Sequence[Body], policies: Policies) -> Iterator[Item]:
    """The item as it stood after each of its events. It cannot stand without its draw, so begins with it."""
    item, rest = Item.begun(events[0], policies(events[0]["policy"])), events[1:]
    yield item.after(rest[0]) if rest and rest[0]["kind"] == DREW else item
    for event in rest:
        item = item.after(event)
        yield item
