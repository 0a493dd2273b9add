"""Words and numbers in the reader's language."""

from tbdash.locale.words import LANGUAGES, N_, _, language, speaking

__all__ = ["LANGUAGES", "N_", "_", "language", "speaking"]
