"""The model beside published costs, trials and other models' plans, disagreements included."""

from dataclasses import replace

from tbdash.analysis.plans.runner import Runner
from tbdash.analysis.services import published as analysis
from tbdash.analysis.services.published import Compared, SameMoney
from tbdash.locale import N_, _, count, listing, number, percent, span, with_semicolons
from tbdash.models.services import Reallocation
from tbdash.project.project import Project
from tbdash.sections.blocks import Blocks, note
from tbdash.sections.key_figures import as_ratio, in_money
from tbdash.sections.services.changes import labels
from tbdash.sections.tables import NOT_APPLICABLE, NUMBER, PENDING, SHARE, Cell, Column, Table
from tbdash.text.money import ratio
from tbdash.text.uncertainty import signed


def costs(project: Project) -> Blocks:
    """The costs are in US dollars here, as they were published."""
    dollars, year, rows = project.edit({"costs.exchange_rate": 1}), project.scenario.by - 1, list[list[Cell]]()
    for each in analysis.beside_published(project):
        published = [
            f"{count(low)}{f'–{count(high)}' * (high > low)} ({_(source)})"
            for low, high, source in each.published.costs
        ]
        cells = each.cost_per_daly, _agreement(each), *each.change.values(), each.yearly_cost
        rows.append([_(each.published.label), with_semicolons(published) or _("none found"), *cells])
    changes = _("Cases in {year}", year=year), _("Deaths in {year}", year=year)
    columns = [Column(_("Intervention")), Column(_("Published US$ per DALY"))]
    columns += [Column(_("The model's cost per DALY"), as_ratio(dollars)), Column(_("That is"), NUMBER)]
    columns += [Column(title, replace(SHARE, write=signed)) for title in changes]
    columns.append(Column(_("Added cost a year"), in_money(dollars, 2)))
    message = _("Each change is reached in three years from {year}, and is compared with the baseline.")
    reading = message.format(year=project.scenario.start)
    yield Table("published", _("The model beside published evidence"), columns, rows, reading)
    yield note(_("The published costs are from other countries and years, and were read in abstracts only."))
    yield note(_(project.epidemic.declaration.findings.bias))


def _agreement(found: Compared) -> str:
    if found.cost_per_daly is None or not (costs := found.published.costs):
        return NOT_APPLICABLE
    if found.cost_per_daly > max(high for _low, high, _source in costs):
        return _("higher")
    return _("lower") if found.cost_per_daly < min(low for low, _high, _source in costs) else _("within these")


def findings(project: Project, run: Runner) -> Blocks:
    evidence, found = project.epidemic.declaration.findings, []
    for trial in evidence.trials:
        (value, low, high), modelled = trial.ratio, analysis.trial_ratio(project, trial)
        published = f"{number(value, 2)} ({span(low, high, number, 2)})"
        found.append(_row(trial.label, published, trial.source, number(modelled, 2), low <= modelled <= high))
    for each in evidence.reallocations:
        found += _reallocation(project, each, run.later(analysis.same_money, project.for_best_plan))
    for ranking in evidence.rankings:
        better, worse = costs = analysis.costs_per_daly(project, ranking)
        agrees = None if better is None or worse is None else better < worse
        written = with_semicolons(NOT_APPLICABLE if each is None else ratio(project, each) for each in costs)
        found.append(_row(ranking.label, _("the first is lower"), ranking.source, written, agrees))
    columns = [Column(title) for title in (_("Finding"), _("Published"), _("The model, for this place"))]
    reading = _(
        "The published results are from other places, and were read in abstracts. The model was not fitted to them."
    )
    title = _("The model beside trials and other models")
    yield Table("findings", title, [*columns, Column(_("Do they agree?"), NUMBER)], found, reading)


def _reallocation(project: Project, published: Reallocation, best: SameMoney | None) -> list[list[str]]:
    low, high = published.averted
    averted: tuple[str, bool | None] = (PENDING, None)
    expanded = averted
    if best:
        names = labels(project, best.expanded) or _("nothing")
        averted = percent(best.averted), low <= best.averted <= high
        expanded = names, all({*each} & {*best.expanded} for each in published.expanded.values())
    label = N_("Deaths averted by spending the same money better")
    return [
        _row(label, span(low, high, percent), published.source, *averted),
        _row(N_("What that plan expands"), listing(map(_, published.expanded)), published.source, *expanded),
    ]


def _row(label: str, published: str, source: str, modelled: str, agrees: bool | None) -> list[str]:
    verdict = NOT_APPLICABLE if agrees is None else _("yes") if agrees else _("no")
    return [_(label), with_semicolons([published, _(source)]), modelled, verdict]
