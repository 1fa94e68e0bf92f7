"""The Fit step."""
