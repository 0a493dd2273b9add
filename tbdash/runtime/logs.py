"""Keeps users' data out of the log. An exception's message can quote its input, so only its type and place go in."""

import logging
import traceback
from pathlib import Path
from typing import Any

LAST_FRAMES = 6


def hide_exception_messages() -> None:
    """For every logger in the process, the libraries' too."""
    logging.setLogRecordFactory(_record)


def _record(*args: Any, **kwargs: Any) -> logging.LogRecord:
    record = logging.LogRecord(*args, **kwargs)
    if record.exc_info and (error := record.exc_info[1]):
        frames = traceback.extract_tb(error.__traceback__)[-LAST_FRAMES:]
        places = (f"{'/'.join(Path(frame.filename).parts[-2:])}:{frame.lineno}" for frame in reversed(frames))
        record.msg = f"{record.getMessage()}: {type(error).__name__} at {' < '.join(places)}"
        record.args, record.exc_info = (), None
    return record
