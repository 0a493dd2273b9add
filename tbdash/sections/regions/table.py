"""What the user's table gives for each region, and how it compares with the country's figures."""

from dataclasses import replace

import numpy as np

from tbdash.locale import N_, _, count, listing, number, percent, with_semicolons
from tbdash.models.catalogue import PRICE_FACTOR, known_series, only_by_region
from tbdash.models.names import region_label
from tbdash.project.project import Project
from tbdash.project.proportion import SURVEY
from tbdash.project.regional import Region
from tbdash.project.regions.country import country_in, sum_of
from tbdash.project.regions.counts import years_label
from tbdash.project.regions.optional import DEATHS, HIV, UNDER_15
from tbdash.project.regions.rows import figures_of
from tbdash.sections.blocks import Blocks, Paragraph, joined, note
from tbdash.sections.maps import regional_chart
from tbdash.sections.tables import COUNT, NUMBER, SHARE, Cell, Column, Format, Number, Table
from tbdash.text.sentences import mid_sentence

INVENTED = N_("Invented figures")  # the source of the shipped example's regions
FAR, FAR_TIMES, LEAST_GAP = 0.1, 2, 0.02  # coverages are far apart by so much, or by so many times
RATE = Format(lambda rate: count(rate) if rate >= 10 else number(rate, 2))
FORMATS = {HIV: SHARE, UNDER_15: SHARE, DEATHS: COUNT, SURVEY: COUNT, PRICE_FACTOR: NUMBER}
TOPICS = {HIV: N_("HIV prevalence"), UNDER_15: N_("ages"), DEATHS: N_("the risk of death"), PRICE_FACTOR: N_("prices")}


def sentence(project: Project) -> str:
    """Say how old the table is, how far it is from the country's figures, and what it is used for."""
    if not (table := project.regional):
        return ""
    reported = project.data.find("notifications")
    age = (int(reported.time[-1]) if reported else table.last) - table.last
    own, country = sum_of(table), country_in(project.data, range(table.first, table.last + 1))
    fields = {"regions": len(table.given), "years": years_label(table.first, table.last), "age": count(age)}
    how_old = (
        _("The table of {regions} regions is for {years}, and ends {age} [year|years] before the country's data.")
        if age > 0
        else _("The table of {regions} regions is for {years}.")
    )
    compared = (
        _("Its cases differ from the country's of that time by {cases}, and its population by {people}.")
        if age >= 0
        else _("Its cases differ from the country's latest by {cases}, and its population by {people}.")
    )
    return joined(
        how_old.format(**fields),
        compared.format(cases=_change(own.cases / country.cases), people=_change(own.population / country.population)),
        _("The rest of the country is one more region.") * table.rest_added,
        _("The table gives only the regions' shares, and the national study gives the levels."),
        _("In the model, people do not move between regions."),
    )


def _change(ratio: float) -> str:
    change = round(ratio - 1, 3)
    return "+" * (change > 0) + percent(change)


def summary(project: Project) -> Blocks:
    if project.regional:
        yield Paragraph(sentence(project), topic=_("Regions"))


def given(project: Project) -> Blocks:
    """The table by region. A column that no region has is named below it instead."""
    if not (table := project.regional):
        return
    figures = {name: figures_of(each) for name, each in table.regions.items()}
    services = {name: SHARE for name in project.services if name in only_by_region()}
    formats = {key: each for key, each in (FORMATS | services).items() if any(key in own for own in figures.values())}
    columns = [
        Column(_("Region"), name="region"),
        Column(_("Notified cases a year"), COUNT, "notifications"),
        Column(_("Population"), COUNT, "population"),
        Column(_("Cases per 100,000"), RATE, "rate"),
        *(Column(_(known_series()[key].label), each, key) for key, each in formats.items()),
    ]
    rows: list[list[Cell]] = [
        [region_label(name), each.cases, each.population, _rate(each), *(_cell(figures[name], key) for key in formats)]
        for name, each in table.regions.items()
    ]
    yield Table("regions", _("What is given for each region"), columns, rows, "", _("Regions' data"), list(figures))
    unplaced = _("Cases a year whose region is unknown, and which are shared out in proportion: {count}.")
    yield note(
        _lacking(set(formats), set(services)),
        unplaced.format(count=count(max(table.unplaced, 1))) * bool(table.unplaced),
        _("Source: {source}", source=_source(table.source)) * bool(table.source),
    )
    if words := far_coverage(project):
        yield Paragraph(words, "caution")


def _cell(figures: dict[str, float], key: str) -> Cell:
    return figures.get(key, None if key == SURVEY else Number(None, _("the country's")))


def _rate(region: Region) -> float:
    return 1e5 * region.cases / region.population


def _source(source: str) -> str:
    return source.replace(INVENTED, _(INVENTED))


def _lacking(shown: set[str], services: set[str]) -> str:
    topics = [_(words) for key, words in TOPICS.items() if key not in shown]
    if services - shown:
        topics.append(_("the coverage of the other services") if services & shown else _("the coverage of services"))
    return _("All regions take these from the country: {topics}.", topics=listing(topics)) if topics else ""


def far_coverage(project: Project) -> str:
    """Name the services whose coverage in the regions averages far from the country's."""
    regions = list(project.regional.regions.values()) if project.regional else []
    found = []
    for name, level in project.epidemic.coverage(project.scenario.start).items():
        if any(name in each.coverage for each in regions):
            own = [each.coverage.get(name, level) for each in regions]
            mean = float(np.average(own, weights=[each.cases + 1e-9 for each in regions]))
            low, high = sorted((mean, level))
            if high - low > FAR or high > max(FAR_TIMES * low, low + LEAST_GAP):
                message = _("{service}, {mean} against {level}")
                label = mid_sentence(project.epidemic.label(name))
                found.append(message.format(service=label, mean=percent(mean), level=percent(level)))
    message = _("The regions' average coverage is far from the country's: {services}. Check both figures.")
    return message.format(services=with_semicolons(found)) if found else ""


def rates(project: Project, chosen: str = "") -> Blocks:
    if not project.regional:
        return
    table = project.regional
    reading = _("Notified cases a year per 100,000 people, {years}.", years=years_label(table.first, table.last))
    values = {name: _rate(each) for name, each in table.regions.items()}
    title, unit = _("Notification rate by region"), _("Cases per 100,000")
    chart = regional_chart(project, "regional-rates", title, reading, values, RATE, unit, chosen=chosen)
    yield replace(chart, source=_source(table.source) or chart.source)
