"""Commands as UDP datagrams: JSON for any program, or the pose of MyoGestic's virtual hand."""

import json
import socket
from abc import abstractmethod
from collections.abc import Mapping

from core.control.command import Command
from core.settings import Setting
from devices.outputs.broadcast import Broadcast
from devices.outputs.output import Output, OutputError
from devices.settings import DeviceKind

_FORMAT_VERSION = 1
# A datagram can be lost, and no later one makes up for a lost halt.
_HALT_COPIES = 3


class _Udp(Broadcast):
    def __init__(self, address: str, port: int) -> None:
        super().__init__()
        self._address = address.strip()
        self._port = port

    @abstractmethod
    def _text(self, command: Command, halted: bool) -> str: ...

    def _open(self) -> None:
        if not self._address or not 0 < self._port < 65536:
            raise OutputError("The receiver's address or port is missing; enter both.")
        try:
            found = socket.getaddrinfo(self._address, self._port, type=socket.SOCK_DGRAM)
            # Receivers mostly listen on IPv4 alone, while "localhost" may name IPv6 first.
            family, _, _, _, target = min(found, key=lambda one: one[0] != socket.AF_INET)
            self._target = target
            self._socket = socket.socket(family, socket.SOCK_DGRAM)
        except (OSError, ValueError) as error:
            raise OutputError(f"The address “{self._address}” is unknown; correct it.") from error
        self._socket.setblocking(False)

    def _publish(self, command: Command, halted: bool) -> None:
        datagram = self._text(command, halted).encode()
        try:
            for _ in range(_HALT_COPIES if halted else 1):
                self._socket.sendto(datagram, self._target)
        except BlockingIOError:
            pass  # The next update replaces this one.
        except OSError as error:
            raise OutputError(
                f"Commands cannot be sent to {self._address}; check the network and the address."
            ) from error

    def _close(self) -> None:
        self._socket.close()


class UdpJson(_Udp):
    _sequence = 0

    def _text(self, command: Command, halted: bool) -> str:
        self._sequence += 1
        return json.dumps(
            {
                "version": _FORMAT_VERSION,
                "sequence": self._sequence,
                "halted": halted,
                "positions": _rounded(self._posture.positions),
                "grip": self._posture.fingers.grip,
                "control": "velocity" if command.velocity else "position",
                "levels": _rounded(command.levels),
                "references": {name: float(value) for name, value in command.references.items()},
                "mode": command.mode,
            }
        )


class UdpVirtualHand(_Udp):
    def _text(self, command: Command, halted: bool) -> str:
        return json.dumps([round(value, 4) for value in self._posture.pose])


def _rounded(values: Mapping[str, float]) -> dict[str, float]:
    return {name: round(float(value), 4) for name, value in values.items()}


UDP_JSON: DeviceKind[Output] = DeviceKind(
    "udp",
    "Another program (UDP)",
    "Sends every command as JSON, to a program that drives a prosthesis or a game.",
    (
        Setting("address", "Receiver's address", "127.0.0.1"),
        Setting("port", "Port", 5005, limits=(1, 65535)),
    ),
    UdpJson,
)
UDP_VIRTUAL_HAND: DeviceKind[Output] = DeviceKind(
    "virtual-hand",
    "Virtual hand (UDP)",
    "Moves the builds of MyoGestic's Virtual Hand Interface that listen on UDP.",
    (
        Setting("address", "Virtual hand's address", "127.0.0.1", advanced=True),
        Setting("port", "Port", 1236, limits=(1, 65535), advanced=True),
    ),
    UdpVirtualHand,
)
