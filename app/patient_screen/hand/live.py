"""The hand that follows the decoder, seen much as its owner would see it."""

from functools import cache
from itertools import product

import numpy as np
from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QColor, QPainter

from app.patient_screen.hand.canvas import bounds, fitted
from app.patient_screen.hand.figure import paint_figure
from app.patient_screen.hand.ghost import paint_ghost
from app.patient_screen.hand.postures import GRIP_POSTURES, OPEN, RADII, RELAXED
from app.patient_screen.hand.skeleton import FIRST_PERSON, Skeleton, hand_frame
from app.patient_screen.hand.solids import Solids, ball_extent, placed
from core.control.hand_pose import HandPose


def paint_hand(
    painter: QPainter,
    rect: QRectF,
    pose: HandPose,
    side: str,
    *,
    dark: bool,
    ghost: QColor | None = None,
) -> QPointF:
    """Paint a "left" or "right" hand inside rect, and return the centre of its grasp.

    The forearm is in the same place for every pose. With ghost, the hand is a translucent
    target in that colour, to lie under the live one.
    """
    skeleton = Skeleton.of(pose, FIRST_PERSON)
    with fitted(painter, rect, _reach(), side) as transform:
        if ghost is None:
            paint_figure(painter, skeleton, Solids.of(skeleton), dark)
        else:
            paint_ghost(painter, pose, ghost, dark)
    return transform.map(QPointF(*(skeleton.grasp @ skeleton.hand)[:2]))


@cache
def _reach() -> QRectF:
    """The part of the picture that any pose can touch."""
    shapes = (RELAXED, OPEN, *GRIP_POSTURES.values())
    joints = np.vstack([np.dstack([shape.digits()[0], RADII]) for shape in shapes]).reshape(-1, 4)
    levels = np.linspace(-1, 1, 7)
    frames = (hand_frame(HandPose(*wrist)) for wrist in product(levels, levels, (-1, 0, 1)))
    swept = np.vstack([placed(joints, frame @ FIRST_PERSON) for frame in frames])
    arm = Solids.of(Skeleton.of(HandPose(), FIRST_PERSON))
    return bounds(np.vstack([ball_extent(swept), arm.extent()]))
