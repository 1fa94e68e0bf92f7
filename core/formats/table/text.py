"""The lines of a text file, in whatever encoding it was saved."""

import codecs
import re
from collections.abc import Iterator
from pathlib import Path

from core.errors import MyoFitError
from core.formats.contents import damaged

_CHUNK = 1 << 20
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_INVISIBLE = re.compile("[\ufeff\u200b\u200e\u200f\x1a]")
_BROKEN_CELL = re.compile(r'(?<![^,;\t\n])"[^"\n]{1,300}\n[^"]{0,300}"(?![^,;\t\n]).*')
_OTHER_ALPHABETS = ["cp1251", "cp1253", "cp932", "gb18030", "cp949"]


def find_encoding(path: Path, notes: list[str]) -> str:
    with path.open("rb") as file:
        chunk = file.read(_CHUNK)
        for mark, encoding in _MARKS:
            if chunk.startswith(mark):
                return encoding
        for encoding, high in (("utf-16-le", chunk[1::2]), ("utf-16-be", chunk[::2])):
            if high.count(0) > 0.8 * len(high) and chunk.count(0) < 0.55 * len(chunk):
                return encoding
        if len(re.findall(rb"[\0-\x08]", chunk[:512])) > 3:
            raise MyoFitError(
                f"{path} is not in a format that MyoFit reads; export it as CSV, EDF or BDF."
            )
        decoder = codecs.getincrementaldecoder("utf-8")()
        try:
            while chunk:
                decoder.decode(chunk)
                chunk = file.read(_CHUNK)
        except UnicodeDecodeError:
            encoding = _code_page(chunk)
            notes.append(f"Not all of the text is UTF-8; it is read as {encoding}, so check names.")
            return encoding
    return "utf-8"


def _code_page(chunk: bytes) -> str:
    """Western text has lone accents, too few to go on. Other alphabets make whole words."""
    text = chunk.decode(errors="replace")
    if 4 * text.count("\ufffd") < len(re.findall("[^\0-\x7f]", text)):
        return "utf-8"
    words = dict.fromkeys(re.findall(rb"[\x80-\xff][\x40-\xff]*", chunk))
    if any(re.search(rb"[\x80-\xff]{3}", word) for word in words):
        from charset_normalizer import from_bytes

        if best := from_bytes(b" ".join(words), cp_isolation=_OTHER_ALPHABETS).best():
            return best.encoding
    return "cp1252"


def read_lines(path: Path, encoding: str) -> Iterator[tuple[int, list[str]]]:
    """Batches of lines, each with the number of its first."""
    number, rest = 1, ""
    with path.open(encoding=encoding, errors="replace") as file:
        while text := file.read(_CHUNK):
            if "\0" in text:
                line = number + text.count("\n", 0, text.index("\0"))
                raise damaged(path, f"line {line} holds bytes that are not text")
            if not text.isascii() or "\x1a" in text:
                text = _INVISIBLE.sub("", text)
            text = rest + text
            if '"' in text:
                text = _BROKEN_CELL.sub(_on_one_line, text)
            *lines, rest = text.split("\n")
            if len(rest) > _CHUNK:
                raise MyoFitError(
                    f"{path} has more than a million characters on line {number + len(lines)}; "
                    "save it with one row for each sample."
                )
            yield number, lines
            number += len(lines)
    yield number, [rest]


def _on_one_line(row: re.Match[str]) -> str:
    """Mend a row with a line break in a quoted cell. Empty lines keep the numbering true."""
    return row[0].replace("\n", " ") + "\n" * row[0].count("\n")
