"""Keeps a command from writing over what it reads."""

from pathlib import Path

from core.errors import MyoFitError


def refuse_to_overwrite(out: Path, *inputs: Path) -> None:
    if out.exists() and any(path.exists() and out.samefile(path) for path in inputs):
        raise MyoFitError(f"{out} is an input and would be lost; give --out another name.")
