class MyoFitError(Exception):
    """A problem that the user can act on. The message names the cause and the remedy."""


class Cancelled(Exception):
    """The user stopped a long job."""
