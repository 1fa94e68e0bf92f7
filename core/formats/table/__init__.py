"""Text tables: the table format, and those that people and other programs save."""
