"""The sections on a programme's services."""
