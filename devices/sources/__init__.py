"""Amplifiers and other producers of samples."""
