"""The virtual hand: live, as a target, and as the picture of a prompted movement."""

from app.patient_screen.hand.live import paint_hand
from app.patient_screen.hand.prompt import paint_movement

__all__ = ["paint_hand", "paint_movement"]
