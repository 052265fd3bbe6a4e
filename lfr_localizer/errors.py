"""The one exception that users see, as a single line and without a traceback."""


class InputError(ValueError):
    """A parameter, file or option cannot be used. The message names it and says why."""
