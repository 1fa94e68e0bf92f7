"""Every amplifier that MyoFit can connect to."""

from devices.settings import DeviceKind
from devices.sources.brainflow_board import BRAINFLOW
from devices.sources.lsl import LSL
from devices.sources.otb_wireless import MUOVI, SESSANTAQUATTRO
from devices.sources.quattrocento import QUATTROCENTO
from devices.sources.serial_lines import SERIAL_LINES
from devices.sources.source import Source
from devices.sources.trigno import TRIGNO

HARDWARE_SOURCES: tuple[DeviceKind[Source], ...] = (
    TRIGNO,
    QUATTROCENTO,
    SESSANTAQUATTRO,
    MUOVI,
    BRAINFLOW,
    LSL,
    SERIAL_LINES,
)
