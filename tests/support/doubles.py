"""A source and an output that a test can watch and break."""

import time
from queue import Empty, SimpleQueue

import numpy as np

from devices.outputs.output import Output
from devices.sources.source import READ_TIMEOUT_S, Chunk, Source


def eventually(condition, patience_s=60):
    deadline = time.monotonic() + patience_s
    while not condition():
        assert time.monotonic() < deadline, "the condition never came true"
        time.sleep(0.005)


class FedSource(Source):
    """Gives out what the test feeds it, and raises it where it is an exception."""

    def __init__(self, info):
        self.info, self.starts, self.queue = info, 0, SimpleQueue()

    def feed(self, item, lost=0):
        self.queue.put(item if isinstance(item, Exception) else Chunk(np.float32(item), lost))

    def start(self, cancel):
        self.starts += 1
        return self.info

    def read(self):
        try:
            item = self.queue.get(timeout=READ_TIMEOUT_S)
        except Empty:
            return Chunk(np.empty((0, self.info.width), np.float32))
        if isinstance(item, Exception):
            raise item
        return item

    def stop(self):
        pass


class WatchedOutput(Output):
    def __init__(self):
        self.calls, self.failure = [], None

    def start(self):
        self.calls.append("start")

    def send(self, command, step_s):
        if self.failure:
            raise self.failure
        self.calls.append(command)

    def halt(self):
        self.calls.append("halt")

    def stop(self):
        self.calls.append("stop")
