"""The failures that users are told about. Each message names the cause and the fix, in the reader's language."""


class TbdashError(Exception):
    """Base of the errors whose message is meant for the user."""


class InputError(TbdashError):
    """The input is not allowed."""


class SolverError(TbdashError):
    """The input is allowed, but the equations could not be solved with it."""
