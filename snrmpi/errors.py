"""Errors that are the user's to mend, and the commands' exit statuses."""

DONE, FAILED, BAD_INPUT, RESUMABLE = 0, 1, 2, 75


class InputError(Exception):
    """A wrong input or usage. Commands print the message, with no traceback, and exit with 2."""


class RunError(Exception):
    """The run cannot go on, for a cause such as a full disk or a dissolved shock. Exit status 1."""


class ModelWarning(UserWarning):
    """A run from Python has left the range in which its model holds."""


def status_of(error: Exception) -> int:
    return BAD_INPUT if isinstance(error, InputError) else FAILED
