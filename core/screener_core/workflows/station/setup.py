"""A station: its settings, its supervisor, and which policy it may run."""

from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import Any

import platformdirs
from pydantic import ValidationError

from screener_core.files.policy_file import write_document
from screener_core.files.station_file import (
    Lock,
    References,
    Settings,
    make_folder,
    read_settings,
    write_settings,
)
from screener_core.journal.store import Clock, local_time
from screener_core.model.faults import Fault, InputError, counted, quoted
from screener_core.workflows.publishing.signing import (
    NotTrusted,
    PolicyFile,
    PublicKey,
    check_dates,
    date_problem,
    open_policy,
    read_public_key,
)

__all__ = ["Admission", "NeedsSupervisor", "References", "Settings", "Station", "Supervisor"]

WARNING_DAYS = 30
_OPTIONS = {"name", "references", "language", "slow_scanner", "full_screen", "journal", "keep_days"}


class NeedsSupervisor(InputError):
    """Show this reason, get a Supervisor from `Station.unlock`, and call again with it."""


@dataclass(frozen=True)
class Admission:
    """The policy in force. If `file.verified` is false, the window says "not verified".

    `days_left` counts to its last day, and is None if it has none. `warning` is empty or to be shown.
    """

    file: PolicyFile
    successor: PolicyFile | None = None
    days_left: int | None = None
    warning: str = ""


class Station:
    """It keeps its own copy of each policy, so the file that brought it may go."""

    def __init__(self, folder: Path | None = None, clock: Clock = local_time) -> None:
        self.folder = folder or platformdirs.user_data_path("Screener", appauthor=False) / "station"
        self.clock = clock
        self.settings = read_settings(self.folder / "station.json")
        self._opened: dict[str, PolicyFile] = {}

    @property
    def is_set_up(self) -> bool:
        return bool(self.settings.name)

    @property
    def guarded(self) -> bool:
        """Whether `unlock` needs a passphrase."""
        return self.settings.lock is not None

    @property
    def journal_path(self) -> Path:
        return self.folder / (self.settings.journal or "journal.db")

    @property
    def translations_folder(self) -> Path:
        return self.folder / "translations"

    def take_first_name(self, name: str) -> None:
        """Whoever signs in first may name a station that has no name. Renaming is the supervisor's."""
        if not self.is_set_up:
            Supervisor(self).configure(name=name)

    def choose_language(self, code: str) -> None:
        """The operator's own choice, so it needs no supervisor."""
        self._save(language=code)

    def enter_full_screen(self) -> None:
        """Anyone may. Leaving is a supervisor's `configure(full_screen=False)`."""
        self._save(full_screen=True)

    def today(self) -> date:
        return self.clock().date()

    def unlock(self, passphrase: str = "") -> "Supervisor":
        """For settings, policy changes and leaving full screen. Slow on purpose: call it in a job."""
        if self.settings.lock and not self.settings.lock.opens_with(passphrase):
            raise InputError(Fault("That is not the supervisor's passphrase.", ("passphrase",)))
        return Supervisor(self)

    def install(self, path: Path, supervisor: "Supervisor | None" = None, *, hold: bool = False) -> bool:
        """Take a policy. True if it is in force now, and false if it is held as the successor.

        One whose first day is still to come is held until then. With `hold`, any other is held until the
        present one expires. Raises NotTrusted, which nobody can overrule, or NeedsSupervisor.
        """
        file, today = open_policy(path, self.settings.trusted), self.today()
        early = today < file.valid_from
        if file.verified and not early:
            check_dates(file, today)
        known = file.digest == self.settings.policy or (
            file.digest == self.settings.successor and (early or hold or self._is_due(file))
        )
        if not known and supervisor is None and (reason := self._concern(file)):
            raise NeedsSupervisor(Fault(reason, file=path.name))
        make_folder(self._copy_of(file.digest).parent)
        write_document(file.document, self._copy_of(file.digest))
        self._opened[file.digest] = file
        if known:
            return file.digest == self.settings.policy or self._is_due(file)
        if (hold or early) and (self.settings.policy or (early and file.verified)):
            self._save(successor=file.digest, successor_waits=not early)
            return self._is_due(file)
        self._put_in_force(file)
        return True

    def step_back(self, path: Path) -> str:
        """Why this file would take the station back a version, or nothing. Raises NotTrusted."""
        return self._older(open_policy(path, self.settings.trusted))

    def _concern(self, file: PolicyFile) -> str:
        return self._older(file) or ("Changing the policy needs the supervisor." if self.guarded else "")

    def _older(self, file: PolicyFile) -> str:
        name, newest = quoted(file.policy.name), self.settings.versions.get(file.policy.name, 0)
        if file.version < newest:
            said = (
                f"This is version {file.version} of {name}, and version {newest} has run here."
                if file.version
                else f"This is an unnumbered version of {name}, and version {newest} has run here."
            )
            return f"{said} Going back needs the supervisor."
        return ""

    def _put_in_force(self, file: PolicyFile) -> None:
        versions, successor = dict(self.settings.versions), self.successor
        versions[file.policy.name] = max(file.version, versions.get(file.policy.name, 0))
        # A successor that has been overtaken would otherwise take the station back a version.
        stays = successor and (successor.policy.name != file.policy.name or successor.version > file.version)
        self._save(
            policy=file.digest, successor=self.settings.successor if stays else None, versions=versions
        )

    def admission(self) -> Admission:
        """The policy for an item that begins now. The successor takes over here, once it is due."""
        successor, today = self.successor, self.today()
        if successor and self._is_due(successor):
            self._put_in_force(successor)
            successor = None
        if self.settings.policy is None:
            waiting = f"The policy held here starts on {successor.valid_from}." if successor else ""
            raise InputError(Fault(waiting or "This station has no policy yet. Open a published one."))
        file = self._open(self.settings.policy)
        if file.verified:
            check_dates(file, today)
        days_left = None if file.valid_until == date.max else (file.valid_until - today).days
        return Admission(file, successor, days_left, self._warning(file, successor, days_left))

    def _warning(self, file: PolicyFile, successor: PolicyFile | None, days_left: int | None) -> str:
        if problem := date_problem(file, self.today()):
            return problem
        if self.settings.successor and successor is None:
            return "The policy held as successor is no longer trusted or readable. Install it again."
        if days_left is None or days_left > WARNING_DAYS:
            return ""
        ends = f"in {counted(days_left, 'day')}" if days_left else "today"
        said = f"This policy's last day is {file.valid_until}, {ends}."
        if successor is None or successor.valid_until <= file.valid_until:
            return f"{said} Ask its author for the next one."
        gap = (successor.valid_from - file.valid_until).days > 1
        return f"{said} Its successor does not start until {successor.valid_from}." if gap else ""

    def _is_due(self, successor: PolicyFile) -> bool:
        today = self.today()
        if date_problem(successor, today):
            return False
        if self.settings.policy is None or not self.settings.successor_waits:
            return True
        try:
            return today > self._open(self.settings.policy).valid_until
        except InputError:
            return True

    @property
    def successor(self) -> PolicyFile | None:
        with suppress(InputError):
            return self._open(self.settings.successor) if self.settings.successor else None
        return None

    def _copy_of(self, digest: str) -> Path:
        return self.folder / "policies" / f"{digest[:16]}.policy"

    def _open(self, digest: str) -> PolicyFile:
        if digest not in self._opened:
            file = open_policy(self._copy_of(digest), self.settings.trusted)
            if file.digest != digest:
                cause = "The station's copy of its policy has changed. Open the published file again."
                raise NotTrusted(Fault(cause, file=file.path.name))
            self._opened[digest] = file
        return self._opened[digest]

    def _save(self, **changes: Any) -> None:
        try:
            settings = Settings.model_validate({**dict(self.settings), **changes})
        except ValidationError as error:
            first = error.errors()[0]
            raise InputError(Fault(f"{first['msg']}.", first["loc"], place=str(first["loc"][0]))) from None
        write_settings(settings, self.folder / "station.json")
        if settings.trusted != self.settings.trusted:
            self._opened.clear()
        self.settings = settings


@dataclass(frozen=True)
class Supervisor:
    """Proof that the passphrase was given. Drop it when the supervisor walks away."""

    station: Station

    def configure(self, **options: Any) -> None:
        """Any of the settings in `_OPTIONS`. `journal` names a file, and counts from the next start."""
        if unknown := set(options) - _OPTIONS:
            raise TypeError(f"not a station's option: {sorted(unknown)}")
        if "name" in options:
            options["name"] = " ".join(options["name"].split())
            if not options["name"]:
                raise InputError(Fault("The station needs a name, such as Lane 3.", ("name",)))
        self.station._save(**options)

    def set_passphrase(self, passphrase: str | None) -> None:
        """None leaves the station unguarded."""
        self.station._save(lock=None if passphrase is None else Lock.of(passphrase))

    def trust(self, path: Path) -> PublicKey:
        key = read_public_key(path)
        self.station._save(trusted=(*self._others(key), key))
        return key

    def distrust(self, key: PublicKey) -> None:
        self.station._save(trusted=self._others(key))

    def _others(self, key: PublicKey) -> tuple[PublicKey, ...]:
        return tuple(one for one in self.station.settings.trusted if one.key != key.key)

    def drop_successor(self) -> None:
        self.station._save(successor=None)

    def start_new_journal(self) -> Path:
        """The way on from a damaged journal, which stays where it is. Open a new Workstation afterwards."""
        path = self.station.journal_path.with_name(f"journal-{self.station.clock():%Y%m%d-%H%M%S}.db")
        self.configure(journal=path.name if path.parent == self.station.folder else str(path))
        return path
