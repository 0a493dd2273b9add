"""What a model is, and how its equations, runs and R0 follow from its declaration."""
