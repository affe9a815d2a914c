"""The station's day: from opening the journal, through sign-in, to one item after another."""

import platform
from collections.abc import Callable
from contextlib import suppress
from enum import Enum, auto
from functools import partial
from pathlib import Path

from PySide6.QtCore import QLocale, QObject, Signal
from PySide6.QtWidgets import QFileDialog

from screener_core.model.faults import InputError
from screener_core.workflows.policies import POLICY_SUFFIX
from screener_core.workflows.station.language import ENGLISH, Language, languages
from screener_core.workflows.station.setup import Admission, NeedsSupervisor, Station, Supervisor
from screener_core.workflows.station.work import Damaged, Item, JournalError, Locked, Workstation, comes_free
from screener_gui.checkpoint.pages import Pages
from screener_gui.checkpoint.sheet import Sheet
from screener_gui.checkpoint.station_desk import Action, StationDesk
from screener_gui.checkpoint.view import ScreeningView
from screener_gui.theme import Tone

_LONGEST_STALL_SECONDS = 0.15


class Mode(Enum):
    """What is on screen decides which tools can be used."""

    ITEM = auto()
    NO_ITEM = auto()
    STOPPED = auto()
    FORM = auto()
    SUPERVISOR = auto()


class Shift(QObject):
    """`carry_on` works out from the station and its journal what belongs on screen. Every page ends in it."""

    override_wanted = Signal()
    news = Signal(str, str)  # Words to show above the page until the next step, and their level.

    station: Station

    def __init__(self, pages: Pages, folder: Path | None) -> None:
        super().__init__(pages)
        self.pages, self._folder = pages, folder
        self.has_station, self.mode, self.say = False, Mode.STOPPED, ENGLISH
        self.work: Workstation | None = None
        self.admission: Admission | None = None
        self.brought: Path | None = None
        self._returning = ""

    @property
    def item(self) -> Item | None:
        return self.work.item if self.work else None

    def attempt(self, step: Action) -> None:
        """Take a step. If the journal cannot record it, screening stops until it can."""
        self.news.emit("", "info")
        try:
            step()
        except JournalError as error:
            self._stop(error, partial(self.attempt, step))
            return
        except InputError as error:
            self.news.emit(self.say.error(error), "error")
        self.carry_on()

    def carry_on(self) -> None:
        try:
            work = self.work or self._open()
            if self.brought:
                self._take_brought_policy(self.brought)
            else:
                self._show_what_is_next(work)
        except InputError as error:
            self._stop(error, self.carry_on)

    def close(self) -> None:
        self.pages.drop_view()
        work, self.work = self.work, None
        if work:
            work.close()

    def reopen(self) -> None:
        self._returning = self.work.operator if self.work else self._returning
        self.close()
        self.carry_on()

    def languages(self) -> tuple[dict[str, Language], list[InputError]]:
        policy = self.admission.file.policy if self.admission else None
        return languages(self.station.translations_folder if self.has_station else None, policy)

    def speak(self, code: str) -> None:
        """With no code, the computer's language if there is a translation."""
        known, system = self.languages()[0], QLocale().name().lower().replace("_", "-")
        self.say = known.get(code or system) or known.get((code or system).partition("-")[0], ENGLISH)
        self.pages.drop_view()

    def sheet(self, title: str, icon: str, tone: Tone = "accent") -> Sheet:
        return Sheet(self.say, self.pages.guard, title, icon, tone)

    def show(self, sheet: Sheet, mode: Mode = Mode.FORM) -> None:
        self.mode = mode
        self.pages.show_sheet(sheet)

    def then_carry_on(self, action: Action) -> None:
        """For a form, which stays up with what was typed if the action fails."""
        action()
        self.news.emit("", "info")
        self.carry_on()

    def as_supervisor(self, then: Callable[[Supervisor], object], why: str = "") -> None:
        """Ask for the passphrase, if there is one. `why` asks for a deliberate yes even if there is none."""
        station, say = self.station, self.say
        if not (station.guarded or why):
            then(station.unlock())
            return
        sheet = self.sheet(say("This needs the supervisor"), "lock")
        if why:
            sheet.text(why)
        typed = sheet.field(say("Supervisor’s passphrase"), secret=True).text if station.guarded else str

        def unlock() -> None:
            passphrase = typed()
            sheet.run(lambda _: station.unlock(passphrase), then, stoppable=False)

        sheet.escape(say("Cancel"), self.carry_on)
        sheet.submit(say("Continue"), unlock)
        self.show(sheet)

    def choose_policy(self) -> Path | None:
        kinds = f"{self.say('Policies')} (*{POLICY_SUFFIX});;{self.say('All files')} (*)"
        name, _ = QFileDialog.getOpenFileName(self.pages, self.say("Open a policy"), "", kinds)
        return Path(name) if name else None

    def ask_for_policy(self) -> None:
        """The passphrase comes first, since a file dialog is a way into the rest of the computer."""

        def choose(supervisor: Supervisor) -> None:
            if (path := self.choose_policy()) is None:
                self.carry_on()
                return
            # Going back a version is asked about even so.
            goes_back = False
            with suppress(InputError):
                goes_back = bool(self.station.step_back(path))
            self._install(path, None if goes_back else supervisor)

        self.as_supervisor(choose)

    def take_reference(self, typed: str) -> None:
        """It names a parked item to take up, or this item, or after a verdict the next one."""
        work, item = self.work, self.item
        assert work is not None
        between = item is None or not item.touched or bool(item.verdict and item.reference)
        if item and item.reference == typed.strip() != "":
            return
        if between and any(typed.strip() in (one.code, one.reference or None) for one in work.parked):
            work.resume(typed)
        elif item is None or (item.verdict and item.reference):
            work.begin(typed)
        else:
            work.set_reference(typed)

    def _open(self) -> Workstation:
        """The journal's lock comes before any change, so that a second program changes nothing."""
        self.station, self.has_station = Station(self._folder), True
        with suppress(InputError):
            self.admission = self.station.admission() if self.station.settings.policy else None
        self.speak(self.station.settings.language)
        self.work = work = Workstation(self.station, _LONGEST_STALL_SECONDS)
        if operator := self._returning:
            self._returning = ""
            work.sign_in(operator)
        return work

    def _take_brought_policy(self, path: Path) -> None:
        self.brought = None
        self._install(path, None)

    def _install(self, path: Path, supervisor: Supervisor | None) -> None:
        """A file that is refused gets a message, and the policy in force stays."""
        self.news.emit("", "info")
        try:
            in_force = self.station.install(path, supervisor)
        except NeedsSupervisor as error:
            self.as_supervisor(partial(self._install, path), self.say.error(error))
            return
        except InputError as error:
            self.news.emit(self.say.error(error), "error")
        else:
            self.news.emit("" if in_force else self.say("The policy is held until its turn comes."), "info")
        self.carry_on()

    def _show_what_is_next(self, work: Workstation) -> None:
        obstacle = self._admit()
        under_way = work.item and work.item.touched
        if obstacle and not (under_way or work.interrupted or (work.parked and not work.operator)):
            self._show_no_policy(obstacle)
        elif not work.operator:
            self._ask_to_sign_in(work)
        elif work.item is None and (interrupted := work.interrupted):
            self._offer_to_resume(work, interrupted)
        else:
            self._show_item(work)

    def _admit(self) -> InputError | None:
        try:
            self.admission = self.station.admission()
        except InputError as error:
            self.admission = None
            return error
        return None

    def _show_item(self, work: Workstation) -> None:
        item = work.item
        # An item that nobody has touched yet moves to a policy that has come into force meanwhile.
        if item is None or (
            not item.touched and self.admission and item.policy != self.admission.file.digest
        ):
            item = work.begin()
        if work.needs_reference:
            self.show(self.reference_sheet(self.take_reference), Mode.ITEM)
            return
        if (view := self.pages.view) and isinstance(view.desk, StationDesk):
            view.desk.show(item)
        else:
            view = ScreeningView(StationDesk(work, item, self.say, self.attempt), guard=self.pages.guard)
            view.desk.setParent(view)
            view.override_wanted.connect(self.override_wanted)
        self.mode = Mode.ITEM
        self.pages.show_view(view)

    def reference_sheet(self, take: Callable[[str], object], text: str = "") -> Sheet:
        sheet = self.sheet(self.say("Which item is this?"), "search")
        field = sheet.field(self.say("Type or scan the item's reference."), text)
        sheet.submit(self.say("Continue"), lambda: self.then_carry_on(partial(take, field.text())))
        return sheet

    def _show_no_policy(self, obstacle: InputError) -> None:
        say, settings = self.say, self.station.settings
        if settings.policy or settings.successor:
            sheet = self.sheet(say("No new item can begin"), "warning", "error")
            sheet.text(say.error(obstacle), "text")
        else:
            sheet = self.sheet(say("No policy is open"), "shield")
            sheet.text(say("Open the policy file that your analyst published for this checkpoint."))
        sheet.submit(say("Open a policy…"), self.ask_for_policy)
        self.show(sheet, Mode.NO_ITEM)

    def _ask_to_sign_in(self, work: Workstation) -> None:
        say, station = self.say, self.station
        sheet = self.sheet(say("Sign in"), "shield")
        operator = sheet.field(say("Your name or number"))
        unnamed = not station.is_set_up
        name = sheet.field(say("This station’s name"), platform.node() or "1") if unnamed else None
        if unnamed and not station.guarded:
            sheet.text(say("A supervisor can add trusted keys and a passphrase at any time, with F10."))

        def sign_in() -> None:
            if name:
                station.take_first_name(name.text())
            work.sign_in(operator.text())

        sheet.submit(say("Sign in"), partial(self.then_carry_on, sign_in))
        self.show(sheet, Mode.NO_ITEM)

    def _offer_to_resume(self, work: Workstation, item: Item) -> None:
        say = self.say
        sheet = self.sheet(say("An item was open when the program stopped"), "clock", "warning")
        sheet.text(item_in_brief(item, say), "text")
        sheet.text(say("Nothing was lost. Resume it where it stood, or park it and go on to the next."))
        sheet.escape(say("Park it"), partial(self.attempt, work.park_interrupted))
        sheet.submit(say("Resume"), partial(self.attempt, partial(work.resume, item.code)))
        self.show(sheet)

    def _stop(self, error: InputError, again: Action) -> None:
        if isinstance(error, Locked):
            self._wait_for_journal(error, again)
        else:
            self._show_stop(error, again)

    def _wait_for_journal(self, error: Locked, again: Action) -> None:
        """A backup soon lets go. Meanwhile keys do nothing, so none can answer a question unseen."""
        sheet, path = self.sheet(self.say("Waiting for the journal"), "clock"), self.station.journal_path
        self.show(sheet)
        sheet.run(
            lambda _: comes_free(path),
            lambda free: again() if free else self._show_stop(error, again),
            stoppable=False,
        )

    def _show_stop(self, error: InputError, again: Action) -> None:
        say = self.say
        sheet = self.sheet(say("Screening has stopped"), "warning", "error")
        sheet.text(say.error(error), "text")
        if self.work:
            sheet.text(say("The last step was not recorded. Trying again records it."))
            sheet.escape(say("Open the journal again"), self.reopen)
        # On no digit, since an operator who has not looked up yet is still pressing answers.
        if isinstance(error, Damaged):
            sheet.other(say("Start a new journal…"), self.ask_for_new_journal)
        sheet.submit(say("Try again"), again)
        self.show(sheet, Mode.STOPPED)

    def ask_for_new_journal(self) -> None:
        def start(supervisor: Supervisor) -> None:
            supervisor.start_new_journal()
            self.reopen()

        self.as_supervisor(start, self.say("The old journal stays where it is, with any items parked in it."))


def item_in_brief(item: Item, say: Language) -> str:
    began = say("begun {time}", time=item.began[:16].replace("T", " "))
    names = "  ·  ".join(part for part in (item.code, item.reference, began) if part)
    return f"{names}\n{say.message(item.reason)}".strip()
