"""Tests the Windows installer, on Windows or under Wine: install, use, upgrade, remove.

python installers/trials/windows.py SETUP.exe

It really installs Screener, so it needs an administrator, and a computer on which Screener is not installed.
"""

import os
import struct
import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

assert sys.platform == "win32", "On Linux, use installers/test-windows."
import winreg  # noqa: E402

ENTRY = r"Software\Microsoft\Windows\CurrentVersion\Uninstall\Screener"
SHORTCUTS = {"Screener.lnk", "Screener Checkpoint.lnk", "Screener Command Line.lnk"}
IN_USE = 3
WINDOWED_SUBSYSTEM = 2


def for_all_users(setup: Path, projects: Path) -> None:
    folder = Path(os.environ["PROGRAMFILES"]) / "Screener"
    step("Install silently, for all users")
    need(subprocess.call([setup, "/S"]) == 0, "The installer failed.")
    check_installed(folder, winreg.HKEY_LOCAL_MACHINE, "PROGRAMDATA")
    step("Use it")
    exercise(folder, "work", projects)

    step("Upgrade")
    before = contents(projects)
    stale = folder / "screener-runtime" / "Lib" / "from_an_older_version.py"
    stale.touch()
    with subprocess.Popen(
        [python(folder), "-c", "print(flush=True); input()"], stdin=subprocess.PIPE, stdout=subprocess.PIPE
    ) as running:
        assert running.stdout
        running.stdout.readline()
        status = subprocess.call([setup, "/S"])
        running.communicate(b"\n")
    need(status == IN_USE and stale.exists(), "The installer did not stop for a program that is running.")
    need(subprocess.call([setup, "/S"]) == 0, "The upgrade failed.")
    need(not stale.exists(), "Upgrading kept a file of the older version.")
    need(contents(projects) == before, "Upgrading changed the user's files.")
    exercise(folder, "resume", projects)

    step("Remove")
    before = contents(projects)
    uninstall(folder, winreg.HKEY_LOCAL_MACHINE, "PROGRAMDATA")
    need(not folder.exists(), "Removing left files behind.")
    need(contents(projects) == before, "Removing changed the user's files.")


def for_one_user(setup: Path, folder: Path) -> None:
    step("Install for one user, into a folder that holds their own files, and remove")
    before = contents(folder)
    # /D takes the rest of the line, without quotation marks.
    need(subprocess.call(f'"{setup}" /S /CurrentUser /D={folder}') == 0, "The installer failed.")
    check_installed(folder, winreg.HKEY_CURRENT_USER, "APPDATA")
    need(subprocess.call([folder / "screener-cli.exe", "--version"]) == 0, "It does not start.")
    uninstall(folder, winreg.HKEY_CURRENT_USER, "APPDATA")
    need(contents(folder) == before, "The folder is not as it was.")


def check_installed(folder: Path, hive: int, menu_root: str) -> None:
    program = folder / "screener.exe"
    need(registered(hive, ENTRY, "InstallLocation") == str(folder), "It is not among the installed apps.")
    need({path.name for path in menu(menu_root).iterdir()} == SHORTCUTS, "A shortcut is missing.")
    for suffix, options in (".screener", ""), (".policy", "--checkpoint "):
        kind = registered(hive, rf"Software\Classes\{suffix}")
        command = registered(hive, rf"Software\Classes\{kind}\shell\open\command")
        need(command == f'"{program}" {options}"%1"', f"{suffix} files open with {command}.")
    need(subsystem(program) == WINDOWED_SUBSYSTEM, "The window would come with a console.")


def uninstall(folder: Path, hive: int, menu_root: str) -> None:
    subprocess.check_call([folder / "uninstall-screener.exe", "/S"])
    deadline = time.monotonic() + 300  # It returns at once, and goes on from a copy of itself.
    while registered(hive, ENTRY, "InstallLocation"):
        need(time.monotonic() < deadline, "The uninstaller did not finish.")
        time.sleep(0.5)
    need(not menu(menu_root).exists(), "Removing left shortcuts behind.")
    for suffix in ".screener", ".policy":
        need(not registered(hive, rf"Software\Classes\{suffix}"), f"Removing left {suffix} associated.")


def exercise(folder: Path, task: str, projects: Path) -> None:
    script = Path(__file__).with_name("exercise.py")
    need(
        subprocess.call([python(folder), "-IB", "-Xutf8", script, task, folder, projects]) == 0, "It failed."
    )


def python(folder: Path) -> Path:
    return folder / "screener-runtime" / "python.exe"


def menu(root: str) -> Path:
    return Path(os.environ[root], "Microsoft", "Windows", "Start Menu", "Programs", "Screener")


def registered(hive: int, key: str, name: str = "") -> str | None:
    try:
        with winreg.OpenKey(hive, key) as opened:
            return str(winreg.QueryValueEx(opened, name)[0])
    except OSError:
        return None


def subsystem(program: Path) -> int:
    data = program.read_bytes()
    [header] = struct.unpack_from("<I", data, 0x3C)
    return int(struct.unpack_from("<H", data, header + 92)[0])


def contents(folder: Path) -> dict[Path, bytes]:
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def step(title: str) -> None:
    print(f"\n== {title}", flush=True)


def need(holds: bool, otherwise: str) -> None:
    if not holds:
        sys.exit(otherwise)


if __name__ == "__main__":
    hives = (winreg.HKEY_LOCAL_MACHINE, winreg.HKEY_CURRENT_USER)
    need(not any(registered(hive, ENTRY, "InstallLocation") for hive in hives), "Screener is installed here.")
    with TemporaryDirectory() as scratch:
        installer, own_files = Path(sys.argv[1]).resolve(), Path(scratch).resolve() / "Prüfung am Tor"
        for_all_users(installer, own_files)
        for_one_user(installer, own_files)
    print("\nThe installer passed.")
