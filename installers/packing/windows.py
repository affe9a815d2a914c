"""The Windows installer, built on Linux."""

import re
import shutil
from pathlib import Path

from . import licences
from .libraries import trim_qt, with_needs
from .runtime import Runtime, fetch_builder, fetch_python, fill, kibibytes, write_bytecode
from .tools import ICON, INSTALLERS, copy, matching, require, run, say, version, write

_SOURCE = INSTALLERS / "windows"
_GCC, _WINDRES = "x86_64-w64-mingw32-gcc", "x86_64-w64-mingw32-windres"
_TOOLS = {
    _GCC: "gcc-mingw-w64-x86-64-win32",
    "icotool": "icoutils",
    "makensis": "nsis",
    "objdump": "binutils",
    "rsvg-convert": "librsvg2-bin",
}
_BESIDE_PYTHON = ("python*.exe", "*.dll")


def build(work: Path, quick: bool) -> Path:
    require(_TOOLS)
    builder, python = fetch_builder(work / "builder"), fetch_python("win-64", work / "python")
    tree = work / "files"
    runtime = _assemble(builder, python, tree / "screener-runtime")
    write(tree / "screener-licences.txt", licences.notices(python, runtime.packages).replace("\n", "\r\n"))
    _draw_icon(work)
    _compile_programs(work, tree)
    say("Compressing")
    setup = work / f"screener-{version()}-setup.exe"
    settings = {
        "VERSION": version(),
        "VERSION_NUMBERS": ".".join(version_numbers(version())),
        "FILES": tree,
        "KIBIBYTES": kibibytes(tree),
        "ICON": work / "screener.ico",
        "COMPRESSOR": "zlib" if quick else "lzma",
        "OUTPUT": setup,
    }
    run(
        "makensis",
        "-V2",
        "-WX",
        *(f"-D{name}={value}" for name, value in settings.items()),
        _SOURCE / "setup.nsi",
    )
    return setup


def version_numbers(text: str) -> list[str]:
    """Windows wants exactly four numbers, and nothing like `rc1`."""
    return [*re.split(r"[^\d.]", text)[0].strip(".").split("."), "0", "0", "0"][:4]


def _assemble(builder: Path, python: Path, root: Path) -> Runtime:
    runtime = Runtime(root, root / "Lib", root / "DLLs")
    shutil.copytree(python / "Lib", runtime.library)
    shutil.copytree(python / "DLLs", runtime.extensions)
    fill(runtime, builder, ["win_amd64"])
    trim_qt(runtime.packages)
    # conda finds Library/bin through the PATH. Beside Python, they are found without it.
    extensions = set(runtime.extensions.glob("*.pyd"))
    needed = with_needs(extensions, python.glob("Library/bin/*.dll")) - extensions
    for path in [*needed, *matching(python, _BESIDE_PYTHON)]:
        copy(path, root / path.name)
    write_bytecode(runtime, builder)
    return runtime


def _draw_icon(work: Path) -> None:
    pictures = {size: work / f"{size}.png" for size in (16, 24, 32, 48, 64, 256)}
    for size, picture in pictures.items():
        run("rsvg-convert", f"--width={size}", f"--height={size}", "--output", picture, ICON)
    largest = pictures.pop(256)
    run("icotool", "--create", "--output", work / "screener.ico", f"--raw={largest}", *pictures.values())


def _compile_programs(work: Path, tree: Path) -> None:
    numbers = ",".join(version_numbers(version()))
    write(work / "version.h", f'#define VERSION "{version()}"\n#define VERSION_NUMBERS {numbers}\n')
    resources = work / "resources.o"
    run(_WINDRES, "-I", work, "-I", _SOURCE, _SOURCE / "launcher.rc", resources)
    gcc: list[str | Path] = [
        _GCC,
        "-Os",
        "-s",
        "-Wall",
        "-Werror",
        "-municode",
        _SOURCE / "launcher.c",
        resources,
    ]
    run(*gcc, "-mwindows", "-DWINDOWED", "-o", tree / "screener.exe")
    run(*gcc, "-mconsole", "-o", tree / "screener-cli.exe")
