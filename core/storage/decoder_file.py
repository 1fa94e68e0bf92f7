"""A decoder as JSON and arrays. Loading one runs no code from the file."""

import math
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from core.arrays import Array
from core.control.controller import decode_calibration
from core.control.tuning import Tuning
from core.decoders.calibration import Calibration, Marks
from core.decoders.decoder import Decoder, Span
from core.decoders.learned import Learned
from core.decoders.options import check_settings
from core.decoders.registry import ESTIMATORS
from core.decoders.settings import FitSettings
from core.errors import MyoFitError
from core.movements import Dof
from core.recording import Auxiliary, SignalInfo
from core.signal.features import value_names
from core.signal.front_end import Processing, Windows
from core.storage import hdf5


@dataclass(frozen=True)
class _Description:
    settings: FitSettings
    outputs: tuple[str, ...]
    dofs: tuple[Dof, ...]
    spans: tuple[Span, ...]
    averaged: int
    fitted_tuning: Tuning
    tuning: Tuning


@dataclass(frozen=True)
class _CalibrationDescription:
    signal: SignalInfo
    processing: Processing
    dofs: tuple[Dof, ...]
    references: tuple[Auxiliary, ...]
    accelerometers: tuple[str, ...]


def save_decoder(path: Path, decoder: Decoder) -> None:
    calibration = decoder.calibration
    with hdf5.writing(path, "decoder") as file:
        _describe(file, decoder, _Description)
        _write(file.create_group("estimator"), decoder.estimator)
        _write(file.create_group("readout"), decoder.readout)
        group = file.create_group("calibration")
        _describe(group, calibration, _CalibrationDescription)
        names, labels = np.unique(calibration.marks.labels, return_inverse=True)
        hdf5.write_json(group, "label_names", names.tolist())
        arrays = vars(calibration.windows) | vars(calibration.marks) | {"labels": labels}
        for name, values in arrays.items():
            # Features are measured in single precision, so this halves the file and loses nothing.
            single = name in ("rms", "features")
            _write_array(group, name, values.astype(np.float32) if single else values)


def load_decoder(path: Path) -> Decoder:
    with hdf5.reading(path, "decoder") as file:
        decoder = Decoder(
            _read(file["estimator"]),
            _read(file["readout"]),
            _read_calibration(file["calibration"]),
            **vars(hdf5.read_json(file, "description", _Description)),
        )
        try:
            _check(decoder)
        except (MyoFitError, StopIteration, ArithmeticError) as error:
            raise ValueError("the parts of the decoder disagree") from error
        return decoder


def _describe(group: h5py.Group, source: object, kind: type) -> None:
    values = {field.name: getattr(source, field.name) for field in fields(kind)}
    hdf5.write_json(group, "description", values)


def _write_array(group: h5py.Group, name: str, values: Array) -> None:
    group.create_dataset(name, data=values, fletcher32=bool(values.size))


def _read_array(dataset: h5py.Dataset) -> Array:
    if dataset.dtype.kind not in "biuf" or dataset.external or dataset.is_virtual:
        raise ValueError("not an array of numbers in this file")
    values: Array = dataset[()]
    return values.astype(float) if values.dtype.kind == "f" else values


def _write(group: h5py.Group, learned: Learned) -> None:
    hdf5.set_word(group, "kind", type(learned).__name__)
    plain = {}
    for name, value in vars(learned).items():
        if isinstance(value, Learned):
            _write(group.create_group(name), value)
        elif isinstance(value, np.ndarray):
            _write_array(group, name, value)
        else:
            plain[name] = value
    hdf5.write_json(group, "values", plain)


def _read(group: h5py.Group) -> Any:
    learned: Learned = object.__new__(_kinds(Learned)[hdf5.word(group, "kind")])
    values = hdf5.read_json(group, "values", dict[str, Any])
    for name, item in group.items():
        if isinstance(item, h5py.Group):
            values[name] = _read(item)
        elif name != "values":
            values[name] = _read_array(item)
            if not np.isfinite(values[name]).all():
                raise ValueError("a weight is not a number")
    vars(learned).update(values)
    return learned


def _kinds(base: type[Learned]) -> dict[str, type[Learned]]:
    found = {base.__name__: base}
    for kind in base.__subclasses__():
        found |= _kinds(kind)
    return found


def _read_calibration(group: h5py.Group) -> Calibration:
    windows, marks = (
        {field.name: _read_array(group[field.name]) for field in fields(kind)}
        for kind in (Windows, Marks)
    )
    marks["labels"] = np.array(hdf5.read_json(group, "label_names", list[str]))[marks["labels"]]
    return Calibration(
        "The decoder's calibration",
        **vars(hdf5.read_json(group, "description", _CalibrationDescription)),
        windows=Windows(**windows),
        marks=Marks(**marks),
    )


def _check(decoder: Decoder) -> None:
    """Fail now, and not in live control, if the parts do not fit together."""
    check_settings(decoder.settings)
    calibration, signal = decoder.calibration, decoder.signal
    windows, marks = calibration.windows, calibration.marks
    count, channels = len(windows), len(calibration.channels)
    shapes = {
        "rms": (count, channels),
        "features": (count, channels, len(value_names(decoder.processing.features))),
        "auxiliary": (count, len(calibration.accelerometers)),
        "positions": (count, len(calibration.movements)),
        "references": (count, len(calibration.references)),
    }
    arrays = vars(windows) | vars(marks)
    if not (
        type(decoder.estimator) is ESTIMATORS[decoder.settings.decoder]
        and all(values.shape == shapes.get(name, (count,)) for name, values in arrays.items())
        and len(decoder.processing.thresholds) in (0, channels)
        and signal.rows > 0
        and signal.around * signal.rows == len(signal.channels)
        and 0 < decoder.processing.step_s <= decoder.processing.window_s <= 10
        and 0 < signal.rate_hz < 1e6
        and 1 <= decoder.averaged <= 1000
        and (len(decoder.spans) == len(decoder.outputs) or decoder.outputs == decoder.movements)
    ):
        raise ValueError("the description does not match the arrays")
    sample = calibration.rows(np.flatnonzero(marks.usable)[:3])
    values = decoder.start()(sample.windows, decoder.tuning).values
    levels = [
        level for each in decode_calibration(decoder, sample) for level in each.levels.values()
    ]
    if values.shape != (3, len(decoder.outputs)) or not math.isfinite(values.sum() + sum(levels)):
        raise ValueError("the decoder does not give its outputs")
