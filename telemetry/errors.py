"""The error and the warning for bad input. Any other exception that escapes is a bug."""


class VoyagerError(Exception):
    """The input was bad. The message names the place and the remedy.

    >>> from telemetry.codes.classic.morse import to_morse
    >>> try:
    ...     to_morse("?")
    ... except VoyagerError as error:
    ...     print(error)
    This table of Morse has A to Z and 0 to 9, but no '?'.
    """


class VoyagerWarning(UserWarning):
    """The input was usable only after a change, such as resizing a picture.

    To refuse such input, turn the warning into an error:

    >>> import warnings
    >>> warnings.simplefilter("error", VoyagerWarning)  # doctest: +SKIP
    """
