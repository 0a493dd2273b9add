"""Costs and budgets as sentences and tables. They are the same on a tab, in a brief and in the terminal."""
