"""The Patient step."""
