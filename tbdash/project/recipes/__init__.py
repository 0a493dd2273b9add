"""Recipes set a model up for any place's data. A model names its own, as `recipe`."""

from tbdash.project.recipes.programme import Programme
from tbdash.project.recipes.recipe import Recipe
from tbdash.project.recipes.seijlr import SixCompartments

RECIPES: dict[str, Recipe] = {"seijlr": SixCompartments(), "programme": Programme()}
