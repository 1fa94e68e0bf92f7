"""Calibration prompts as pure functions of time."""
