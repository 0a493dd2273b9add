"""Where the data come from, and what to notice in them."""

from tbdash.analysis.loading import original_of
from tbdash.locale import _
from tbdash.models.names import group_of, split
from tbdash.project.data import Data
from tbdash.project.project import Project
from tbdash.project.studies import study_of
from tbdash.tables.flags import gaps, jumps


def source(project: Project, output: str = "") -> str:
    """Of the series of one output, or of all."""
    names = [each.name for each in project.data.series if output in ("", split(each.name)[0])]
    edited = {name.rpartition(" ")[0] for name in project.data.edited}
    sources = dict.fromkeys(project.data.sources.get(name) or str(study_of(project).source) for name in names)
    return "; ".join(filter(None, [*sources, _("edited by hand") if edited.intersection(names) else ""]))


def model_source(project: Project) -> str:
    return _("tbdash model; {study}", study=study_of(project).title)


def origins(project: Project) -> dict[str, str]:
    """Say where the value of each parameter and initial state comes from."""
    study, original, found = study_of(project), original_of(project), {}
    stated = {name: str(source) for names, source in study.sources.items() for name in names.split()}
    fits, before = [each.fitted for each in (project, original) if each.fitted], original.epidemic.estimable
    for name, value in project.epidemic.estimable.items():
        if any(fit.estimates.get(name) == value for fit in fits):
            found[name] = _("Estimated from the data")
        elif project.about and group_of(name) in project.fit.estimate:  # whose last fit is no longer known
            found[name] = _("Estimated earlier, or changed by you")
        elif value != before.get(name, before.get(split(name)[0])):
            found[name] = _("Changed by you")
        else:
            found[name] = stated.get(split(name)[0], str(study.values_source))
    return found


def sentence(data: Data) -> str:
    years = {
        "first": int(min(each.time[0] for each in data.series)),
        "last": int(max(each.time[-1] for each in data.series)),
    }
    messages = {
        (True, True): _("The data run from {first} to {last}. Look at their gaps and sudden jumps."),
        (True, False): _("The data run from {first} to {last}, with some missing."),
        (False, True): _("The data run from {first} to {last}, with no gap but with at least one sudden jump."),
        (False, False): _("The data run from {first} to {last}, with no gap and no sudden jump."),
    }
    return messages[any(gaps(each, data.series) for each in data.series), any(map(jumps, data.series))].format(**years)
