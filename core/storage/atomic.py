"""Files that appear whole or not at all, readable by their owner alone."""

import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from core.errors import MyoFitError

UNFINISHED_SUFFIX = ".unfinished"


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a file to write. It takes the place of the path only if the block ends well."""
    try:
        handle, name = tempfile.mkstemp(UNFINISHED_SUFFIX, ".", path.parent)
        os.close(handle)
        draft = Path(name)
        try:
            yield draft
            with draft.open("r+b") as file:
                os.fsync(file.fileno())
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise cannot_write(path, error) from error


def make_private_folder(path: Path) -> None:
    try:
        for folder in (*reversed(path.parents), path):
            if not folder.is_dir():
                folder.mkdir(mode=0o700, exist_ok=True)
    except OSError as error:
        raise cannot_write(path, error) from error


def cannot_write(path: Path, error: OSError) -> MyoFitError:
    cause = os.strerror(error.errno).lower() if error.errno else "the write failed"
    return MyoFitError(
        f"{path} cannot be written ({cause}); check that the folder exists, is writable and has "
        "free space."
    )
