"""The Assess step."""
