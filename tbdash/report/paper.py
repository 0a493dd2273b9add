"""What the formats of a report share."""

import re
from datetime import date
from importlib import metadata

from babel.dates import format_date

from tbdash.locale import _, language

SHORT_TABLE = 12  # rows, up to which a table stays on one page
CAUTION_TINT = "#fdf6ec"

_UNPRINTABLE = re.compile(r"[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


def printable(text: str) -> str:
    """Return the text with a space for each control character, which XML cannot hold."""
    return _UNPRINTABLE.sub(" ", text)


def colophon() -> str:
    today = format_date(date.today(), "long", locale=language())
    return _("Made on {date} with tbdash {version}.", date=today, version=metadata.version("tbdash"))
