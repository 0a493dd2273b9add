"""How well the model fits, what it assumes and leaves out, and where its values come from."""

from collections import defaultdict
from dataclasses import replace

from tbdash.analysis.fitting.match import match
from tbdash.analysis.fitting.verdict import verdict
from tbdash.analysis.plans.outcome import Outcome
from tbdash.analysis.plans.runner import Runner
from tbdash.analysis.uncertainty.backtest import backtest, backtest_band, origins, usual_origin
from tbdash.analysis.uncertainty.ensemble import failures
from tbdash.figures import fit
from tbdash.figures import trends as trend_charts
from tbdash.locale import _, listing, number, percent, span, with_semicolons
from tbdash.models.declaration import SHARE as AS_SHARE
from tbdash.models.names import INITIAL, declared, quantity_label
from tbdash.project.project import Project
from tbdash.project.studies import study_of
from tbdash.runtime.errors import TbdashError
from tbdash.sections.blocks import Blocks, Bullets, Chart, Heading, Paragraph, joined, note
from tbdash.sections.tables import NUMBER, SHARE, Cell, Column, Number, Table
from tbdash.text import data as data_text
from tbdash.text import sentences
from tbdash.text import verdict as verdict_text


def about(project: Project) -> Blocks:
    """Name the study, its model and its sources, and say how well it fits."""
    study, compared = study_of(project), match(project)
    yield Paragraph(str(study.title), topic=_("Study"))
    yield Paragraph(_(project.epidemic.declaration.title), topic=_("Model"))
    yield Paragraph(data_text.source(project) or str(study.source), topic=_("Source"))
    yield Paragraph(data_text.credit(project), topic=_("Credit"))
    yield Paragraph(sentences.match(project, compared) if compared.series else "", topic=_("Model fit"))


def baseline(project: Project) -> Blocks:
    yield Paragraph(verdict_text.baseline(project), topic=_("Baseline"))


def checks(project: Project) -> Table:
    found, rows = verdict(project), list[list[Cell]]()
    for name, check in found.checks.items():
        declared = project.epidemic.declaration.checks[name]
        written = percent if declared.unit == AS_SHARE else number
        value, plausible = Number(check.value, written(check.value, 2)), span(check.low, check.high, written, 3)
        rows.append([_(declared.label), value, plausible, _("yes") if check.passes else _("no")])
    columns = [Column(title, NUMBER) for title in (_("Value"), _("Plausible range"), _("In range?"))]
    title, first = _("Is the modelled epidemic plausible?"), Column(_("The model in {year}", year=found.year))
    return Table("checks", title, [first, *columns], rows)


def fit_to_data(project: Project) -> Blocks:
    compared, model, source = match(project), project.epidemic.declaration, data_text.source(project)
    if not compared.series:
        return
    summary = sentences.match(project, compared)
    yield Paragraph(summary)
    others: list[list[Cell]] = []
    for name in compared.rms_by_output:
        if name in compared.with_totals and model.is_large and name in model.own_outputs:
            others.append([quantity_label(model, name), compared.with_totals[name].rms])
        elif name in compared.with_totals and name != "population":
            each = compared.with_totals[name]
            message = _("The model is typically {error} off.")
            if name not in compared.series:
                message = _("For the total of the regions, the model is typically {error} off.")
            error = percent(each.rms, 3)
            reading = "" if f" {error} " in summary else message.format(error=error)
            if each.low.size:
                reading = joined(reading, _("The bars show how uncertain the data are."))
            title = _("{output}: model and data", output=quantity_label(model, name))
            yield Chart(name, title, reading, fit.against_data(model, name, compared, None), source)
    errors = Column(_("Typical error"), replace(SHARE, write=lambda error: percent(error, 3)))
    yield Table("errors", _("The model beside the other data"), [Column(_("Series")), errors], others)
    try:
        if (possible := origins(project)) and (chart := forecast(project, usual_origin(possible), Runner())):
            yield chart
    except TbdashError as error:
        yield Paragraph(joined(_("Would it have forecast well?"), str(error)), "caution")
    yield checks(project)


def assumptions(outcome: Outcome) -> Blocks:
    project, epidemic, model = outcome.project, outcome.project.epidemic, outcome.project.epidemic.declaration
    groups = listing(dict.fromkeys(sentences.mid_sentence(_(each.label)) for each in model.compartments.values()))
    points = [_("The model follows people between these groups: {groups}.", groups=groups)]
    if model.overview:
        strata = with_semicolons(sentences.mid_sentence(_(label)) for label in model.overview.groups.values())
        points.append(_("It does so separately for: {strata}.", strata=strata))
    points.append(verdict_text.baseline(project))
    if epidemic.regions and epidemic.regions.linked:
        points.append(_("People move between the regions at fixed yearly rates."))
    if epidemic.seasons:
        points.append(_("The seasonal pattern of the data repeats every year."))
    if project.data.left_out:
        points.append(_("Left out of the fit: {data}.", data=listing(project.data.left_out)))
    if outcome.plan.effort:
        points.append(sentences.meaning_of_averted())
    yield Bullets(points)


def limits(project: Project) -> Blocks:
    yield Bullets([_(each) for each in project.epidemic.declaration.leaves_out])


def sources(project: Project) -> Blocks:
    study, model, labels = study_of(project), project.epidemic.declaration, defaultdict(list)
    for name, origin in data_text.origins(project).items():
        label = _(declared(model, name).label)
        labels[origin].append(_("{group}, at the start", group=label) if name.startswith(INITIAL) else label)
    yield Paragraph(_("Study: {title}", title=study.title))
    if project.data.series:
        yield Paragraph(_("Data: {source}", source=data_text.source(project)))
    yield note(data_text.credit(project))
    rows = [[source, with_semicolons(dict.fromkeys(each))] for source, each in labels.items()]
    title = _("Where the model's values come from")
    if model.is_large:  # its lists are too long for a table's cells
        yield Heading(title)
        yield from (note(_("{source}: {values}.", source=source, values=each)) for source, each in rows)
    else:
        yield Table("sources", title, [Column(_("Source")), Column(_("Parameters"))], rows)


def forecast(project: Project, origin: int, run: Runner) -> Chart | None:
    """Draw what the model would have forecast from the data up to that year, once that is known."""
    if not (result := run.later(backtest, project.evidence, origin)):
        return None
    words, band = [verdict_text.backtest_sentence(result), verdict_text.hindsight(project)], None
    try:
        band = run.later(backtest_band, project.evidence, origin)
        words.append(failures(band.failed, project.uncertainty.draws) if band else "")
    except TbdashError as error:
        words.append(str(error))
    title, figure = _("Would it have forecast well?"), trend_charts.backtest(result, band)
    return Chart("backtest", title, joined(*words), figure, data_text.source(project))
