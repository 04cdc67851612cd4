"""The one error that a user can mend."""


class InputError(Exception):
    """Bad input. The message names the place, the cause and the remedy; the command line exits with status 2."""
