"""Tests with real objects, timed while MyoFit decodes and records."""
