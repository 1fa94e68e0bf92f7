"""The device's end of a loopback connection."""

import socket
from contextlib import suppress

LOOPBACK = "127.0.0.1"


def free_port():
    with socket.create_server((LOOPBACK, 0)) as probe:
        return probe.getsockname()[1]


class Wire:
    """Never blocks. It listens on a port of its own, or else calls the port given."""

    def __init__(self, calls=None):
        self.server = None if calls else socket.create_server((LOOPBACK, 0))
        self.port = calls or self.server.getsockname()[1]
        self.received = b""
        self._socket = None
        self._unsent = bytearray()
        if self.server:
            self.server.setblocking(False)

    def attend(self):
        """Connect and receive. True when the connection is new."""
        if self._socket is None:
            return self._connect()
        try:
            if piece := self._socket.recv(4096):
                self.received += piece
            else:
                self.hang_up()
        except BlockingIOError:
            pass
        except OSError:
            self.hang_up()
        return False

    def _connect(self):
        with suppress(OSError):
            if self.server:
                connection = self.server.accept()[0]
            else:
                connection = socket.create_connection((LOOPBACK, self.port), 1)
            connection.setblocking(False)
            connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            self._socket, self.received = connection, b""
            return True
        return False

    def take(self, length):
        """The next command of this length, if all of it has come."""
        if len(self.received) < length:
            return None
        command, self.received = self.received[:length], self.received[length:]
        return command

    def send(self, data, hold_back=0):
        """The bytes held back go with the next call, so that reads end in mid-sample."""
        if self._socket:
            self._unsent += data
            with suppress(OSError):
                sent = self._socket.send(self._unsent[: len(self._unsent) - hold_back])
                del self._unsent[:sent]

    def hang_up(self):
        if self._socket:
            self._socket.close()
        self._socket, self._unsent = None, bytearray()

    def close(self):
        self.hang_up()
        if self.server:
            self.server.close()
