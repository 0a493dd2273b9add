"""Ordinary differential equations, solved with exact sensitivities."""
