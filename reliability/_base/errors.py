"""The two ways in which an analysis refuses."""


class InputError(ValueError):
    """The question is malformed. The message names the input and the remedy."""


class NoAnswer(RuntimeError):
    """The question is sound, but no trustworthy answer was reached. The message names the cause."""
