"""A scenario's coverage in single regions, where it takes the place of the country's."""

from collections.abc import Mapping

from tbdash.locale import in_each_language
from tbdash.models.names import in_region, region_label, split
from tbdash.project.project import Project
from tbdash.project.settings import Points
from tbdash.tables.text.headers import same_name


def todays_coverage(project: Project, region: str = "") -> dict[str, float]:
    """Return the coverage from which a scenario starts, in a region or else in the country."""
    known = project.regional.regions if project.regional else {}
    return project.epidemic.coverage(project.scenario.start) | (known[region].coverage if region in known else {})


def in_proportion(project: Project) -> Project:
    """Change each region's own coverage of today by the factor by which the scenario changes the country's."""
    cover, country = dict(project.scenario.cover), todays_coverage(project)
    for region, known in project.regional.regions.items() if project.regional else ():
        for name in (name for name in known.coverage if name in cover and country[name]):
            factor, most = known.coverage[name] / country[name], project.services[name].most
            cover[in_region(name, region)] = {year: min(factor * level, most) for year, level in cover[name].items()}
    return project.edit({"scenario.cover": cover}) if project.regional else project


def regions_with_own(project: Project, service: str) -> list[str]:
    """Return the regions that have their own coverage of a service, in the scenario in use."""
    return [region for region in project.regions if in_region(service, region) in project.scenario.cover]


def is_set_by_region(project: Project, service: str) -> bool:
    """Whether every region has its own coverage of a service, so that the country's has no effect."""
    return 0 < len(regions_with_own(project, service)) == len(project.regions)


def without_own(cover: Mapping[str, Points], service: str = "", region: str = "") -> dict[str, Points]:
    """Return the coverage without the regions' own. A service or a region limits what is removed."""

    def is_removed(name: str, place: str) -> bool:
        return bool(place) and service in ("", name) and region in ("", place)

    return {name: points for name, points in cover.items() if not is_removed(*split(name))}


class RegionNames:
    """It finds a region by its name, whatever the case, the accents and the language."""

    def __init__(self, project: Project) -> None:
        self.exact = {" ".join(region.split()): region for region in project.regions}
        self.alike: dict[str, set[str]] = {}
        for label, region in in_each_language(region_label, project.regions):
            self.alike.setdefault(same_name(label), set()).add(region)

    def get(self, text: str) -> str:
        """Return the region, or nothing. Two regions that differ only in an accent must be written exactly."""
        alike = self.alike.get(same_name(text), set())
        return self.exact.get(" ".join(text.split())) or (next(iter(alike)) if len(alike) == 1 else "")
