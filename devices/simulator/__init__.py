"""A simulated patient."""
