"""Finds what is wrong with each electrode, in any unit."""
