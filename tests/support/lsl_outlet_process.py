"""Publishes the rows of float64 that arrive on standard input. Started by mock_lsl."""

import json
import sys

import numpy as np
import pylsl


def publish(name, stream_type, rate_hz, channel_format, channels):
    info = pylsl.StreamInfo(name, stream_type, len(channels), rate_hz, channel_format, name)
    described = info.desc().append_child("channels")
    for channel in filter(any, channels):
        node = described.append_child("channel")
        for key, value in zip(("label", "type", "unit"), channel, strict=True):
            node.append_child_value(key, value)
    outlet = pylsl.StreamOutlet(info)
    print("ready", flush=True)
    pending = b""
    while piece := sys.stdin.buffer.read1(1 << 20):
        pending += piece
        whole = len(pending) - len(pending) % (8 * len(channels))
        outlet.push_chunk(np.frombuffer(pending[:whole]).reshape(-1, len(channels)).copy())
        pending = pending[whole:]


if __name__ == "__main__":
    publish(*json.loads(sys.argv[1]))
