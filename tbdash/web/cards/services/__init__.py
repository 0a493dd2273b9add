"""The Scenarios and Optimal control tabs of a model with services."""
