"""Samples in, command out."""
