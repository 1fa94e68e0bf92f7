"""Hands and other consumers of commands."""
