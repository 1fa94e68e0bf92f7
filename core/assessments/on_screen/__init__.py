"""The tests that the virtual hand plays."""
