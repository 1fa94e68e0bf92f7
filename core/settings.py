"""A setting, described so that the window can build a form for it."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal


@dataclass(frozen=True)
class Setting:
    """The type of the default picks the editor.

    choices: each value with its label.
    unit: with %, the value is a share from 0 to 1 and is shown times 100.
    suggest: looks for values to offer, such as serial ports. It may block, and runs only when the
    user asks.
    """

    key: str
    label: str
    default: str | int | float | bool
    choices: tuple[tuple[Any, str], ...] = ()
    limits: tuple[float, float] = (0, 1_000_000)
    unit: str = ""
    editor: Literal["plain", "file"] = "plain"
    advanced: bool = False
    suggest: Callable[[], list[str]] | None = None
