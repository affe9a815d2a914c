"""The decisions of a build. The installers themselves are tested by installers/test-deb and test-windows."""

import configparser
import hashlib
import re
from xml.etree import ElementTree

import pytest

from installers.packing import command, debian, libraries, licences, tools, windows
from installers.packing.tools import INSTALLERS, BuildError, write
from screener_core.workflows.policies import POLICY_SUFFIX


def test_a_package_that_holds_several_libraries_is_depended_on_once():
    found = debian.dependencies({"libc.so.6", "libm.so.6", "libEGL.so.1"})
    assert found == ["libc6 (>= 2.34)", "libegl1"]


def test_a_library_that_no_dependency_provides_stops_the_build():
    with pytest.raises(BuildError, match=r"libraries\.txt: libnew\.so\.1"):
        debian.dependencies({"libc.so.6", "libnew.so.1"})


def test_qt_keeps_what_the_source_imports_and_all_that_it_links_to(tmp_path, monkeypatch):
    links = {"QtSql.pyd": {"QT6SQL.DLL"}, "Qt6Sql.dll": {"Qt6Core.dll"}, "QtQml.pyd": {"Qt6Qml.dll"}}
    kept = {"__init__.py", "QtSql.pyd", "Qt6Sql.dll", "Qt6Core.dll", "plugins/platforms/qwindows.dll"}
    for name in kept | {"QtQml.pyd", "Qt6Qml.dll", "designer.exe", "plugins/sqldrivers/qsqlite.dll"}:
        write(tmp_path / "PySide6" / name, "")
    write(tmp_path / "screener_gui" / "pane.py", "def late():\n    from PySide6.QtSql import QSqlQuery\n")
    monkeypatch.setattr(
        libraries, "needed_by", lambda paths: {n for p in paths for n in links.get(p.name, ())}
    )
    libraries.trim_qt(tmp_path)
    pyside = tmp_path / "PySide6"
    assert {path.relative_to(pyside).as_posix() for path in tools.files_in(pyside)} == kept
    assert not (pyside / "plugins" / "sqldrivers").exists()


def test_licences_are_quoted_and_a_wheel_without_one_stops_the_build(tmp_path):
    write(tmp_path / "screener_resources" / "fonts" / "OFL.txt", "The font's terms")
    info = tmp_path / "some-1.0.dist-info"
    write(info / "METADATA", "Name: some\nVersion: 1.0\nLicense-Expression: MIT\n")
    write(info / "RECORD", "some-1.0.dist-info/licenses/LICENSE,,\n")
    with pytest.raises(BuildError, match=r"some 1\.0 comes with no licence"):
        licences.notices(tmp_path, tmp_path)
    write(info / "licenses" / "LICENSE", "The wheel's terms")
    text = licences.notices(tmp_path, tmp_path)
    assert all(part in text for part in ("some 1.0: MIT", "The wheel's terms", "The font's terms"))


def test_the_checksums_cover_both_installers(tmp_path):
    for name in ("a.deb", "b.exe"):
        write(tmp_path / name, name)
        command.deliver(tmp_path / name, tmp_path / "dist")
    lines = (tmp_path / "dist" / "SHA256SUMS").read_text().splitlines()
    assert lines == [f"{hashlib.sha256(name.encode()).hexdigest()}  {name}" for name in ("a.deb", "b.exe")]


def test_an_installer_at_the_size_limit_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(command, "LARGEST_BYTES", 4)
    write(tmp_path / "a.deb", "1234")
    with pytest.raises(BuildError, match="The limit"):
        command.check_size(tmp_path / "a.deb")


def test_all_missing_tools_are_named_at_once(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(BuildError, match=r"(?s)apt-get install binutils nsis.*Install micromamba"):
        tools.require({"makensis": "nsis", "objdump": "binutils", "strip": "binutils"})


@pytest.mark.parametrize(
    ("version", "numbers"), [("0.1.0", "0.1.0.0"), ("2.0rc1", "2.0.0.0"), ("1.2.3.dev4", "1.2.3.0")]
)
def test_windows_gets_a_version_of_four_numbers(version, numbers):
    assert ".".join(windows.version_numbers(version)) == numbers


@pytest.mark.parametrize(
    ("entry", "suffix"), [("screener", ".screener"), ("screener-checkpoint", POLICY_SUFFIX)]
)
def test_each_menu_entry_opens_its_kind_of_file(entry, suffix):
    desktop = configparser.ConfigParser(interpolation=None)
    desktop.read(INSTALLERS / "debian" / f"{entry}.desktop", encoding="utf-8")
    kind = desktop["Desktop Entry"]["MimeType"].rstrip(";")
    glob = ElementTree.parse(INSTALLERS / "debian" / "screener.xml").find(f"*[@type='{kind}']/{{*}}glob")
    assert glob.get("pattern") == f"*{suffix}"


@pytest.mark.parametrize("platform", ["linux-64", "win-64"])
def test_every_part_of_python_is_pinned(platform):
    lines = (INSTALLERS / f"python-{platform}.txt").read_text(encoding="utf-8").splitlines()[1:]
    assert all(re.fullmatch(r"\w+=[\d.]+", line) for line in lines)
    assert lines[0].startswith("python=3.11.")  # One Python writes the bytecode for both.
