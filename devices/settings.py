"""A device's settings, described so that the window can build a form for them."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, Generic, Literal, TypeVar

_Device = TypeVar("_Device", covariant=True)


@dataclass(frozen=True)
class Setting:
    """The type of the default picks the editor.

    choices: each value with its label.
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


@dataclass(frozen=True)
class DeviceKind(Generic[_Device]):
    """The factory takes each setting as a keyword, and touches no hardware."""

    key: str
    title: str
    summary: str
    settings: tuple[Setting, ...]
    factory: Callable[..., _Device]
    tried_on_hardware: bool = False

    def create(self, values: Mapping[str, Any]) -> _Device:
        return self.factory(
            **{setting.key: values.get(setting.key, setting.default) for setting in self.settings}
        )
