"""Tables of data, as tidy series."""
