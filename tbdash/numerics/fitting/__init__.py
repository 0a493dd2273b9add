"""Nonlinear least squares, and which unknowns it can determine."""
