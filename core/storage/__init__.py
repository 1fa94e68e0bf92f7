"""Patients, sessions and decoders on disk."""
