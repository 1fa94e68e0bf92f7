"""A kind of device, with its settings."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from core.settings import Setting

_Device = TypeVar("_Device", covariant=True)


@dataclass(frozen=True)
class DeviceKind(Generic[_Device]):
    """The factory takes each setting as a keyword, and touches no hardware.

    untried: the driver has not met the real device.
    """

    key: str
    title: str
    summary: str
    settings: tuple[Setting, ...]
    factory: Callable[..., _Device]
    untried: bool = True

    def create(self, values: Mapping[str, Any]) -> _Device:
        return self.factory(
            **{setting.key: values.get(setting.key, setting.default) for setting in self.settings}
        )
