"""The errors that reach the user as a message instead of a traceback."""


class InputError(ValueError):
    """Something the user gave cannot be used. The message names the place, the cause and the way out."""
