"""The failures that users are told about. Each message names the cause and the fix, in the reader's language."""

import re

_QUOTED_OR_KEY = re.compile(r"(“.*?”|«.*?»)| \[(?:[^][]|\[[^][]*\])*\]")  # a key may hold its region in brackets


class TbdashError(Exception):
    """Base of the errors whose message is meant for the user."""


class InputError(TbdashError):
    """The input is not allowed. The message may give a key in square brackets, for those who type it in a command."""

    @property
    def beside_field(self) -> str:
        """The message for the page, where nobody types keys."""
        return _QUOTED_OR_KEY.sub(r"\1", str(self))


class SolverError(TbdashError):
    """The input is allowed, but the equations could not be solved with it."""
