"""Device libraries, loaded only when a device needs them."""

import importlib
from typing import Any

from core.errors import MyoFitError
from core.settings import Setting
from devices.sources.source import SourceError


def load(module: str, package: str, error: type[MyoFitError] = SourceError) -> Any:
    try:
        return importlib.import_module(module)
    # pylsl raises RuntimeError, and ctypes OSError, where the compiled part is missing.
    except (ImportError, RuntimeError, OSError) as cause:
        raise error(
            f"This device needs the {package} library, which is missing or does not load; "
            f"run “pip install {package}” in MyoFit's environment."
        ) from cause


def serial_ports() -> list[str]:
    return sorted(port.device for port in load("serial.tools.list_ports", "pyserial").comports())


def open_serial(name: str, baud: int, timeout_s: float, error: type[MyoFitError]) -> Any:
    serial = load("serial", "pyserial", error)
    if not name.strip():
        raise error("No serial port is chosen; choose the one that the device is plugged into.")
    try:
        return serial.Serial(
            name.strip(), baud, timeout=timeout_s, write_timeout=0.1, exclusive=True
        )
    except (OSError, ValueError) as cause:
        raise error(
            f"The serial port {name} cannot be opened; check the cable, that no other program "
            "uses the port, and that your account may use it."
        ) from cause


SERIAL_PORT = Setting("port", "Serial port", "", suggest=serial_ports)
