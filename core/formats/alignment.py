"""Puts signals of several rates on the clock of the EMG, and reports lost samples."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from core.arrays import Array
from core.formats import limits
from core.formats.contents import Column, listed

_SLACK_S = 0.25


def on_one_clock(
    path: Path,
    columns: list[Column],
    signals: Sequence[Array],
    rates: Sequence[float],
    notes: list[str],
) -> tuple[Array, float | None]:
    """The signals start together. The fastest EMG sets the rate, and the shortest the length."""
    columns = [column for column in columns if column.is_signal]
    if not columns:
        return np.empty((0, 0), np.float32), None
    leading = [at for at, column in enumerate(columns) if column.role == "emg"] or [0]
    rate_hz = max(rates[at] for at in leading)
    lengths = [round(len(signals[at]) * (rate_hz / rates[at])) for at in leading]
    length = min(lengths)
    if max(lengths) - length > 0.01 * rate_hz:
        notes.append(
            f"The last {max(lengths) - length} samples are left out: a channel ends early."
        )
    limits.check_values(path, length, len(columns))
    samples = np.empty((length, len(columns)), np.float32)
    resampled, short = [], []
    for at, (column, signal, own_hz) in enumerate(zip(columns, signals, rates, strict=True)):
        if own_hz == rate_hz and len(signal) >= length:
            samples[:, at] = signal[:length]
            continue
        places = np.arange(length) * (own_hz / rate_hz)
        samples[:, at] = np.interp(places, np.arange(len(signal)), signal)
        resampled.append(column.label)
        if len(signal) / own_hz < length / rate_hz - _SLACK_S:
            short.append(column.label)
    if resampled:
        notes.append(f"Interpolated to the EMG's {rate_hz:g} Hz: {listed(resampled, 3)}.")
    if short:
        notes.append(f"These end before the EMG and keep their last value: {listed(short, 3)}.")
    return samples, rate_hz


def mark_lost(samples: Array, notes: list[str], lines: Array | None = None) -> None:
    """Whatever is not finite becomes NaN, which decoders answer with rest."""
    lost = ~np.isfinite(samples)
    if lost.any():
        samples[lost] = np.nan
        rows = np.flatnonzero(lost.any(axis=1))
        where = f"at sample {rows[0] + 1}" if lines is None else f"on line {lines[rows[0]]}"
        notes.append(
            f"A value is not a finite number {where} (such samples in all: {len(rows)}); they "
            "count as lost."
        )
