"""Which series a table's labels and numbers stand for."""
