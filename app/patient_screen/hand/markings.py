"""What tells the palm from the back: nails, creases and tendons, in the picture's frame."""

import numpy as np

from app.patient_screen.hand.canvas import curves
from app.patient_screen.hand.postures import KNUCKLES, RADII, unit
from app.patient_screen.hand.skeleton import Skeleton

_T = np.linspace(0, 1, 9)[:, None]
_SWELL = np.sin(np.pi * _T) ** 0.7


def _curves(*controls: list[tuple[float, float, float]]) -> np.ndarray:
    return curves(controls, len(_T))


_PALM_CREASES = _curves(
    [(-3.4, 7.0, 1.5), (-0.2, 7.2, 1.7), (1.7, 8.6, 1.3)],
    [(3.2, 7.5, 1.3), (0.0, 7.0, 1.6), (-2.5, 5.2, 1.8)],
    [(2.7, 6.9, 1.4), (-1.7, 5.9, 1.9), (-0.5, 1.5, 2.0)],
    [(-1.8, 0.3, 1.7), (0, 0.7, 2.0), (1.7, 0.3, 1.7)],
)
_BACK_LINES = _curves(
    *(
        [(x - 0.55, y - 1.1, -1.2), (x, y - 0.5, -1.3), (x + 0.55, y - 1.1, -1.2)]
        for x, y, _ in KNUCKLES
    ),
    *(
        [(x * 0.9, y - 2.2, -1.4), (x * 0.7, 6, -1.6), (x * 0.5, 4.2, -1.7)]
        for x, y, _ in KNUCKLES[:3]
    ),
)
_LOOP = np.linspace(0, 2 * np.pi, 28, endpoint=False)
_NAIL_ACROSS, _NAIL_ALONG = (np.sign(w) * np.abs(w) ** 0.7 for w in (np.cos(_LOOP), np.sin(_LOOP)))


def palm_or_back(skeleton: Skeleton) -> tuple[np.ndarray, float]:
    """The strokes on the side that faces the eye, and their opacity, which fades edge-on."""
    facing = float(skeleton.hand[2, 2])
    lines, width = (_PALM_CREASES, 0.1) if facing > 0 else (_BACK_LINES, 0.06)
    opacity = min(1.0, max(0.0, (abs(facing) - 0.25) * 3.5))
    return _strokes((lines @ skeleton.hand)[..., :2], width), opacity


def hollow(skeleton: Skeleton) -> np.ndarray:
    """The shaded dip of the palm, between the thenar and the heel."""
    x, y = 0.2 + 2.1 * np.cos(_LOOP), 5.4 + 2.2 * np.sin(_LOOP)
    return (np.column_stack([x, y, np.full_like(x, 1.5)]) @ skeleton.hand)[:, :2]


def on_digits(skeleton: Skeleton) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each nail, the crease at the base of each bone, and how far its back faces the eye."""
    joints, backs = skeleton.joints @ skeleton.hand, skeleton.backs @ skeleton.hand
    along = unit(np.diff(joints, axis=1))
    across = along[..., [1, 2, 0]] * backs[..., [2, 0, 1]]
    across -= along[..., [2, 0, 1]] * backs[..., [1, 2, 0]]

    ahead = (0.78 * _NAIL_ALONG - 0.14)[:, None]
    swing = 0.68 * _NAIL_ACROSS[:, None]
    on_tip = np.maximum(ahead, 0)
    normals = np.cos(swing) * backs[:, 2:] + np.sin(swing) * across[:, 2:]
    normals = np.sqrt(1 - on_tip**2) * normals + on_tip * along[:, 2:]
    offsets = _seen(normals) + (ahead - on_tip) * along[:, 2:, :2]
    nails = joints[:, 3:, :2] + RADII[:, 3:, None] * offsets

    swing = 1.5 * (_T - 0.5)
    normals = np.sin(swing) * across[:, :, None] - np.cos(swing) * backs[:, :, None]
    centres = joints[:, :3, None, :2] + 0.15 * along[:, :, None, :2]
    creases = centres + RADII[:, :3, None, None] * _seen(normals)
    return nails, _strokes(creases, 0.05), backs[..., 2]


def _seen(normals: np.ndarray) -> np.ndarray:
    """Points on a unit ball. Those behind it are moved to its rim."""
    return np.where(normals[..., 2:] > 0, normals[..., :2], unit(normals[..., :2]))


def _strokes(lines: np.ndarray, half_width: float) -> np.ndarray:
    """Lines as thin shapes with pointed ends, like a pen's."""
    chords = unit(lines[..., -1:, :] - lines[..., :1, :])
    sideways = chords[..., ::-1] * (half_width, -half_width) * _SWELL
    return np.concatenate([lines + sideways, (lines - sideways)[..., ::-1, :]], axis=-2)
