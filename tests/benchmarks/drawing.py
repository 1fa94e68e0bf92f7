"""Frame rates, pauses of the window, and the delay from sample to output. Needs a display."""

import time

import numpy as np
from rig import Paints, Rig
from workload import SIZES

from app.worker import Worker


def frames(rig, name, widget):
    rig.run(1)
    paints = Paints(widget)
    pause_s = rig.run(10)
    print(f"  {name}: {paints.count / 10:.0f} frames/s, longest pause {1000 * pause_s:.0f} ms")


def latency(rig):
    median, p99 = 1000 * np.percentile(rig.probe.latencies, [50, 99])
    return f"latency median {median:.1f} ms, p99 {p99:.1f} ms of {len(rig.probe.latencies)}"


for size in SIZES:
    print(size)
    rig = Rig(size)
    window = rig.window
    window.go_to("Electrodes")
    for name in ("traces", "heat_map"):
        window.page.tabs.setCurrentWidget(getattr(window.page.tabs, name))
        frames(rig, name, window.page.tabs.currentWidget().viewport())
    window.go_to("Calibrate")
    window.page.tabs.setCurrentIndex(0)
    window.page.demonstrate()
    frames(rig, "calibration", window.page.recorder.stage)
    window.go_to("Practise")
    frames(rig, "practice", window.page.stage)
    print(f"  practice: {latency(rig)}")

    window.go_to("Fit")
    fit_page, began = window.page, time.perf_counter()
    fit_page.demonstrate()
    window.go_to("Practise")
    rig.probe.latencies.clear()
    workers = fit_page.findChildren(Worker)
    pause_s = rig.run(600, until=lambda workers=workers: not any(w.busy for w in workers))
    print(f"  practice during a fit of {time.perf_counter() - began:.0f} s: {latency(rig)}, "
          f"longest pause {1000 * pause_s:.0f} ms, {rig.amplifier.lost} samples lost")  # fmt: skip
    rig.close()
