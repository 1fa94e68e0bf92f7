"""What an LSL stream says about its channels."""

from collections.abc import Iterator
from typing import Any

from core.formats.columns import standard_unit, unique
from devices.sources.channel_kinds import Kind, kind_by_name
from devices.sources.layout import MICROVOLTS


def describe_channels(stream: Any) -> tuple[list[str], list[Kind], list[str]]:
    """Each channel's name, kind and unit."""
    labels, types, units = zip(*_fields(stream), strict=True)
    marks_emg = any(kind_by_name(type_) == "emg" for type_ in types)
    kinds = [_kind(*fields, marks_emg) for fields in zip(labels, types, units, strict=True)]
    stem = "emg" if marks_emg or stream.type().casefold() == "emg" else "channel"
    names = unique(label or f"{stem}{number}" for number, label in enumerate(labels, 1))
    return names, kinds, [unit.replace("uV", MICROVOLTS) for unit in units]


def _fields(stream: Any) -> Iterator[tuple[str, str, str]]:
    """Streams often describe fewer channels than they carry."""
    node = stream.desc().child("channels").child("channel")
    for _ in range(stream.channel_count()):
        yield _text(node, "label"), _text(node, "type"), standard_unit(_text(node, "unit"))
        node = node.next_sibling("channel")


def _text(node: Any, key: str) -> str:
    try:
        return str(node.child_value(key)).strip()
    except UnicodeDecodeError as error:
        # Older Windows programs write µ in their own code page.
        return error.object.decode("cp1252", "replace").strip()


def _kind(label: str, type_: str, unit: str, marks_emg: bool) -> Kind:
    """The label comes first, because many programs give every channel the stream's type."""
    kind = kind_by_name(label, unit)
    if kind == "unknown":
        kind = kind_by_name(type_)
    # Where the sender marks its EMG, what it marks otherwise is not EMG.
    return "sensor" if kind == "unknown" and type_ and marks_emg else kind
