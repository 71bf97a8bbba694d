"""The errors that a user is meant to read. Each message names the cause and the remedy."""


class QuakegridError(Exception):
    """Something outside the user's input went wrong. The command line exits with 1."""


class InputError(QuakegridError, ValueError):
    """A file, setting or argument is wrong. The command line exits with 2."""
