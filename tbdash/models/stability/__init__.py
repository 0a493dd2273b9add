"""R0 and the steady states of any model."""
