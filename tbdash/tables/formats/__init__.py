"""The readers that turn a file's bytes into sheets of cells."""
