"""What an installed Screener does before either program starts. The installers put it in site-packages."""

import os
import sys
import tempfile
from pathlib import Path

import platformdirs


def window() -> int:
    _prepare("pythonw.exe")
    from screener_gui.main import main

    return main()


def command_line() -> int:
    _prepare("python.exe")
    from screener_core.cli.main import main

    return main()


def _prepare(windows_python: str) -> None:
    if sys.platform == "win32":
        # Worker processes are started with these, and pythonw.exe opens no console.
        sys.executable = sys._base_executable = str(Path(sys.prefix) / windows_python)
    if "NUMBA_CACHE_DIR" not in os.environ:
        build = (Path(sys.prefix) / "build.txt").read_text(encoding="ascii").strip()
        os.environ["NUMBA_CACHE_DIR"] = str(kernel_folder(build))


def kernel_folder(build: str) -> Path:
    """Where compiled solvers are kept: outside the installation, and apart for each build.

    numba notices a change to a kernel's own file, but not to a file that the kernel calls into.
    """
    folder = platformdirs.user_cache_path("Screener", appauthor=False) / "kernels" / build
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return _passing_folder()
    return folder


def _passing_folder() -> Path:
    """For an account with no home to write to, where numba would otherwise refuse to compile."""
    import atexit
    import shutil

    folder = Path(tempfile.mkdtemp(prefix="screener-kernels-"))
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return folder
