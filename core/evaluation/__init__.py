"""Cross-validation, metrics and channel selection."""
