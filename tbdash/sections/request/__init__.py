"""What a funding request says: its first page, and its five tables."""
