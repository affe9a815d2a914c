"""The Workstation: all that an operator does, each step journalled before its method returns.

JournalError means that the step was not taken, and that screening must stop until the cause is put right.
The same call can then be made again. Any other InputError is about what was asked for.
"""

from collections.abc import Mapping
from dataclasses import replace
from datetime import timedelta
from pathlib import Path
from typing import Self

from screener_core.journal import chain, items
from screener_core.journal.chain import Body, Head
from screener_core.journal.codes import code_of, number_in, read_code
from screener_core.journal.database import Damaged, JournalError, Locked, comes_free
from screener_core.journal.items import Item
from screener_core.journal.keeping import trim
from screener_core.journal.records import OPEN, Inspection
from screener_core.journal.verify import Watch
from screener_core.model.faults import quoted, suggestion
from screener_core.model.lane.sensors import Sensor
from screener_core.policy.policy import Policy
from screener_core.policy.screening import Screening
from screener_core.workflows.journal.files import history_of, keep_policy, policies_in
from screener_core.workflows.station.journal import note_head, open_journal
from screener_core.workflows.station.setup import Admission, Station
from screener_core.workflows.station.texts import needed, refusal, tidy

__all__ = ["Damaged", "Item", "JournalError", "Locked", "Workstation", "comes_free", "read_code"]


class Workstation:
    """Open it, `sign_in`, then `resume` or `void` the `interrupted` item if there is one, or else `begin`.

    `item` is the one on screen, or None between items. `admission` is that of the last item begun.
    `patience` is the seconds for which a step waits for a locked journal, if not the usual.
    """

    def __init__(self, station: Station, patience: float | None = None) -> None:
        self.station = station
        self.operator = ""
        self.item: Item | None = None
        self.admission: Admission | None = None
        self._journal = open_journal(station, patience)
        try:
            self._kept_policies = policies_in(self._journal)
            self._waiting = {number: self._load(number) for number in self._journal.open_items}
            self.sensors_out = self._journal.sensors_out()
        except BaseException:
            self._journal.close()
            raise

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """Signs out first. If that cannot be journalled, the item is found as after a crash."""
        try:
            self.sign_out()
        except JournalError:
            self.operator = ""
        finally:
            self._journal.close()

    @property
    def head(self) -> Head:
        return self._journal.head

    @property
    def interrupted(self) -> Item | None:
        """The item that was on screen when the program last stopped without closing."""
        return next((item for item in self._waiting.values() if item.status == OPEN and item.touched), None)

    @property
    def parked(self) -> list[Item]:
        """Oldest first."""
        return [item for _, item in sorted(self._waiting.items()) if item.status == chain.PARKED]

    def sign_in(self, operator: str) -> None:
        """Whoever was signed in is signed out."""
        operator = needed(operator, "operator", "Type your name or number to sign in.")
        self.sign_out()
        self._note(chain.SIGNED_IN, operator=operator, station=self.station.settings.name)
        self.operator = operator

    def sign_out(self) -> None:
        """An item with a verdict is finished, and one that is under way is parked."""
        if self.operator:
            self._put_aside("The operator signed out.")
            self._note(chain.SIGNED_OUT, operator=self.operator)
            self.operator = ""
            note_head(self.station, self._journal)

    def begin(self, reference: str = "") -> Item:
        """Start the next item, finishing the last if it has its verdict.

        Raises NotTrusted once the policy has expired. With `references` required, an item may begin
        without one, but takes no answer until `set_reference`.
        """
        self._need_operator()
        reference = self._reference(reference) if reference.strip() else ""
        if self.item and self.item.touched and self.item.verdict is None:
            raise refusal("This item has no verdict yet. Finish it, park it or void it.")
        self.park_interrupted()
        if self.item and self.item.verdict:
            self.finish()
        admission = self.station.admission()
        self._note_settings()
        keep_policy(self._journal, admission.file)
        self._lapse_untouched()
        item = self._begin_under(admission, reference)
        self.admission = admission
        return item

    def _begin_under(self, admission: Admission, reference: str) -> Item:
        policy, number = admission.file.policy, self._journal.last_item + 1
        facts = {
            "code": code_of(self.head.journal, number),
            "policy": admission.file.digest,
            "without": _fallback_for(policy, self.sensors_out),
            "station": self.station.settings.name,
            "operator": self.operator,
            "reference": reference,
        }
        begun = {"kind": chain.BEGUN, "at": self._journal.now(), "item": number}
        begun |= {name: fact for name, fact in facts.items() if fact}
        item = Item.begun(begun, policy)
        draws = [items.body_of(event) for event in Screening.begin(item.screening.policy).events]
        if draws and (unused := self._unused_draw()) is not None:
            draws = [{"kind": items.DREW, "number": unused}]
        return self._step(item, *draws, first=begun)

    def _unused_draw(self) -> float | None:
        """An untouched item hands its draw on, so that signing out and in is no way to draw again."""
        for number in range(self._journal.last_item, 0, -1):
            events = self._journal.events_of(number)
            if not events or events[-1]["kind"] != chain.LAPSED:
                break
            if draws := [event["number"] for event in events if event["kind"] == items.DREW]:
                return float(draws[0])
        return None

    def set_reference(self, reference: str) -> Item:
        return self._step(self._open(), {"kind": chain.REFERENCED, "reference": self._reference(reference)})

    @property
    def needs_reference(self) -> bool:
        return self.station.settings.references == "required" and bool(self.item and not self.item.reference)

    def answer(self, label: str) -> Item:
        """An answer's label, or a reading as it was typed."""
        item = self._answerable()
        return self._step(item, items.body_of(item.screening.answer(label).events[-1]))

    def refuse(self) -> Item:
        item = self._answerable()
        return self._step(item, items.body_of(item.screening.refuse().events[-1]))

    def back(self) -> Item:
        """After a verdict, this is counted among the overrides."""
        item = self._open()
        kind = items.RESTORED if item.started_over else items.WENT_BACK
        return self._step(item, {"kind": kind}) if item.can_go_back else item

    def start_over(self) -> Item:
        item = self._open()
        return self._step(item, {"kind": items.STARTED_OVER}) if item.screening.steps else item

    def override(self, verdict: str, reason: str) -> Item:
        item = self._decided()
        if verdict not in (verdicts := item.screening.policy.verdicts):
            raise refusal(f"{quoted(verdict)} is no verdict. {suggestion(verdict, verdicts)}", "verdict")
        if verdict == item.verdict:
            raise refusal("That is this item's verdict already.", "verdict")
        reason = needed(reason, "reason", "An override needs a reason.")
        return self._step(item, {"kind": chain.OVERRIDDEN, "verdict": verdict, "reason": reason})

    def finish(self) -> Item:
        """Close the item with the verdict that stands."""
        return self._step(self._decided(), {"kind": chain.FINISHED})

    def park(self, reason: str = "") -> Item:
        return self._step(self._open(), {"kind": chain.PARKED, "reason": tidy(reason, "reason")})

    def resume(self, code: str) -> Item:
        """Take up a parked or interrupted item, by code or reference. The one on screen is put aside."""
        self._need_operator()
        item = self._waiting_item(code)
        if item.status == chain.PARKED:
            self.park_interrupted()
        self._put_aside("Another item was taken up.")
        return self._step(item, {"kind": chain.RESUMED, "operator": self.operator})

    def void(self, reason: str, code: str | None = None) -> Item:
        """End the item on screen, or a waiting one, without a verdict that counts."""
        self._need_operator()
        item = self._waiting_item(code) if code else self._open()
        reason = needed(reason, "reason", "Voiding an item needs a reason.")
        return self._step(replace(item, operator=self.operator), {"kind": chain.VOIDED, "reason": reason})

    def record_inspection(self, code: str, threat: bool, note: str = "") -> Inspection:
        """What the full inspection found. The code may be any station's: merging brings them together."""
        self._need_operator()
        code = read_code(code)
        if (number_in(code, self.head.journal) or 0) > self._journal.last_item:
            raise refusal(f"This station has given no item the code {code}.", "code")
        at, name = self._journal.now(), self.station.settings.name
        inspection = Inspection(code, threat, at, name, self.operator, tidy(note, "note"))
        self._journal.append([{"kind": chain.INSPECTED, **inspection._asdict()}])
        return inspection

    @property
    def devices(self) -> dict[str, str]:
        """The sensors that can be marked out of service or back in, with their labels."""
        sensors = self.admission.file.policy.sensors if self.admission else ()
        return {one: one for one in self.sensors_out} | {one.device: one.label for one in reversed(sensors)}

    def set_in_service(self, sensor: str, in_service: bool, reason: str = "") -> None:
        """Items begun from now on use the fallback, or the full plan again. An untouched one restarts."""
        self._need_operator()
        if in_service != (sensor in self.sensors_out):
            return
        self.admission = self.admission or self.station.admission()
        if sensor not in (known := self.devices):
            raise refusal(
                f"{quoted(sensor)} is no sensor of this policy. {suggestion(sensor, known)}".strip()
            )
        out = tuple(one for one in self.sensors_out if one != sensor) + (() if in_service else (sensor,))
        said = {"operator": self.operator, "reason": tidy(reason, "reason")}
        self._note(chain.SERVICE, sensor=sensor, in_service=in_service, out=out, **said)
        self.sensors_out = out
        if self.item and not self.item.touched:
            self.begin()

    @property
    def waits_for_sensor(self) -> bool:
        """Whether the next test is a sensor that is out of service. Park the item, or give no reading."""
        test = self.item and self.item.screening.next_test
        return isinstance(test, Sensor) and test.device in self.sensors_out

    def apply_retention(self, archive: Path | None = None, watch: Watch | None = None) -> int:
        """Remove the events older than `keep_days`, after a backup to `archive` if one is named.

        It verifies the whole journal first, so run it in a job while no item is on screen.
        """
        days = self.station.settings.keep_days
        return trim(self._journal, self.station.today() - timedelta(days), archive, watch) if days else 0

    def _step(self, item: Item, *steps: Body, first: Body | None = None) -> Item:
        at, events = self._journal.now(), [first] if first else []
        had_verdict = first is None and item.screening.verdict is not None
        for step in steps:
            events.append({"kind": step["kind"], "at": at, "item": item.number, **step})
            item = item.after(events[-1])
        if item.status in (chain.FINISHED, chain.VOIDED):
            events[-1] = item.record().event()
        elif item.screening.verdict and not had_verdict:
            events.append({"kind": chain.DECIDED, "at": at, "item": item.number, "verdict": item.verdict})
            item = item.after(events[-1])
        self._journal.append(events)
        self._place(item)
        return item

    def _place(self, item: Item) -> None:
        self._waiting.pop(item.number, None)
        if item.status == chain.PARKED:
            self._waiting[item.number] = item
        if item.status == OPEN:
            self.item = item
        elif self.item and self.item.number == item.number:
            self.item = None

    def _put_aside(self, reason: str) -> None:
        self._lapse_untouched()
        if self.item and self.item.verdict:
            self.finish()
        elif self.item:
            self.park(reason)

    def park_interrupted(self) -> None:
        """An offer that was passed over is not made again. The item waits among the parked."""
        if item := self.interrupted:
            self._step(item, {"kind": chain.PARKED, "reason": "The program stopped."})

    def _lapse_untouched(self) -> None:
        for item in [self.item, *self._waiting.values()]:
            if item and not item.touched:
                self._step(item, {"kind": chain.LAPSED})

    def _note(self, kind: str, **facts: object) -> None:
        self._journal.append([{"kind": kind, "at": self._journal.now(), **facts}])

    def _note_settings(self) -> None:
        settings = self.station.settings
        facts: Mapping[str, object] = {
            "station": settings.name,
            "trusted": [key.fingerprint for key in settings.trusted],
            "guarded": self.station.guarded,
            "references": settings.references,
            "keep_days": settings.keep_days,
        }
        last = self._journal.latest(chain.SETTINGS) or {}
        if any(last.get(name, ...) != fact for name, fact in facts.items()):
            self._note(chain.SETTINGS, **facts)

    def _load(self, number: int) -> Item:
        return history_of(self._journal, number, self._kept_policies)[-1][1]

    def _waiting_item(self, typed: str) -> Item:
        named = [
            item for item in self._waiting.values() if item.reference and item.reference == typed.strip()
        ]
        if len(named) > 1:
            raise refusal(f"Several waiting items have the reference {quoted(typed)}. Use the code.", "code")
        code = named[0].code if named else read_code(typed)
        if (number := number_in(code, self.head.journal)) is None:
            raise refusal(f"{code} was begun at another station, and can be taken up only there.", "code")
        if number not in self._waiting:
            raise refusal(f"No item with the code {code} is waiting.", "code")
        return self._waiting[number]

    def _reference(self, typed: str) -> str:
        if self.station.settings.references == "off":
            raise refusal("This station keeps no item references. A supervisor can turn them on.")
        return needed(typed, "reference", "Type or scan the item's reference.")

    def _need_operator(self) -> None:
        if not self.operator:
            raise refusal("Sign in first.")

    def _open(self) -> Item:
        if self.item is None:
            raise refusal("No item is open.")
        return self.item

    def _answerable(self) -> Item:
        if self.needs_reference:
            raise refusal("Type or scan the item's reference first.", "reference")
        return self._open()

    def _decided(self) -> Item:
        if (item := self._open()).verdict is None:
            raise refusal("This item has no verdict yet.")
        return item


def _fallback_for(policy: Policy, out: tuple[str, ...]) -> str:
    """Each fallback does without one sensor. With several out, take the one that needs the others least."""

    def reliance(sensor: str) -> float:
        promise = policy.without(sensor).promise
        loads = promise.figures.loads if promise else {}
        return sum(loads.get(one.id, 0) for one in policy.sensors if one.device in out)

    choices = [sensor for sensor in out if sensor in policy.fallbacks]
    return min(choices, key=reliance) if len(choices) > 1 else "".join(choices)
