"""Where the data come from, and what to notice in them."""

from collections.abc import Container

from babel import Locale
from babel.dates import format_date

from tbdash.analysis.fitting.sensitivity import sensitivity
from tbdash.analysis.loading import original_of
from tbdash.locale import _, language, with_semicolons
from tbdash.models.names import group_of, quantity_label, split
from tbdash.project.data import Data, Release
from tbdash.project.importing import LENT
from tbdash.project.project import Project
from tbdash.project.studies import study, study_of
from tbdash.tables.flags import gaps, jumps
from tbdash.text.sentences import mid_sentence


def source(project: Project, output: str = "") -> str:
    """Of the series of one output, or of all."""
    names = [each.name for each in project.data.series if output in ("", split(each.name)[0])]
    edited = {name.rpartition(" ")[0] for name in project.data.edited}
    sources = dict.fromkeys(project.data.sources.get(name) or str(study_of(project).source) for name in names)
    return with_semicolons(filter(None, [*sources, _("edited by hand") if edited.intersection(names) else ""]))


def credit(project: Project) -> str:
    """Credit the publishers whose data the project holds, as their terms ask. It is empty if there are none."""
    if not (releases := project.data.releases):
        return ""

    def cited(name: str, release: Release) -> str:
        if not release.accessed:
            return name
        return f"{name}, {_('accessed on {day}', day=format_date(release.accessed, 'long', locale=language()))}"

    said = []
    if who := releases.get("who"):
        title = _("World Health Organization, Global tuberculosis database")
        said.append(_("TB data: {source}.", source=cited(f"{title}, {who.year + 1}" if who.year else title, who)))
        country = Locale(language()).territories.get(who.country)
        said.append(
            _("The country ({name}) provided the underlying data to WHO.", name=country)
            if country
            else _("The country provided the underlying data to WHO.")
        )
    if bank := releases.get("worldbank"):
        message = _("Ages, HIV and income: {source}, under the licence CC BY 4.0. Percentages were changed to shares.")
        said.append(message.format(source=cited(_("World Bank, World Development Indicators"), bank)))
    derived = _("Sums, coverage, prices and all results are computed by tbdash. They are not the publishers' figures.")
    return " ".join([*said, derived])


def withdrawn(project: Project) -> str:
    """Say which of the estimates in use WHO no longer gives."""
    data, model = project.data, project.epidemic.declaration
    kept = [each for each in data.series if each.name in data.withdrawn and each.name not in data.sources]
    if not kept:
        return ""
    return _(
        "WHO's latest release no longer gives these estimates, so earlier ones, up to {year}, are used: {series}.",
        year=max(int(each.time[-1]) for each in kept),
        series=with_semicolons(mid_sentence(quantity_label(model, each.name)) for each in kept),
    )


def incomplete(project: Project) -> str:
    if all(each.complete for each in project.data.releases.values()):
        return ""
    return _(
        "WHO's data were stored by an earlier tbdash, without resistant cases treated, patient support and contacts "
        "under five. Those figures are assumed until you run “tbdash update” and open this study afresh."
    )


def model_source(project: Project) -> str:
    return _("tbdash model; {study}", study=study_of(project).title)


def origins(project: Project) -> dict[str, str]:
    """Say where the value of each parameter and initial state comes from."""
    own, original, found = study_of(project), original_of(project), {}
    before, now = original.epidemic.estimable, project.epidemic.estimable
    estimated = project.estimated | {name for name in original.estimated if before.get(name) == now.get(name)}
    assumed = _left_to_priors(project)
    for name, value in now.items():
        if name in estimated and name in assumed:
            found[name] = _("Mostly assumed (prior): the data say little about it")
        elif name in estimated:
            found[name] = (
                _("Estimated from the data and a prior") if project.has_priors else _("Estimated from the data")
            )
        elif project.about and not estimated and group_of(name) in project.fit.estimate:  # as older files can be
            found[name] = _("Estimated earlier, or changed by you")
        elif value != before.get(name, before.get(split(name)[0])):
            found[name] = _("Changed by you")
        else:
            found[name] = own.source_of(name)
    return found


def _left_to_priors(project: Project) -> set[str]:
    """Return the same values as the Sensitivity tab counts."""
    if not (project.has_priors and project.fit.estimate):
        return set()
    found = sensitivity(project)
    return found.subcondition.keys() - found.identifiable


def absent(project: Project) -> str:
    """Name the model's own series that this project does without, though it or its recipe's study has them."""
    if not project.recipe:
        return ""
    model, given = project.epidemic.declaration, [each.name for each in project.data.series]
    lacking = [each.name for each in study(project.recipe.study).project.data.series if each.name not in given]
    unused = set(given) - {each.name for each in project.targets.series}
    messages = {
        _("These series are absent, and so assumed: {series}."): [name for name in model.inputs if name in lacking],
        _("The model is calibrated without these targets, which are absent: {series}."): [
            name for name in model.own_outputs if name in lacking
        ],
        _("These targets have no value in use in the fitted years, so they count for nothing: {series}."): [
            name for name in model.own_outputs if name in unused
        ],
    }
    return " ".join(
        message.format(series=with_semicolons(mid_sentence(quantity_label(model, name)) for name in names))
        for message, names in messages.items()
        if names
    )


def borrowed(project: Project) -> str:
    if not (lender := project.data.sources.get(LENT)):
        return ""
    return _(
        "Shares and figures that you have not given, such as today's coverage, are those of “{study}”.", study=lender
    )


def sentence(data: Data, inputs: Container[str] = ()) -> str:
    """The years are the place's own. The model's `inputs`, if a country lent them, often go further back."""
    lent = inputs if LENT in data.sources else ()
    own = [each for each in data.series if each.name not in lent] or data.series
    years = {"first": int(min(each.time[0] for each in own)), "last": int(max(each.time[-1] for each in own))}
    messages = {
        (True, True): _("The data run from {first} to {last}. Look at their gaps and sudden jumps."),
        (True, False): _("The data run from {first} to {last}, with some missing."),
        (False, True): _("The data run from {first} to {last}, with no gap but with at least one sudden jump."),
        (False, False): _("The data run from {first} to {last}, with no gap and no sudden jump."),
    }
    return messages[any(gaps(each, data.series) for each in data.series), any(map(jumps, data.series))].format(**years)
