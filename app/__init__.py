"""The window and the command line. Private to MyoFit."""
