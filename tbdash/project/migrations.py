"""The steps that bring a stored project up to today's format."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

from tbdash.models.catalogue import MODELS
from tbdash.models.declaration import PROTECTED
from tbdash.models.names import split
from tbdash.project.importing import LENT
from tbdash.project.recipes import RECIPES
from tbdash.project.studies import recipe_named, study

# With these values, the programme model is the one that version 2 stored.
RELEASED_PROGRAMME = {
    **dict.fromkeys(("overdiagnosis", "unlinked", "missed_death", "missed_loss", "support0", "under5"), 0.0),
    **dict.fromkeys(("rr_tested", "early_death", "later_detection", "later_risk"), 1.0),
}


def keep_price_of_prevention(fields: Any) -> Any:
    """Version 1 started preventive treatment at US$ 3, and did not store a price that the user had left alone."""
    with suppress(AttributeError, KeyError, TypeError):  # the project's own checks will name the damage
        levers, costs = MODELS[fields["epidemic"]["model"]].levers, fields.get("costs", {})
        prices = {name: 3.0 for name, lever in levers.items() if lever.spending.basis == PROTECTED.basis}
        return fields | {"costs": {"starting": prices} | costs}
    return fields


def add_releases(fields: Any) -> Any:
    """Version 2 did not say whose data a project holds. Its study's name tells, but not the day of access."""
    with suppress(AttributeError, IndexError, KeyError, TypeError, ValueError):
        name, data = fields["study"], fields["data"]
        of_country = recipe_named(name) or any(name == each.study for each in RECIPES.values())
        if not (of_country or LENT in data["sources"]):
            return fields
        last = max(int(each["time"][-1]) for each in data["series"] if each["name"] == "population")
        is_whos = of_country and "population" not in data["sources"]
        releases: dict[str, Any] = {"who": {"year": last if is_whos else None}}
        if RECIPES[MODELS[fields["epidemic"]["model"]].recipe].needs_further:
            releases["worldbank"] = {}
        return fields | {"data": data | {"releases": releases}}
    return fields


def keep_released_programme(fields: Any) -> Any:
    """Version 2 had the programme model before its corrections. Each correction gets the value that switches it off."""
    with suppress(AttributeError, KeyError, TypeError, ZeroDivisionError):
        epidemic, data = fields["epidemic"], fields["data"]
        if epidemic["model"] != "programme":
            return fields
        # Support added its coverage to the rate of return, and now multiplies that rate.
        delta = epidemic["values"]["delta"] or 1e-9
        values = epidemic["values"] | RELEASED_PROGRAMME | {"delta": delta, "tracing": 1 / delta}
        today = {"tpt_contacts": epidemic["inputs"]["tpt_contacts"]["value"][-1], "support": 0, "tpt_under5": 0}
        return fields | {
            "epidemic": epidemic | {"values": values},
            "data": data | {"matched": today | {"under5": 0}},
            "costs": fields.get("costs", {}) | {"matches_report": False},
            "control": fields["control"] | {"standard": False, "hold_overheads": True},
            "uncertainty": fields.get("uncertainty", {}) | {"ranges": {"test_gain": (0.05, 0.35)}},
        }
    return fields


def from_version_2(fields: Any) -> Any:
    return keep_released_programme(add_releases(fields))


def add_new_services(fields: Any) -> Any:
    """A service that is newer than the project gets its starting effects. With no coverage, it changes no baseline."""
    with suppress(AttributeError, KeyError, TypeError):
        epidemic = fields["epidemic"]
        model, values = MODELS[epidemic["model"]], epidemic["values"]
        effects = [
            name for key, each in model.services.items() if key not in epidemic["inputs"] for name in each.effects
        ]
        new = {
            name: study(RECIPES[model.recipe].study).project.epidemic.values[name]
            for name in effects
            if name not in values
        }
        return fields | {"epidemic": epidemic | {"values": values | new}}
    return fields


def unknown_services(fields: Any) -> list[str]:
    """A project from a model with an added service has that service's coverage among its inputs."""
    with suppress(AttributeError, KeyError, TypeError):
        epidemic = fields["epidemic"]
        known = MODELS[epidemic["model"]].inputs
        return sorted(name for name in epidemic["inputs"] if split(name)[0] not in known)
    return []


# Each takes a project's fields from one version of the format to the next, the first from version 1.
MIGRATIONS: list[Callable[[Any], Any]] = [keep_price_of_prevention, from_version_2]
