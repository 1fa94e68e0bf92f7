"""Checks the chunks of an XDF file. pyxdf passes over damage, and trusts the counts it reads."""

import struct
from pathlib import Path
from typing import BinaryIO

from core.formats import limits
from core.formats.contents import damaged

_STREAM_HEADER, _SAMPLES = 2, 3
_VALUE_BYTES = {"int8": 1, "int16": 2, "int32": 4, "int64": 8, "float32": 4, "double64": 8,
                "string": 2}  # fmt: skip
_LARGEST_HEADER = 1 << 22


def count_samples(path: Path) -> dict[int, int]:
    """The number of samples that each stream should give."""
    from defusedxml.ElementTree import fromstring

    size = path.stat().st_size
    counts: dict[int, int] = {}
    shapes: dict[int, tuple[int, int]] = {}
    with path.open("rb") as file:
        file.seek(4)
        while file.tell() < size:
            length = _length(file)
            end = file.tell() + length
            if end > size or length < 2:
                raise damaged(path, f"the chunk at byte {file.tell()} is incomplete")
            (tag,) = struct.unpack("<H", file.read(2))
            if tag == _STREAM_HEADER:
                (stream,) = struct.unpack("<I", file.read(4))
                text = file.read(min(end - file.tell(), _LARGEST_HEADER))
                header = fromstring(text.decode(errors="replace"))
                channels = int(header.findtext("channel_count"))
                shapes[stream] = channels, _VALUE_BYTES[header.findtext("channel_format")]
                counts[stream] = 0
                limits.check_columns(path, sum(abs(shape[0]) for shape in shapes.values()))
            elif tag == _SAMPLES:
                (stream,) = struct.unpack("<I", file.read(4))
                count = _length(file)
                channels, value_bytes = shapes[stream]
                if channels < 1 or count * (1 + channels * value_bytes) > end - file.tell():
                    raise damaged(path, f"the chunk at byte {file.tell()} lacks samples")
                counts[stream] += count
            file.seek(end)
    limits.check_values(path, sum(counts[stream] * shapes[stream][0] for stream in counts), 1)
    return counts


def _length(file: BinaryIO) -> int:
    code = {b"\1": "<B", b"\4": "<I", b"\10": "<Q"}[file.read(1)]
    return int(struct.unpack(code, file.read(struct.calcsize(code)))[0])
