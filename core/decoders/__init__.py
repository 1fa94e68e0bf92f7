"""One file a decoder, and one registry."""
