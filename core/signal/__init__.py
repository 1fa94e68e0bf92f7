"""Filters, features and signal quality."""
