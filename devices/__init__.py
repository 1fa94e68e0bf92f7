"""Everything that produces samples or consumes commands. Private to MyoFit."""
