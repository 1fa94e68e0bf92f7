"""Simple solids, drawn in the hand's own style and from its viewpoint.

Centimetres in the arm's frame: x up, y away from the patient, z towards the other arm.
"""

from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import ArrayLike
from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QBrush, QColor, QPainter, QRadialGradient

from app.patient_screen.hand.canvas import fill, polygon, round_pen
from app.patient_screen.hand.figure import INK_CM
from app.patient_screen.hand.postures import unit
from app.patient_screen.hand.skeleton import turn

INK = QColor("#2b3542")
_LIGHT = unit((-0.35, 0.75, 0.55))
_ANGLES = np.linspace(0, 2 * np.pi, 24, endpoint=False)


def circle(centre: ArrayLike, axis: ArrayLike, radius: float) -> np.ndarray:
    along = unit(axis)
    first = unit(np.cross(along, np.eye(3)[np.abs(along).argmin()]))
    around = np.outer(np.cos(_ANGLES), first) + np.outer(np.sin(_ANGLES), np.cross(along, first))
    return np.asarray(centre) + radius * around


@dataclass(frozen=True)
class Sketch:
    """frame leads to the picture, in which origin lies. What is drawn later covers the rest."""

    painter: QPainter
    frame: np.ndarray
    origin: np.ndarray = field(default_factory=lambda: np.zeros(2))

    def at(self, point: ArrayLike) -> "Sketch":
        """With its origin at a point of the picture."""
        return replace(self, origin=np.asarray(point, float))

    def shifted(self, offset: ArrayLike) -> "Sketch":
        return self.at(self.flat(offset))

    def turned(self, axis: int, degrees: float) -> "Sketch":
        return replace(self, frame=turn(axis, degrees) @ self.frame)

    def flat(self, points: ArrayLike) -> np.ndarray:
        return (np.asarray(points, float) @ self.frame)[..., :2] + self.origin

    def box(self, low: ArrayLike, high: ArrayLike, colour: str) -> None:
        (x, y, z), (top, far, side) = np.asarray(low), np.asarray(high)
        self.prism([(x, y, z), (x, far, z), (x, far, side), (x, y, side)], (top - x, 0, 0), colour)

    def prism(self, base: ArrayLike, along: ArrayLike, colour: str) -> None:
        self.solid(np.asarray(base, float), np.add(base, along), colour)

    def rod(
        self, start: ArrayLike, end: ArrayLike, radius: float, colour: str, end_radius: float = 0
    ) -> None:
        axis = np.subtract(end, start)
        self.solid(circle(start, axis, radius), circle(end, axis, end_radius or radius), colour)

    def solid(self, base: np.ndarray, top: np.ndarray, colour: str) -> None:
        """The convex solid between two rings of corners."""
        base, top = base @ self.frame, top @ self.frame
        sides = np.stack([base, np.roll(base, -1, 0), np.roll(top, -1, 0), top], axis=1)
        faces = [*sides, base, top]
        corners = np.concatenate([sides[:, :3], [base[:3], top[:3]]])
        normals = unit(np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]))
        outward = corners[:, 0] - (base.mean(axis=0) + top.mean(axis=0)) / 2
        normals *= np.sign((normals * outward).sum(axis=1, keepdims=True))
        seen = np.flatnonzero(normals[:, 2] > 0)
        shapes = [polygon(faces[index][:, :2] + self.origin) for index in seen]
        painter = self.painter
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(INK)
        painter.drawPolygon(polygon(_outline(np.vstack([base, top])[:, :2]) + self.origin))
        for shape, light in zip(shapes, normals[seen] @ _LIGHT, strict=True):
            shade = QColor(colour).darker(round(122 - 26 * light))
            # A hairline of the same colour hides the seams between faces.
            painter.setPen(round_pen(shade, 0))
            painter.setBrush(shade)
            painter.drawPolygon(shape)
        painter.setPen(Qt.PenStyle.NoPen)

    def ball(self, centre: ArrayLike, radius: float, colour: str) -> None:
        middle = QPointF(*self.flat(centre))
        shading = QRadialGradient(middle + QPointF(-0.35, 0.4) * radius, 1.5 * radius)
        shading.setColorAt(0, QColor(colour).lighter(120))
        shading.setColorAt(1, QColor(colour).darker(140))
        self.painter.setPen(round_pen(INK, INK_CM))
        self.painter.setBrush(shading)
        self.painter.drawEllipse(middle, radius, radius)
        self.painter.setPen(Qt.PenStyle.NoPen)

    def wire(self, points: ArrayLike, width: float, colour: str, inked: bool = True) -> None:
        line = polygon(self.flat(points))
        if inked:
            self.painter.setPen(round_pen(INK, width + 2 * INK_CM))
            self.painter.drawPolyline(line)
        self.painter.setPen(round_pen(QColor(colour), width))
        self.painter.drawPolyline(line)
        self.painter.setPen(Qt.PenStyle.NoPen)

    def patch(self, corners: ArrayLike, colour: str | QColor) -> None:
        fill(self.painter, QBrush(QColor(colour)), self.flat(corners))


def _outline(points: np.ndarray) -> np.ndarray:
    """The convex hull, widened by the ink."""
    angles = np.linspace(0, 2 * np.pi, 72, endpoint=False)
    around = np.column_stack([np.cos(angles), np.sin(angles)])
    return points[(points @ around.T).argmax(axis=0)] + INK_CM * around
