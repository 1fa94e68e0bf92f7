"""The steps of a fitting, as the clinician sees them."""
