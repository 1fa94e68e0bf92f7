"""Where the map draws each electrode and each label. Mirror is 1 for a right arm, -1 for a left."""

import math
from dataclasses import dataclass

from PySide6.QtCore import QPointF, QRectF


@dataclass(frozen=True)
class Places:
    """Only a ring has the outline of the arm."""

    centres: list[QPointF]
    radius: float
    labels: list[tuple[QPointF, str]]
    label_px: float = 12
    arm: QRectF | None = None

    def at(self, point: QPointF) -> int | None:
        apart = [max(abs((point - c).x()), abs((point - c).y())) for c in self.centres]
        return apart.index(min(apart)) if apart and min(apart) <= self.radius + 2 else None


def ring_places(rect: QRectF, count: int, mirror: int) -> Places:
    """The first electrode is on top, and the numbers go on over the inner side."""
    half = min(rect.width(), rect.height()) / 2 - 5
    share = min(0.2, 0.9 * math.sin(math.pi / max(count, 2)))
    ring, centre = half / (1 + share), rect.center()
    turns = (2 * math.pi * index / count for index in range(count))
    centres = [centre + QPointF(mirror * math.sin(turn), -math.cos(turn)) * ring for turn in turns]
    size = min(max(ring / 9, 11), 24)
    labels = [(centre - QPointF(0, size), "Right arm" if mirror > 0 else "Left arm")]
    if ring > 75:
        sides = "outer · inner" if mirror > 0 else "inner · outer"
        labels.append((centre + QPointF(0, 0.6 * size), f"‹ {sides} ›"))
    arm = QRectF(centre.x() - ring, centre.y() - ring, 2 * ring, 2 * ring)
    return Places(centres, share * ring, labels, size, arm)


def grid_places(rect: QRectF, rows: int, around: int, mirror: int) -> Places:
    """The first row is on top. Each row is labelled with the number of its first channel."""
    size = min(max(rect.width() / 45, 11), 22)
    margin = 2.4 * size
    cell = min((rect.width() - margin - 2) / around, (rect.height() - 2 * margin) / rows)
    middle = rect.center() + QPointF(mirror * margin / 2, margin / 4)

    def place(row: float, column: float) -> QPointF:
        return middle + QPointF(mirror * (column - (around - 1) / 2), row - (rows - 1) / 2) * cell

    def every(room: float) -> int:
        return math.ceil(room * size / max(cell, 1))

    above, before = QPointF(0, -0.8 * size), QPointF(-mirror * margin / 2, 0)
    labels = [(place(-0.5, n) + above, str(n + 1)) for n in range(0, around, every(1.6))]
    labels += [(place(n, -0.5) + before, str(n * around + 1)) for n in range(0, rows, every(1.1))]
    labels += [
        (place(-0.5, (around - 1) / 2) + above * 2.6, "Towards the shoulder"),
        (place(rows - 0.5, (around - 1) / 2) - above, "Right arm" if mirror > 0 else "Left arm"),
    ]
    centres = [place(*divmod(index, around)) for index in range(rows * around)]
    return Places(centres, cell / 2, labels, size)
