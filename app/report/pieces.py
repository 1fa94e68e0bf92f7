"""Strips of a page, which are stacked to make the report. Lengths are in tenths of a millimetre."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace

from PySide6.QtCore import QLineF, QRectF
from PySide6.QtGui import QColor, QPainter, QPen

from app.theme import LIGHT

WIDTH = 1760
GUTTER = 60
HALF = (WIDTH - GUTTER) // 2


@dataclass(frozen=True)
class Piece:
    """A strip is never split between pages.

    tied: it stays on the page of the next strip.
    reminder: what stands above it when it opens a page, such as the head of its table.
    """

    height: float
    paint: Callable[[QPainter], object] = lambda painter: None
    tied: bool = False
    reminder: "Piece | None" = None


def gap(height: float) -> Piece:
    return Piece(height)


def rule(width: float = WIDTH, colour: str = LIGHT.line, weight: float = 1.5) -> Piece:
    def paint(painter: QPainter) -> None:
        painter.setPen(QPen(QColor(colour), weight))
        painter.drawLine(QLineF(0, 3, width, 3))

    return Piece(6, paint)


def shaded(piece: Piece, width: float, colour: str) -> Piece:
    def paint(painter: QPainter) -> None:
        painter.fillRect(QRectF(0, 0, width, piece.height), QColor(colour))
        piece.paint(painter)

    return replace(piece, paint=paint)


def tie(pieces: Iterable[Piece]) -> list[Piece]:
    return [replace(piece, tied=True) for piece in pieces]


def place(painter: QPainter, piece: Piece, x: float, y: float) -> None:
    painter.save()
    painter.translate(x, y)
    piece.paint(painter)
    painter.restore()


def stack(pieces: Iterable[Piece]) -> Piece:
    listed = list(pieces)

    def paint(painter: QPainter) -> None:
        y = 0.0
        for piece in listed:
            place(painter, piece, 0, y)
            y += piece.height

    return Piece(sum(piece.height for piece in listed), paint)


def beside(*placed: tuple[float, Piece]) -> Piece:
    """Strips side by side, each at its distance from the left."""

    def paint(painter: QPainter) -> None:
        for x, piece in placed:
            place(painter, piece, x, 0)

    return Piece(max(piece.height for _, piece in placed), paint)


def abreast(*columns: tuple[float, Sequence[Piece]]) -> list[Piece]:
    """Columns side by side, line for line, so that a page may end between any two lines."""
    return [
        beside(*((x, lines[index]) for x, lines in columns if index < len(lines)))
        for index in range(max(len(lines) for _, lines in columns))
    ]


def paginate(pieces: Sequence[Piece], room: float) -> list[list[Piece]]:
    pages: list[list[Piece]] = [[]]
    used, needed = 0.0, [piece.height for piece in pieces]
    for index in reversed(range(len(pieces) - 1)):
        if pieces[index].tied:
            needed[index] += needed[index + 1]
    for piece, wanted in zip(pieces, needed, strict=True):
        if used and used + (wanted if wanted <= room else piece.height) > room:
            pages.append([piece.reminder] if piece.reminder else [])
            used = piece.reminder.height if piece.reminder else 0.0
        pages[-1].append(piece)
        used += piece.height
    return pages
