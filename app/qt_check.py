"""Names the system library that Qt lacks, where Qt itself would only abort."""

import ctypes
import importlib
import os
import re
import sys
from pathlib import Path

from core.errors import MyoFitError


def require_qt(window: bool) -> None:
    try:
        importlib.import_module("PySide6.QtWidgets")
    except ImportError as error:
        raise missing_library(str(error)) from error
    if window and sys.platform == "linux":
        _require_a_display()


def missing_library(loader_message: str) -> MyoFitError:
    found = re.search(r"(lib[\w.+-]+?)\.so\.(\d+): cannot open", loader_message)
    if not found:
        return MyoFitError(f"Qt cannot be loaded ({loader_message}); install MyoFit again.")
    name, version = found.groups()
    package = name.lower().replace("glib-", "glib") + "-" * name[-1].isdigit() + version
    return MyoFitError(
        f"Qt needs the system library {name}.so.{version}, which is missing; install it, on Debian "
        f"or Ubuntu with: sudo apt install {package}"
    )


def _require_a_display() -> None:
    from PySide6.QtCore import QLibraryInfo

    chosen = os.environ.get("QT_QPA_PLATFORM") or ("WAYLAND_DISPLAY" in os.environ and "wayland")
    if chosen and chosen != "xcb":
        return
    if not os.environ.get("DISPLAY"):
        raise MyoFitError("There is no display for the window; start MyoFit from a desktop.")
    plugins = Path(QLibraryInfo.path(QLibraryInfo.LibraryPath.PluginsPath))
    try:
        ctypes.CDLL(str(plugins / "platforms" / "libqxcb.so"))
    except OSError as error:
        raise missing_library(str(error)) from error
