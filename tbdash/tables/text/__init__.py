"""What the text in one cell says: a number, a period or a header."""
