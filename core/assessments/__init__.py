"""Each test as a state machine, with its measures."""
