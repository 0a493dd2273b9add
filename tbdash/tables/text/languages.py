"""The languages whose words for months and for thousands are taken from Babel."""

# Each costs a megabyte, and makes more words look like months, so not all that Babel knows are taken.
LANGUAGES = (
    *("en", "fr", "pt", "es", "it", "ro", "ca", "de", "nl", "sv", "da", "fi", "hu", "pl", "cs", "hr", "sq", "el"),
    *("no", "bg", "tr", "az", "uz", "ru", "uk", "ar", "id", "ms", "fil", "vi", "th", "zh", "ko", "hi", "bn", "ne"),
    *("ur", "sw", "so", "am", "mg", "rw"),
)
