"""A decoder as JSON and arrays. Loading one runs no code from the file."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from core.control.tuning import Tuning
from core.decoders.decoder import Decoder, Span
from core.decoders.registry import ESTIMATORS
from core.movements import Dof
from core.recording import SignalInfo
from core.signal.front_end import Processing
from core.storage import hdf5


@dataclass(frozen=True)
class _Description:
    method: str
    signal: SignalInfo
    processing: Processing
    outputs: tuple[str, ...]
    dofs: tuple[Dof, ...]
    spans: tuple[Span, ...]
    fitted_tuning: Tuning
    tuning: Tuning


_SHARED = [name for name in _Description.__dataclass_fields__ if name != "method"]


def save_decoder(path: Path, decoder: Decoder) -> None:
    shared = {name: getattr(decoder, name) for name in _SHARED}
    with hdf5.writing(path, "decoder") as file:
        hdf5.write_json(file, "description", _Description(decoder.estimator.name, **shared))
        plain = {}
        for name, value in vars(decoder.estimator).items():
            if isinstance(value, np.ndarray):
                file[f"arrays/{name}"] = value
            else:
                plain[name] = value
        hdf5.write_json(file, "values", plain)


def load_decoder(path: Path) -> Decoder:
    with hdf5.reading(path, "decoder") as file:
        description = hdf5.read_json(file, "description", _Description)
        estimator = ESTIMATORS[description.method]()
        vars(estimator).update(hdf5.read_json(file, "values", dict[str, Any]))
        vars(estimator).update({name: array[()] for name, array in file["arrays"].items()})
        return Decoder(estimator, **{name: getattr(description, name) for name in _SHARED})
