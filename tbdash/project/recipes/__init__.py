"""Recipes set a model up for any place's data."""
