"""Records live practice in the window, in real time. Needs a display, and Linux for the memory.

python tests/benchmarks/endurance.py small 60
python tests/benchmarks/endurance.py large 10
"""

import os
import sys
from pathlib import Path

import numpy as np
from rig import Rig

from core.storage.session import Session


def resident_mb():
    return int(Path("/proc/self/statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE") / 1e6


size, minutes = sys.argv[1], int(sys.argv[2])
rig = Rig(size)
rig.window.go_to("Practise")
with rig.live.held() as pipeline:
    before = pipeline.monitor.seen - len(rig.visit.session.takes[-1].samples)
for minute in range(1, minutes + 1):
    rig.probe.latencies.clear()
    rig.run(60)
    lag_ms = 1000 * np.median(rig.probe.latencies)
    print(f"minute {minute}: {resident_mb():.0f} MB, median latency {lag_ms:.1f} ms", flush=True)
with rig.live.held() as pipeline:
    arrived, path = pipeline.monitor.seen - before, rig.visit.session.path
    rig.live.end()
rig.visit.close()
stored = len(Session(path).takes[-1].samples)
print(f"{arrived} samples arrived, {stored} are in the file, {rig.amplifier.lost} were dropped")
rig.close()
