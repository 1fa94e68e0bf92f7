"""Everything that MyoFit can drive."""

from devices.outputs.ability_hand import ABILITY_HAND
from devices.outputs.lsl import LSL_OUTPUT
from devices.outputs.output import Output
from devices.outputs.udp import UDP_JSON, UDP_VIRTUAL_HAND
from devices.settings import DeviceKind

OUTPUTS: tuple[DeviceKind[Output], ...] = (ABILITY_HAND, UDP_VIRTUAL_HAND, UDP_JSON, LSL_OUTPUT)
