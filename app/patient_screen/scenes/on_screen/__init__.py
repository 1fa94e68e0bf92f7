"""The scenes of the tests that the virtual hand plays."""

from app.patient_screen.scenes.on_screen import posture, task  # noqa: F401
