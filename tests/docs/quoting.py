"""How the pages that teach quote the product: results in bold, and the names of controls in italics."""

import re

BOLD, ITALIC = r"\*\*(.+?)\*\*", r"\*(.+?)\*"


def words(text):
    """Without punctuation or case. A number stays whole, so that 900 is not found in 12 900."""
    joined = re.sub(r"(?<=\d)\s(?=\d{3}\b)", "", text.lower())
    return " {} ".format(" ".join(re.findall(r"−?\d+(?:[.,]\d+)*|\w+|[%$]", joined)))
