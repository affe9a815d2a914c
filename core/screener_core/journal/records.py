"""A Record: one item in brief, as its last event holds it, so that summaries need no other event."""

from typing import NamedTuple

from screener_core.journal.chain import ENDINGS, Body

Answers = tuple[tuple[str, str | None], ...]
"""Each test's id with its answer or reading, or None where there was none, in the order of asking."""

OPEN = "open"


class Record(NamedTuple):
    """`status` is finished, voided, parked or open.

    `verdict` is what stood in the end, and `advised` what the policy said. `withdrawn` has the verdicts that
    were shown and then gone back on. `without` is the sensor whose fallback plan was used. `fair` marks an
    item that was drawn to answer every question. `seconds` is the working time from the first step
    to the verdict.
    """

    item: int
    code: str
    status: str
    began: str
    at: str
    policy: str
    station: str = ""
    operator: str = ""
    reference: str = ""
    without: str = ""
    verdict: str = ""
    advised: str = ""
    reason: str = ""
    withdrawn: tuple[str, ...] = ()
    answers: Answers = ()
    cost: float = 0.0
    seconds: float | None = None
    fair: bool = False

    @property
    def day(self) -> str:
        """The date at the station when the item began."""
        return self.began[:10]

    @property
    def overridden(self) -> bool:
        """Whether the operator overruled a verdict, went back on one, or voided the item after one."""
        explained = self.advised and self.reason and self.status in ENDINGS
        return self.verdict != self.advised or bool(self.withdrawn or explained)

    @property
    def has_gaps(self) -> bool:
        return any(answer is None for _, answer in self.answers)

    def event(self) -> Body:
        """The event that ends the item. What is empty is left out."""
        usual = self._field_defaults
        body = {name: value for name, value in self._asdict().items() if value != usual.get(name, ...)}
        return {"kind": body.pop("status"), **body}


class Inspection(NamedTuple):
    """What a full inspection found. A later result for the same code corrects an earlier one."""

    code: str
    threat: bool
    at: str
    station: str = ""
    operator: str = ""
    note: str = ""

    @property
    def finding(self) -> str:
        return "threat" if self.threat else "harmless"


def record_of(event: Body) -> Record:
    """Raises KeyError, TypeError or ValueError if the event is no item's ending."""
    event["status"] = event.pop("kind")
    event["answers"] = tuple(map(tuple, event.get("answers", ())))
    if "withdrawn" in event:
        event["withdrawn"] = tuple(event["withdrawn"])
    return Record(**event)
