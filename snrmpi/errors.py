"""Errors that are the user's to mend."""


class InputError(Exception):
    """A wrong input or usage. Commands print the message, with no traceback, and exit with 2."""


class RunError(Exception):
    """The run cannot go on, for a cause outside the code such as a full disk. Exit status 1."""
