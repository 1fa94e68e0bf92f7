"""What a parser found in a file, before the user's corrections."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

from core.errors import MyoFitError
from core.formats.options import ColumnRole
from core.movements import Dof
from core.recording import Electrodes, Samples, Trial


@dataclass(frozen=True)
class Column:
    name: str
    role: ColumnRole
    unit: str = ""


@dataclass(eq=False)
class Contents:
    """The values hold one column for each of the columns. None means that the file does not say.

    Notes say what was assumed; rate notes lapse when the user gives the rate. A problem is why
    the file cannot be used with these options, though it can be shown.
    """

    format: str
    columns: list[Column]
    values: Samples
    rate_hz: float | None
    trials: tuple[Trial, ...] = ()
    electrodes: Electrodes | None = None
    rows: int = 1
    full_scale: float | None = None
    simulated: bool = False
    custom_dofs: tuple[Dof, ...] = ()
    excluded: tuple[str, ...] = ()
    notes: list[str] = field(default_factory=list)
    rate_notes: list[str] = field(default_factory=list)
    problem: str = ""


def damaged(path: Path, cause: str) -> MyoFitError:
    return MyoFitError(f"{path} is damaged or cut short ({cause}); copy or export it again.")


@contextmanager
def parsing(path: Path, cause: str) -> Iterator[None]:
    """Libraries fail on damaged bytes with whatever exception they happen to meet."""
    try:
        yield
    except (MyoFitError, MemoryError):
        raise
    except Exception as error:
        raise damaged(path, cause) from error


def listed(names: list[str], most: int = 8) -> str:
    more = f" and {len(names) - most} more" if len(names) > most else ""
    return ", ".join(name[:60] for name in names[:most]) + more
