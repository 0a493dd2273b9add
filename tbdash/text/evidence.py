"""The model beside trials and other models' plans, disagreements included."""

from tbdash.analysis.budget.evidence import SameMoney, costs_per_daly, trial_ratio
from tbdash.locale import N_, _, listing, number, percent, span, with_semicolons
from tbdash.models.services import Reallocation
from tbdash.project.project import Project
from tbdash.text.budget.money import ratio
from tbdash.text.services import labels
from tbdash.text.tables import NOT_APPLICABLE, Rows


def rows(project: Project, best: SameMoney | None) -> Rows:
    """`best` is None while that plan is being searched."""
    evidence, found = project.epidemic.declaration.evidence, []
    for trial in evidence.trials:
        (value, low, high), modelled = trial.ratio, trial_ratio(project, trial)
        published = f"{number(value, 2)} ({span(low, high, number, 2)})"
        found.append(_row(trial.label, published, trial.source, number(modelled, 2), low <= modelled <= high))
    for each in evidence.reallocations:
        found += _reallocation(project, each, best)
    for ranking in evidence.rankings:
        better, worse = costs = costs_per_daly(project, ranking)
        agrees = None if better is None or worse is None else better < worse
        written = with_semicolons(ratio(project, each) for each in costs)
        found.append(_row(ranking.label, _("the first is lower"), ranking.source, written, agrees))
    return [_("Finding"), _("Published"), _("The model, for this place"), _("Do they agree?")], found


def _reallocation(project: Project, published: Reallocation, best: SameMoney | None) -> list[list[str]]:
    low, high = published.averted
    averted: tuple[str, bool | None] = ("…", None)
    expanded = averted
    if best:
        names = labels(project.epidemic.declaration, best.expanded) or _("nothing")
        averted = percent(best.averted), low <= best.averted <= high
        expanded = names, all({*each} & {*best.expanded} for each in published.expanded.values())
    return [
        _row(
            N_("Deaths averted by spending the same money better"), span(low, high, percent), published.source, *averted
        ),
        _row(N_("What that plan expands"), listing(map(_, published.expanded)), published.source, *expanded),
    ]


def _row(label: str, published: str, source: str, modelled: str, agrees: bool | None) -> list[str]:
    verdict = NOT_APPLICABLE if agrees is None else _("yes") if agrees else _("no")
    return [_(label), with_semicolons([published, _(source)]), modelled, verdict]


def reading() -> str:
    return _(
        "The published results are from other places, and were read in abstracts. The model was not fitted to them."
    )
