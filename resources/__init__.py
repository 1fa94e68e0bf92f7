"""Theme, presets and task tables, read with importlib.resources."""
