"""A model with its values as SBML Level 3 Version 2: the baseline, with time in years from the study's start."""

import re
import unicodedata
from collections.abc import Mapping
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from tbdash.locale import _
from tbdash.models.epidemic import Epidemic
from tbdash.models.forcing.inputs import started
from tbdash.models.forcing.trends import Curve
from tbdash.models.names import TREND, declared, in_region, quantity_label, value_label
from tbdash.project.project import Project
from tbdash.project.studies import study_of
from tbdash.report import curves
from tbdash.report.mathml import TIME, math
from tbdash.report.paper import colophon, printable
from tbdash.runtime import progress

LISTS = ("UnitDefinitions", "Compartments", "Species", "Parameters", "Rules", "Reactions")
SECONDS_A_YEAR = 31_557_600


def as_sbml(project: Project) -> bytes:
    epidemic = project.epidemic
    root = Element("sbml", xmlns="http://www.sbml.org/sbml/level3/version2/core", level="3", version="2")
    units = {"timeUnits": "years", "substanceUnits": "item", "extentUnits": "item"}
    model = SubElement(root, "model", units, id="tbdash", name=printable(str(study_of(project).title)))
    notes = SubElement(SubElement(model, "notes"), "p", xmlns="http://www.w3.org/1999/xhtml")
    clock = _("Time is in years from 1 January {year}, and amounts are people.", year=epidemic.start)
    notes.text = f"{clock} {colophon()}"
    model.extend(_Writer(epidemic).write())
    indent(root)
    return tostring(root, "UTF-8", xml_declaration=True) + b"\n"


class _Writer:
    def __init__(self, epidemic: Epidemic) -> None:
        self.epidemic, self.model = epidemic, epidemic.declaration
        self.lists = {name: Element(f"listOf{name}") for name in LISTS}
        self.suffixes = _suffixes(epidemic.places)
        self.species = {_id(name + suffix) for name in self.model.compartments for suffix in self.suffixes.values()}

    def write(self) -> list[Element]:
        epidemic = self.epidemic
        units = SubElement(self._add("UnitDefinitions", "unitDefinition", id="years"), "listOfUnits")
        SubElement(units, "unit", kind="second", exponent="1", scale="0", multiplier=str(SECONDS_A_YEAR))
        self._add("Compartments", "compartment", id="place", size="1", spatialDimensions="3", constant="true")
        if epidemic.seasons or epidemic.curves or epidemic.drift:
            self._rule("year", f"{epidemic.start} + {TIME}")
        if epidemic.seasons:
            self._rule("season", curves.season(epidemic.seasons))
        for name, formula in curves.PIECES.items() if epidemic.curves or epidemic.drift else ():
            self._rule(name, formula)
        for index, region in enumerate(progress.counting(epidemic.places)):
            ids = self._quantities(region)
            self._flows(region, ids)
            self._migration(index, ids)
        for name in self.model.outputs if len(epidemic.places) > 1 else ():
            parts = [name + suffix for suffix in self.suffixes.values()]
            self._rule(name, curves.total(parts), label=quantity_label(self.model, name))
        return list(self.lists.values())

    def _quantities(self, region: str) -> dict[str, str]:
        """Writes all that a region's formulas can name, and returns the ids."""
        epidemic, model, suffix = self.epidemic, self.model, self.suffixes[region]
        ids = {name: _id(name + suffix) for name in [*model.compartments, *model.definitions, "N"]}
        ids |= {name: f"input_{name}{suffix}" for name in model.inputs}
        place, first = epidemic.places.index(region), started(epidemic, epidemic.vector())
        for name in model.compartments:
            self._add(
                "Species",
                "species",
                id=ids[name],
                name=quantity_label(model, in_region(name, region)),
                compartment="place",
                initialAmount=repr(float(first[epidemic.equations.states[name][place]])),
                hasOnlySubstanceUnits="true",
                boundaryCondition="false",
                constant="false",
            )
        ids |= {name: self._value(name, region) for name in model.parameters}
        for name, factors in self._factors(region).items():
            self._rule(f"{name}_now{suffix}", " * ".join([ids[name], *factors]))
            ids[name] = f"{name}_now{suffix}"
        for name, curve in zip(model.inputs, epidemic.curves[place :: len(epidemic.places)], strict=False):
            assert isinstance(curve, Curve)
            self._rule(ids[name], curves.declared_input(curve), label=quantity_label(model, name))
        if epidemic.population:
            ids |= {"P": f"P{suffix}", "G": f"G{suffix}"}
            people, growth = curves.population(epidemic.population[place])
            self._rule(ids["G"], growth)
            self._rule(ids["P"], people, ids)
        for name, formula in {"N": curves.total(model.people), **model.definitions}.items():
            self._rule(ids[name], formula, ids)
        return ids

    def _value(self, name: str, region: str) -> str:
        """A value that the regions share is written once."""
        own = in_region(name, region) in self.epidemic.values
        sid, full = _id(name) + self.suffixes[region] * own, in_region(name, region * own)
        if own or region == self.epidemic.places[0]:
            label = f"{value_label(self.model, full)}, {_(declared(self.model, name).unit)}"
            self._constant(sid, self.epidemic.value(full), label)
        return sid

    def _factors(self, region: str) -> dict[str, list[str]]:
        """The trends and seasons that multiply each parameter."""
        epidemic, drift = self.epidemic, self.epidemic.drift
        factors = {name: ["season"] for name in epidemic.seasons.parameters} if epidemic.seasons else {}
        if not drift:
            return factors
        for name, trend in self.model.trends.items():
            sid, rate = (f"trend_{name}{part}{self.suffixes[region]}" for part in ("", "_rate"))
            knots = [self._value(f"{TREND}{name}.{year}", region) for year in drift.knots[:-1]]
            self._constant(rate, drift.rate(name, epidemic.trend_factors(name, region)))
            label = value_label(self.model, in_region(TREND + name, region))
            self._rule(sid, curves.trend(drift, knots, rate), label=label)
            for parameter in trend.parameters:
                factors.setdefault(parameter, []).append(sid)
        return factors

    def _flows(self, region: str, ids: Mapping[str, str]) -> None:
        model, suffix = self.model, self.suffixes[region]
        for number, flow in enumerate(model.all_flows, 1):
            ends = (name and ids[name] for name in (flow.source, flow.target))
            self._reaction(f"flow{number}{suffix}", flow.people_per_year, ids, *ends)
        for output in model.outputs:
            label = quantity_label(model, in_region(output, region))
            self._rule(output + suffix, curves.total(model.terms(output)), ids, label)

    def _migration(self, source: int, ids: Mapping[str, str]) -> None:
        regions, suffixes = self.epidemic.regions, list(self.suffixes.values())
        for target, suffix in enumerate(suffixes):
            if regions and (rate := regions.rate(target, source)):
                route = f"migration{suffixes[source]}{suffix}"
                self._constant(route, rate)
                for name in self.model.people:
                    formula = f"{route} * ({self.model.compartments[name].mobility}) * {name}"
                    self._reaction(_id(f"{name}_{route}"), formula, ids, ids[name], _id(name + suffix))

    def _reaction(self, sid: str, formula: str, ids: Mapping[str, str], *ends: str | None) -> None:
        reaction, law = self._add("Reactions", "reaction", id=sid, reversible="false"), math(formula, ids)
        for role, species in zip(("listOfReactants", "listOfProducts"), ends, strict=True):
            if species:
                listed = SubElement(reaction, role)
                SubElement(listed, "speciesReference", species=species, stoichiometry="1", constant="true")
        if others := sorted((self.species & {str(each.text) for each in law.iter("ci")}) - set(ends)):
            modifiers = SubElement(reaction, "listOfModifiers")
            for species in others:
                SubElement(modifiers, "modifierSpeciesReference", species=species)
        SubElement(reaction, "kineticLaw").append(law)

    def _constant(self, sid: str, value: float, label: str = "") -> None:
        self._add("Parameters", "parameter", id=sid, name=label, value=repr(float(value)), constant="true")

    def _rule(self, sid: str, formula: str, ids: Mapping[str, str] | None = None, label: str = "") -> None:
        self._add("Parameters", "parameter", id=sid, name=label, constant="false")
        self._add("Rules", "assignmentRule", variable=sid).append(math(formula, ids or {}))

    def _add(self, to: str, tag: str, **attributes: str) -> Element:
        return SubElement(self.lists[to], tag, {key: printable(text) for key, text in attributes.items() if text})


def _id(name: str) -> str:
    return name.replace(".", "_")


def _suffixes(regions: tuple[str, ...]) -> dict[str, str]:
    """`__North`, or the regions' numbers where their names in plain letters would not tell them apart."""
    if len(regions) == 1:
        return {regions[0]: ""}
    plain = [re.sub(r"[^A-Za-z0-9]", "", unicodedata.normalize("NFKD", name)) for name in regions]
    if not all(plain) or len(set(plain)) < len(plain):
        plain = [str(number) for number in range(1, len(regions) + 1)]
    return {region: f"__{name}" for region, name in zip(regions, plain, strict=True)}
