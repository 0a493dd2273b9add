"""What each region has, and what holds whether a high notification rate means more TB or better detection."""

from dataclasses import replace

import numpy as np

from tbdash.analysis.plans.runner import Runner
from tbdash.analysis.regions.burden import RegionalBurden, burden_arguments, burden_of, last_year
from tbdash.analysis.regions.division import division
from tbdash.analysis.regions.planner import divided
from tbdash.locale import N_, _, listing, percent, span
from tbdash.models.names import region_label
from tbdash.numerics.arrays import Mask
from tbdash.project.project import Project
from tbdash.sections.blocks import Blocks, Bullets, Heading, Paragraph, joined, pending
from tbdash.sections.maps import regional_chart
from tbdash.sections.regions.table import RATE
from tbdash.sections.tables import COUNT, SHARE, Cell, Column, Number, Table
from tbdash.text import uncertainty

FIGURES = {
    "rate": (N_("Incidence per 100,000"), RATE),
    "coverage": (N_("Treatment coverage"), SHARE),
    "missed": (N_("People missed"), COUNT),
}
OFF_SUM, OFF_SHARE = 0.02, 0.05  # a division that is farther off gets a caution
CLEAR = 1.1  # a rate differs from the country's if it is so many times higher or lower
LEADING = 0.2  # the share of the regions that counts as having the most
MOST_NAMED = 10


def on_the_map(project: Project, run: Runner) -> Blocks:
    assert project.regional
    divided(project, run)
    views, regions = {name: _(label) for name, (label, _format) in FIGURES.items()}, list(project.regional.regions)
    found, name = run.later(burden_of, burden_arguments(project)), run.viewing("burden", views)
    values = (found.values if found else last_year(project.epidemic, project.regional))[name]
    ends = {region: found.ranges[name].at(at) for at, region in enumerate(regions)} if found else None
    title = _("What each region has in {year}", year=project.epidemic.knots[-1] - 1)
    reading = joined(_meaning(name), _("The lines show the 90% ranges.") * bool(found))
    by_region, written = dict(zip(regions, values.tolist(), strict=True)), FIGURES[name][1]
    chosen = run.viewing("region", dict.fromkeys(["", *regions], ""))
    chart = regional_chart(project, "burden", title, reading, by_region, written, views[name], ends=ends, chosen=chosen)
    yield replace(chart, views=views)


def _meaning(name: str) -> str:
    return {
        "rate": _("The model's estimate of the people who fall ill, whether they are found or not."),
        "coverage": _("The people who are notified, as a share of those who fall ill."),
        "missed": _("The people who fall ill, less all who are notified, though some of those do not have TB."),
    }[name]


def in_one_region(project: Project, run: Runner, region: str) -> str:
    if not (region and (found := run.later(burden_of, burden_arguments(project)))):
        return ""
    return _(
        "{region} in {year}: incidence is {rate} per 100,000, treatment coverage is {coverage}, and {missed} people "
        "are missed. The 90% ranges are in brackets. The fit on this tab is that of the whole country.",
        region=region_label(region),
        year=found.year,
        **{name: _with_range(found, name, found.regions.index(region)).text for name in FIGURES},
    )


def what_holds(project: Project, run: Runner) -> Blocks:
    title = _("More TB, or better detection?")
    if not (found := run.later(burden_of, burden_arguments(project))):
        yield from pending("holds", title, run)
        return
    yield Heading(title, name="holds")
    yield Paragraph(
        _(
            "Notifications alone cannot tell whether a region has more TB, or finds more of it. The estimates assume "
            "some of each, and their ranges allow for either."
        ),
        topic=title,
    )
    yield Bullets(_conclusions(found))
    yield from _how_close(project)


def _conclusions(found: RegionalBurden) -> list[str]:
    def named(chosen: Mask, order: np.ndarray) -> str:
        names = [region_label(found.regions[at]) for at in np.argsort(order) if chosen[at]]
        more = len(names) - MOST_NAMED + 1
        return listing(names if more < 2 else [*names[: MOST_NAMED - 1], _("{count} [other|others]", count=more)])

    rate, missed, coverage = (found.by_power[name] for name in ("rate", "missed", "coverage"))
    higher, lower = _against_the_country(found)
    ranks = np.argsort(np.argsort(-missed, axis=1), axis=1)
    most = (ranks.max(axis=0) < max(round(LEADING * len(found.regions)), 1)) & (missed.min(axis=0) > 0)
    words = []
    if higher.any():
        words.append(_("Either way, TB is more common than nationally in {regions}.", regions=named(higher, -rate[1])))
    if lower.any():
        words.append(_("Either way, it is less common in {regions}.", regions=named(lower, rate[1])))
    if most.any():
        part = missed[:, most].sum(axis=1) / missed.sum(axis=1)
        message = _("Either way, the most people are missed in {regions}: {share} of all who are missed.")
        words.append(message.format(regions=named(most, -missed[1]), share=span(part.min(), part.max(), percent)))
    message = _(
        "Treatment coverage depends on the assumption. It runs from {equal} if a higher rate means only more TB, and "
        "from {unequal} if it means mostly better detection."
    )
    equal, unequal = (span(each.min(), each.max(), percent) for each in coverage[::2])
    return [*words, message.format(equal=equal, unequal=unequal)]


def _against_the_country(found: RegionalBurden) -> tuple[Mask, Mask]:
    """Return the regions whose incidence is clearly higher, and clearly lower, with every plausible power."""
    times = found.by_power["rate"] / found.national_rate
    return times.min(axis=0) > CLEAR, times.max(axis=0) < 1 / CLEAR


def _how_close(project: Project) -> Blocks:
    assert project.regional
    found = division(project.epidemic, project.regional)
    in_sum, worst = float(np.abs(list(found.off_sum.values())).max()), int(found.off_share.argmax())
    words = _(
        "The regions' notifications, incidence and deaths add up to the country's within {sum}, now and in ten years. "
        "{region} is farthest from its share of the notifications, by {share}.",
        sum=percent(max(in_sum, 1e-4)),
        region=region_label(list(project.regional.regions)[worst]),
        share=percent(found.off_share[worst]),
    )
    is_far = bool(in_sum > OFF_SUM or found.off_share[worst] > OFF_SHARE)
    far = _("That is far. Check the table's cases, population and HIV.") * is_far
    yield Paragraph(joined(words, far), "caution" if is_far else "note", topic=_("Regions"))


def table(project: Project, run: Runner) -> Blocks:
    if not (found := run.later(burden_of, burden_arguments(project))):
        return
    higher, lower = _against_the_country(found)
    rows: list[list[Cell]] = []
    for at, region in enumerate(found.regions):
        figures = [_with_range(found, name, at) for name in FIGURES]
        verdict = _("higher") if higher[at] else _("lower") if lower[at] else _("near it, or unsure")
        rows.append([region_label(region), *(found.values[name][at] for name in ("notifications", "incidence"))])
        rows[-1] += [figures[0], verdict, *figures[1:]]
    rate, *others = (Column(_(label), written) for label, written in FIGURES.values())
    columns = [Column(_("Region")), Column(_("People notified"), COUNT), Column(_("Incidence"), COUNT, minor=True)]
    columns += [rate, Column(_("Against the country")), *others]
    title = _("Each region's estimates for {year}", year=found.year)
    missed = _("As in WHO's figures, a notified person counts as found even if they do not have TB.")
    reading = joined(_("The 90% ranges are in brackets."), missed)
    yield Table("estimates", title, columns, rows, reading, _("Regions' estimates"))


def _with_range(found: RegionalBurden, name: str, at: int) -> Number:
    value, ends, written = float(found.values[name][at]), found.ranges[name].at(at), FIGURES[name][1]
    words = span(float(ends.low), float(ends.high), percent) if written is SHARE else uncertainty.people(ends)
    return Number(value, f"{written.write(value)} ({words})", ends)
