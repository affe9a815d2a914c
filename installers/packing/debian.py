"""The Debian package."""

import hashlib
import shutil
from pathlib import Path
from string import Template

from . import licences
from .libraries import is_library, needed_by, trim_qt, with_needs
from .runtime import LINUX_PREFIX, Runtime, fetch_builder, fill, kibibytes, write_bytecode
from .tools import (
    ICON,
    INSTALLERS,
    BuildError,
    copy,
    files_in,
    matching,
    remove,
    require,
    run,
    say,
    version,
    write,
)

_SOURCE = INSTALLERS / "debian"
# No wheel may ask for a newer C library than the package does, whichever system builds it.
_WHEEL_PLATFORMS = [*(f"manylinux_2_{minor}_x86_64" for minor in range(34, 16, -1)), "manylinux2014_x86_64"]
# Each links to a library that is left out. numba runs no kernel in parallel, so it needs no thread pool.
_UNUSED = (
    *(f"lib-dynload/{name}.*" for name in ("readline", "nis", "_crypt")),
    *(f"site-packages/numba/np/ufunc/{name}pool.*" for name in ("tbb", "omp")),
)
_PROGRAMS = {"screener": "window", "screener-cli": "command_line"}
_SHARED_FILES = {
    "screener.desktop": "applications",
    "screener-checkpoint.desktop": "applications",
    "screener.xml": "mime/packages",
}


def build(work: Path, quick: bool) -> Path:
    require({"dpkg-deb": "dpkg", "objdump": "binutils", "strip": "binutils"})
    builder, tree = fetch_builder(work / "builder"), work / "package"
    runtime = _assemble(builder, tree / LINUX_PREFIX.lstrip("/"))
    _add_programs(tree / "usr" / "bin")
    _add_desktop_files(tree / "usr" / "share")
    write(tree / "usr/share/doc/screener/copyright", licences.notices(builder, runtime.packages))
    _set_modes(tree)
    _add_control_files(tree, runtime)
    say("Compressing")
    package = work / f"screener_{version()}_amd64.deb"
    compression = ("-Zzstd", "-z3") if quick else ("-Zxz", "-z6")
    run("dpkg-deb", "--root-owner-group", *compression, "--build", tree, package)
    return package


def _assemble(builder: Path, root: Path) -> Runtime:
    library = root / "lib" / "python3.11"
    runtime, python = Runtime(root, library, library / "lib-dynload"), root / "bin" / "python3"
    copy(builder / "bin" / "python3", python)
    shutil.copytree(builder / "lib" / "python3.11", library)
    fill(runtime, builder, _WHEEL_PLATFORMS)
    remove(matching(library, _UNUSED))
    trim_qt(runtime.packages)
    own = {python, *files_in(runtime.extensions)}
    for needed in with_needs(own, (builder / "lib").glob("*.so.*")) - own:
        copy(needed, root / "lib" / needed.name)
    run("strip", "--strip-unneeded", *own, *(root / "lib").glob("*.so.*"))
    write_bytecode(runtime, builder)
    return runtime


def _add_programs(folder: Path) -> None:
    template = Template((_SOURCE / "program").read_text(encoding="utf-8"))
    for name, function in _PROGRAMS.items():
        write(folder / name, template.substitute(prefix=LINUX_PREFIX, function=function))


def _add_desktop_files(share: Path) -> None:
    """No maintainer script is needed: the desktop's own packages watch these folders."""
    for name, folder in _SHARED_FILES.items():
        copy(_SOURCE / name, share / folder / name)
    copy(ICON, share / "icons/hicolor/scalable/apps/screener.svg")


def _set_modes(tree: Path) -> None:
    for path in tree.rglob("*"):
        path.chmod(0o755 if path.is_dir() or path.parent.name == "bin" else 0o644)


def _add_control_files(tree: Path, runtime: Runtime) -> None:
    binaries = [runtime.root / "bin" / "python3", *filter(is_library, files_in(runtime.root))]
    from_system = needed_by(binaries) - {path.name for path in binaries}
    control = Template((_SOURCE / "control").read_text(encoding="utf-8")).substitute(
        version=version(), size=kibibytes(tree), depends=", ".join(dependencies(from_system))
    )
    sums = [
        f"{hashlib.md5(path.read_bytes()).hexdigest()}  {path.relative_to(tree)}\n" for path in files_in(tree)
    ]
    write(tree / "DEBIAN" / "md5sums", "".join(sums))
    write(tree / "DEBIAN" / "control", control)


def dependencies(libraries: set[str]) -> list[str]:
    """The packages that hold these libraries. They come from a list, so that every system builds the same."""
    lines = (_SOURCE / "libraries.txt").read_text(encoding="utf-8").splitlines()
    known = dict(line.split(maxsplit=1) for line in lines if not line.startswith("#"))
    if unknown := sorted(libraries - known.keys()):
        raise BuildError(f"Add the package of each to installers/debian/libraries.txt: {' '.join(unknown)}")
    return sorted({known[library] for library in libraries})
