"""Paints the solids from far to near, each as an ink outline under ever lighter coats."""

from dataclasses import dataclass
from functools import cache, lru_cache

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtGui import QBrush, QColor, QPainter

from app.patient_screen.hand import markings
from app.patient_screen.hand.canvas import faded, fill, round_pen
from app.patient_screen.hand.postures import THUMB, unit
from app.patient_screen.hand.skeleton import Skeleton
from app.patient_screen.hand.solids import CORNERS, Solids, silhouettes

INK_CM = 0.15
# A coat is the solid with each ball shrunk by a share of its radius and moved towards the light.
_SHRINK = np.array((0.0, 0.0, 0.17, 0.38))
_COAT_PER_RADIUS = _SHRINK[:, None] * (-0.62, 0.62, 0, -1)
_COAT_OFFSET = np.outer((INK_CM, 0, 0, 0), (0, 0, 0, 1))
# How many corners of a joint each coat keeps where the bone beyond it is already painted.
_OVERLAP = np.array((1, 2, 3, CORNERS))[:, None]
# The (digit, bone)s that leave the body. The thumb's first bone lies inside the thenar.
_ROOTS = (*((finger, 0) for finger in range(THUMB)), (THUMB, 1))
_STUB = np.array([(1, 0), (0.8, 0.2)])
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
    painted: set[tuple[int, int]] = set()
    for step in _far_to_near(skeleton, solids):
        if step is None:
            roots = [
                solids.bones[digit, bone] for digit, bone in _ROOTS if (digit, bone) in painted
            ]
            _paint_body(painter, skeleton, solids, roots, palette)
            painted.update((digit, bone - 1) for digit, bone in _ROOTS)
            continue
        digit, bone = step
        joined = [end for end in (0, 1) if (digit, bone - 1 + 2 * end) in painted]
        kept = _kept_corners(owners[step][0], joined)
        for brush, coat, keep in zip(palette.glove, coats[step], kept, strict=True):
            fill(painter, brush, coat[keep])
        painted.add(step)
        if bone == 2 and backs[step] > -0.35:
            painter.setPen(round_pen(palette.crease.color(), 0.06))
            fill(painter, palette.nail, nails[digit])
            painter.setPen(Qt.PenStyle.NoPen)
        for joint in (bone + end for end in joined):
            if joint > 0 and backs[digit, joint - 1 : joint + 1].max() < -0.3:
                fill(painter, palette.crease, creases[digit, joint])
    for brush, coat in zip(palette.sleeve, _sleeve_coats(solids.sleeve.tobytes()), strict=True):
        fill(painter, brush, coat)


def _coats(solids: np.ndarray) -> np.ndarray:
    balls = solids[..., None, :, :]
    return balls + balls[..., 3:] * _COAT_PER_RADIUS[:, None] + _COAT_OFFSET[:, None]


@lru_cache(maxsize=8)
def _sleeve_coats(balls: bytes) -> list[np.ndarray]:
    """A sleeve is made of small balls, so its coats are bands along it instead."""
    sleeve = np.frombuffer(balls).reshape(-1, 4)
    ink, cloth = silhouettes(_coats(sleeve)[:2])[0]
    axis = sleeve[-CORNERS:, :2].mean(axis=0) - sleeve[:CORNERS, :2].mean(axis=0)
    right = unit(axis[::-1] * (-1, 1))
    across = cloth @ right
    left_edge, width = across.min(), np.ptp(across)
    bands = (left_edge + width * np.array(band) for band in ((0.03, 0.84), (0.12, 0.62)))
    return [ink, cloth, *(_band(cloth, right, *band) for band in bands)]


def _band(corners: np.ndarray, right: np.ndarray, low: float, high: float) -> np.ndarray:
    """The part of a convex outline between two distances to the right."""
    dense = np.linspace(corners, np.roll(corners, -1, axis=0), 6, endpoint=False, axis=1)
    dense = dense.reshape(-1, 2)
    across = dense @ right
    inside = (across > low) & (across < high)
    moved = dense + np.outer(np.clip(across, low, high) - across, right)
    return moved[inside | np.roll(inside, 1) | np.roll(inside, -1)]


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
    gaps = np.where(ends[:, None] != ends, np.minimum(gaps, CORNERS - gaps), CORNERS)
    # A bone seen end-on has no other end in its outline, and stays whole.
    to_other_end = gaps.min(axis=1) % CORNERS
    return ~np.isin(ends, joined) | (to_other_end <= _OVERLAP)


def _paint_body(
    painter: QPainter,
    skeleton: Skeleton,
    solids: Solids,
    roots: list[np.ndarray],
    palette: _Palette,
) -> None:
    """roots: bones painted already, across whose bases the body's ink must not run."""
    pieces = [silhouettes(_coats(piece))[0] for piece in solids.body]
    stubs = list(silhouettes(_coats(_STUB @ np.array(roots)))[0]) if roots else []
    for coat, brush in enumerate(palette.glove):
        for piece in pieces + stubs if coat else pieces:
            fill(painter, brush, piece[coat])
    strokes, opacity = markings.palm_or_back(skeleton)
    palm_shows = skeleton.hand[2, 2] > 0
    if palm_shows:
        fill(painter, faded(palette.glove[2].color(), opacity), markings.hollow(skeleton))
    crease = faded(palette.crease.color(), opacity)
    for stroke in strokes:
        fill(painter, crease, stroke)
    if palm_shows:
        fill(painter, palette.glove[-1], pieces[-1][-1])
