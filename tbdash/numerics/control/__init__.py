"""Optimal control, with weights on the efforts or within a budget."""
