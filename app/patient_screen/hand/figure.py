"""Paints the solids from far to near, each as an ink outline under ever lighter coats."""

from dataclasses import dataclass
from functools import cache

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtGui import QBrush, QColor, QPainter, QPainterPath

from app.patient_screen.hand import markings
from app.patient_screen.hand.canvas import polygon, round_pen
from app.patient_screen.hand.postures import THUMB, unit
from app.patient_screen.hand.skeleton import Skeleton
from app.patient_screen.hand.solids import CORNERS, Solids, silhouettes

INK_CM = 0.15
# A coat is the solid with each ball shrunk by a share of its radius and moved towards the light.
_SHRINK = np.array((0.0, 0.0, 0.17, 0.38))
_COAT_PER_RADIUS = _SHRINK[:, None] * (-0.62, 0.62, 0, -1)
_COAT_OFFSET = np.outer((INK_CM, 0, 0, 0), (0, 0, 0, 1))
# How many corners of a joint each coat keeps where the bone beyond it is already painted.
_OVERLAP = np.array((1, 3, 6, CORNERS))[:, None]
_PALM_SLAB = ((-2.6, 0.0, 0.0), (2.6, 8.8, 0.0))


@dataclass(frozen=True)
class _Palette:
    glove: list[QBrush]
    sleeve: list[QBrush]
    nail: QBrush
    crease: QBrush


@cache
def _palette(dark: bool) -> _Palette:
    def brushes(names: str) -> list[QBrush]:
        return [QBrush(QColor(name)) for name in names.split()]

    if dark:
        glove, sleeve = "#27313d #9aa8b8 #b3bfcc #c7d1db", "#1a2430 #46607e #52708f #5e7d9e"
    else:
        glove, sleeve = "#33404f #a3b1c1 #bcc8d4 #d0d9e2", "#222e3c #3a526e #466281 #527091"
    return _Palette(brushes(glove), brushes(sleeve), *brushes("#fbfcfe #66768a"))


def paint_figure(painter: QPainter, skeleton: Skeleton, solids: Solids, dark: bool) -> None:
    palette = _palette(dark)
    coats, owners = silhouettes(_coats(solids.bones))
    nails, creases, backs = markings.on_digits(skeleton)
    # The thumb's first bone lies inside the thenar, which is part of the body.
    painted: set[tuple[int, int]] = set()
    for step in _far_to_near(skeleton, solids):
        if step is None:
            _paint_body(painter, skeleton, solids, palette)
            painted.update([(THUMB, 0), *((finger, -1) for finger in range(THUMB))])
            continue
        digit, bone = step
        joined = [end for end in (0, 1) if (digit, bone - 1 + 2 * end) in painted]
        kept = _kept_corners(owners[step][0], joined)
        for brush, coat, keep in zip(palette.glove, coats[step], kept, strict=True):
            _fill(painter, brush, coat[keep])
        painted.add(step)
        if bone == 2 and backs[step] > -0.35:
            painter.setPen(round_pen(palette.crease.color(), 0.06))
            _fill(painter, palette.nail, nails[digit])
            painter.setPen(Qt.PenStyle.NoPen)
        for joint in (bone + end for end in joined):
            if joint > 0 and backs[digit, joint - 1 : joint + 1].max() < -0.3:
                _fill(painter, palette.crease, creases[digit, joint])
    for brush, coat in zip(palette.sleeve, _sleeve_coats(solids.sleeve), strict=True):
        _fill(painter, brush, coat)


def outline(solids: Solids) -> QPainterPath:
    """One line round the whole arm, just outside the ink of a figure in the same pose."""
    path = QPainterPath()
    path.setFillRule(Qt.FillRule.WindingFill)
    for solid in solids.each():
        path.addPolygon(polygon(silhouettes(solid + _COAT_OFFSET[0])[0]))
        path.closeSubpath()
    return path.simplified()


def _coats(solids: np.ndarray) -> np.ndarray:
    balls = solids[..., None, :, :]
    return balls + balls[..., 3:] * _COAT_PER_RADIUS[:, None] + _COAT_OFFSET[:, None]


def _sleeve_coats(sleeve: np.ndarray) -> np.ndarray:
    """A sleeve is made of small balls, so its coats shrink as a whole."""
    coats = silhouettes(_coats(sleeve))[0]
    light = coats[1, coats[1, :, 0].argmin()] * 0.3 + coats[1].mean(axis=0) * 0.7
    return coats + 0.7 * _SHRINK[:, None, None] * (light - coats)


def _far_to_near(skeleton: Skeleton, solids: Solids) -> list[tuple[int, int] | None]:
    """Each (digit, bone), with None where the body comes."""
    middles = (skeleton.joints[:, 1:] + skeleton.joints[:, :-1]) / 2
    clear_of_palm = unit(middles - np.clip(middles, *_PALM_SLAB)) @ skeleton.hand[:, 2]
    in_front = (clear_of_palm > -0.45).tolist()
    depth = solids.bones[..., 2].sum(axis=-1).tolist()
    bones = [(d, b) for d in range(5) for b in range(3) if (d, b) != (THUMB, 0)]
    bones.sort(key=lambda at: depth[at[0]][at[1]])
    behind = [(d, b) for d, b in bones if not in_front[d][b]]
    return [*behind, None, *(at for at in bones if at not in behind)]


def _kept_corners(owners: np.ndarray, joined: list[int]) -> np.ndarray:
    """Cuts off the round end of a bone at a painted joint, so that no line crosses the finger."""
    return _cut(owners.astype(np.uint8).tobytes(), tuple(joined))


@cache
def _cut(owners: bytes, joined: tuple[int, ...]) -> np.ndarray:
    ends = np.frombuffer(owners, np.uint8)
    gaps = np.abs(np.arange(CORNERS)[:, None] - np.arange(CORNERS))
    gaps = np.where(ends[:, None] != ends, np.minimum(gaps, CORNERS - gaps), 0 + CORNERS)
    to_other_end = gaps.min(axis=1) % CORNERS
    return ~np.isin(ends, joined) | (to_other_end <= _OVERLAP)


def _paint_body(painter: QPainter, skeleton: Skeleton, solids: Solids, palette: _Palette) -> None:
    pieces = [silhouettes(_coats(piece))[0] for piece in solids.body]
    for coat, brush in enumerate(palette.glove):
        for piece in pieces:
            _fill(painter, brush, piece[coat])
    strokes, opacity = markings.palm_or_back(skeleton)
    colour = palette.crease.color()
    colour.setAlphaF(opacity)
    for stroke in strokes:
        _fill(painter, QBrush(colour), stroke)
    if skeleton.hand[2, 2] > 0:
        for brush, thenar in zip(palette.glove[2:], pieces[-1][2:], strict=True):
            _fill(painter, brush, thenar)


def _fill(painter: QPainter, brush: QBrush, corners: np.ndarray) -> None:
    painter.setBrush(brush)
    painter.drawPolygon(polygon(corners))
