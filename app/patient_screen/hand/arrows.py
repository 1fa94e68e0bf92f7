"""Direction arrows: the paths that they follow, in the picture's frame, and their painting."""

from dataclasses import replace

import numpy as np
from PySide6.QtGui import QColor, QPainter

from app.patient_screen.hand.canvas import polygon, round_pen
from app.patient_screen.hand.postures import INDEX, LITTLE, THUMB, unit
from app.patient_screen.hand.skeleton import Skeleton, X, Y, Z, hand_frame, turn
from core.control.hand_pose import HandPose

WIDTH_CM = 1.15
_STEPS = np.linspace(0, 1, 24)


def paths(goal: HandPose, pose: HandPose, view: np.ndarray) -> list[np.ndarray]:
    """An arrow for each joint that goal moves, placed round the hand as it is in pose."""
    found = []
    beyond_fingers = np.array((0, 16.5 if goal.closure > 0 else 22.0, 1.5))
    if goal.flexion:
        sweep = (replace(pose, flexion=goal.flexion * (0.1 + 0.75 * t)) for t in _STEPS)
        found.append(np.array([beyond_fingers @ hand_frame(each) for each in sweep]))
    if goal.deviation:
        tilts = (turn(Z, -goal.deviation * (2 + 36 * t)) for t in _STEPS)
        untilted = hand_frame(replace(pose, deviation=0))
        found.append(np.array([beyond_fingers @ tilt @ untilted for tilt in tilts]))
    if goal.rotation:
        nearest = unit(view[:, 2] * (1, 0, 1)) * 7.0 + (0, -7.0, 0)
        turns = (turn(Y, goal.rotation * (190 * t - 90)) for t in _STEPS)
        found.append(np.array([nearest @ each for each in turns]))
    found = [path @ view for path in found]
    if goal.closure:
        found += _hand_paths(goal, Skeleton.of(replace(pose, closure=goal.closure), view))
    return [path[:, :2] for path in found if np.ptp(path[:, :2], axis=0).max() > 2 * WIDTH_CM]


def _hand_paths(goal: HandPose, formed: Skeleton) -> list[np.ndarray]:
    """Two arrows that part, or that come together as fingers and thumb do."""
    if goal.closure < 0:
        centre = np.array((0, 6.0, 0))
        arcs = ((INDEX, 1.2, -10, -38), (LITTLE, 1.26, 0, 34))
        tips = formed.joints[:, 3] - centre
        local = [
            [centre + far * tips[digit] @ turn(Z, start + (end - start) * t) for t in _STEPS]
            for digit, far, start, end in arcs
        ]
    else:
        centre = np.array((formed.joints[THUMB, 3, 0], 9.0, 2.5))
        local = [
            [centre + np.array((0, far, 0)) @ turn(X, start + (end - start) * t) for t in _STEPS]
            for far, start, end in ((10.8, 14, 72), (9.6, 146, 94))
        ]
    return [np.array(path) @ formed.hand for path in local]


def shape(path: np.ndarray, width: float = WIDTH_CM) -> np.ndarray:
    """The outline of an arrow whose point is the end of the path."""
    travelled = np.r_[0, np.linalg.norm(np.diff(path, axis=0), axis=1).cumsum()]
    stations = _STEPS * max(travelled[-1] - 2.4 * width, 0.3 * travelled[-1])
    shaft = np.column_stack([np.interp(stations, travelled, axis) for axis in path.T])
    ahead = unit(np.gradient(shaft, axis=0))
    ahead[-1] = unit(ahead[-1] + unit(path[-1] - shaft[-1]))
    sideways = ahead[:, ::-1] * (width, -width)
    half = sideways * (0.32 + 0.18 * _STEPS[:, None])
    neck, barb = shaft[-1], 1.4 * sideways[-1]
    head = [neck + barb, neck + 2.4 * width * ahead[-1], neck - barb]
    return np.vstack([shaft + half, head, (shaft - half)[::-1]])


def paint_arrow(painter: QPainter, corners: np.ndarray, accent: QColor, dark: bool) -> None:
    """A rim in the colour of the page keeps the arrow clear where it crosses the arm."""
    painter.setBrush(accent)
    for colour, width in ((QColor("#171c23" if dark else "#ffffff"), 0.6), (accent, 0.2)):
        painter.setPen(round_pen(colour, width))
        painter.drawPolygon(polygon(corners))
