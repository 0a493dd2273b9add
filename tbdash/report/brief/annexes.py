"""The annexes on the plan, the fit and the model. Each is a function that yields its blocks."""

import contextlib
from collections import defaultdict
from collections.abc import Iterator

from tbdash.analysis.budget.costing import by_year
from tbdash.analysis.budget.plan import BudgetPlan
from tbdash.analysis.fitting.backtest import backtest, backtest_band, origins, usual_origin
from tbdash.analysis.fitting.match import match
from tbdash.analysis.plans.projection import Projection
from tbdash.analysis.plans.scenario import Scenario
from tbdash.figures import fit, outlook, projection
from tbdash.figures import trends as trend_charts
from tbdash.locale import _, count, listing, number, percent, with_semicolons
from tbdash.models.declaration import PEOPLE, Model
from tbdash.models.names import INITIAL, declared, in_region, lever_label, quantity_label, region_label, split
from tbdash.project.project import Project
from tbdash.project.studies import study_of
from tbdash.report.blocks import Block, Bullets, Caution, Chart, Heading, Paragraph, Table
from tbdash.report.lead import Lead
from tbdash.runtime.errors import TbdashError
from tbdash.text import data as data_text
from tbdash.text import sentences
from tbdash.text import verdict as verdict_text


def course(project: Project, lead: Lead) -> Iterator[Block]:
    bands = lead.bands_or_reason[0]
    end_tb = outlook.end_tb(project, lead.plan, bands)
    names = [] if end_tb else [name for name in ("incidence", "deaths") if name != lead.output]
    if bands and lead.plan.effort and lead.output not in end_tb:  # the first page shows it without its band
        names.insert(0, lead.output)
    charts = [*(outlook.outcome(project, name, {_("This plan"): lead.plan}, bands) for name in names), *end_tb.values()]
    yield Heading(_("Where the epidemic is going"))
    for shown in charts:
        yield Chart(*shown, data_text.model_source(project))


def in_numbers(project: Project, lead: Lead) -> Iterator[Block]:
    """It goes on from the key figures that the first page had no room for."""
    plan, epidemic = lead.plan, project.epidemic
    model, columns = epidemic.declaration, [_("Baseline")]
    if plan.effort:
        columns += [_("This plan"), _("Difference"), _("Change")]
    rows = []
    for name in sorted(projection.main_outputs(model), key=lambda name: not model.quantity(name).flow):
        label = quantity_label(model, name)
        if model.quantity(name).flow:
            rows.append([label, *_compared(model, plan, name)])
        elif name != "population":
            label = _("{output}, end of {year:.0f}", output=label, year=plan.time[-1] - 1)
            rows.append([label, *_compared(model, plan, name)])
    yield Table(_("People, {years}", years=sentences.years(plan)), [_("Outcome"), *columns], rows)
    if len(epidemic.places) > 1:
        for name in ("incidence", "deaths"):
            rows = [[region_label(each), *_compared(model, plan, in_region(name, each))] for each in epidemic.places]
            yield Table(_("{output} by region", output=quantity_label(model, name)), [_("Region"), *columns], rows)
    yield Paragraph(_("Each number is rounded on its own, to three digits."), "note")


def efforts(project: Project, lead: Lead) -> Iterator[Block]:
    plan, model = lead.plan, project.epidemic.declaration
    if not plan.effort or isinstance(plan, BudgetPlan):
        return
    yield Heading(_("What the plan asks for"))
    if isinstance(plan, Scenario):
        last = _("{output}, end of {year:.0f}", output=_("Effort"), year=plan.time[-1] - 1)
        paces = {name: number(years, 2) for name, years in plan.half_time.items()}
        rows = [[lever_label(model, name), paces.get(name, "–"), percent(u[-1])] for name, u in plan.effort.items()]
        yield Table(_("Pace of each lever"), [_("Lever"), _("Years to half of full effort"), last], rows)
    else:
        weights = project.control.weights
        rows = [
            [
                lever_label(model, name),
                number(weights.get(name) or weights[split(name)[0]]),
                percent(u.max()),
                percent(by_year(u).mean()),
            ]
            for name, u in plan.effort.items()
        ]
        header = [_("Lever"), _("Weight"), _("Highest effort"), _("Average effort")]
        yield Table(_("Weight of each lever"), header, rows)
        meaning = _(
            "A lever with a larger weight counts as harder to use. Effort fades at the end only because gains after "
            "the plan are not counted."
        )
        yield Paragraph(meaning, "note")
    reading = sentences.meaning_of_effort()
    if any(split(name)[1] for name in plan.effort):  # the chart would need a panel for each region
        yield Paragraph(reading, "note")
    else:
        yield Chart(
            _("Effort over time"), reading, projection.efforts(project.epidemic, plan), data_text.model_source(project)
        )


def evidence(project: Project, _lead: Lead) -> Iterator[Block]:
    compared, model, source = match(project), project.epidemic.declaration, data_text.source(project)
    if not compared.series:
        return
    summary = sentences.match(project, compared)
    yield Heading(_("Can it be trusted?"))
    yield Paragraph(summary)
    others = []
    for name in compared.rms_by_output:
        if name in compared.with_totals and model.overview and name in model.own_outputs:  # too many for a chart each
            others.append([quantity_label(model, name), percent(compared.with_totals[name].rms, 3)])
        elif name in compared.with_totals and name != "population":
            each = compared.with_totals[name]
            message = _("The model is typically {error} off.")
            if name not in compared.series:
                message = _("For the total of the regions, the model is typically {error} off.")
            error = percent(each.rms, 3)
            reading = "" if f" {error} " in summary else message.format(error=error)
            if each.low.size:
                reading = f"{reading} {_('The bars show how uncertain the data are.')}".strip()
            title = _("{output}: model and data", output=quantity_label(model, name))
            yield Chart(title, reading, fit.against_data(model, name, compared, None), source)
    if others:
        yield Table(_("The model beside the other data"), [_("Series"), _("Typical error")], others)
    yield from _backtest(project)
    yield Table(_("Is the modelled epidemic plausible?"), *verdict_text.check_rows(project))


def assumptions(project: Project, lead: Lead) -> Iterator[Block]:
    epidemic, model = project.epidemic, project.epidemic.declaration
    groups = listing(dict.fromkeys(sentences.mid_sentence(_(each.label)) for each in model.compartments.values()))
    points = [
        _("The model follows people between these groups: {groups}.", groups=groups),
        verdict_text.baseline(project),
    ]
    if model.overview:
        strata = with_semicolons(sentences.mid_sentence(_(label)) for label in model.overview.groups.values())
        points.insert(1, _("It does so separately for: {strata}.", strata=strata))
    if epidemic.regions and epidemic.regions.linked:
        points.append(_("People move between the regions at fixed yearly rates."))
    if epidemic.seasons:
        points.append(_("The seasonal pattern of the data repeats every year."))
    if project.data.left_out:
        points.append(_("Left out of the fit: {data}.", data=listing(project.data.left_out)))
    if lead.plan.effort:
        points.append(sentences.meaning_of_averted())
    yield Heading(_("Assumptions"))
    yield Bullets(points)


def limits(project: Project, _lead: Lead) -> Iterator[Block]:
    yield Heading(_("What the model leaves out"))
    yield Bullets([_(each) for each in project.epidemic.declaration.leaves_out])


def sources(project: Project, _lead: Lead) -> Iterator[Block]:
    study, model, labels = study_of(project), project.epidemic.declaration, defaultdict(list)
    for name, origin in data_text.origins(project).items():
        label = _(declared(model, name).label)
        labels[origin].append(_("{group}, at the start", group=label) if name.startswith(INITIAL) else label)
    yield Heading(_("Sources"))
    yield Paragraph(_("Study: {title}", title=study.title))
    if project.data.series:
        yield Paragraph(_("Data: {source}", source=data_text.source(project)))
    if credit := data_text.credit(project):
        yield Paragraph(credit, "note")
    rows = [[source, with_semicolons(dict.fromkeys(each))] for source, each in labels.items()]
    if model.overview:  # its lists are too long for a table's cells
        yield Heading(_("Where the model's values come from"), 2)
        yield from (Paragraph(_("{source}: {values}.", source=source, values=each), "note") for source, each in rows)
    else:
        yield Table(_("Where the model's values come from"), [_("Source"), _("Parameters")], rows, words=2)


def _backtest(project: Project) -> Iterator[Block]:
    if not (possible := origins(project)):
        return
    title = _("Would it have forecast well?")
    try:
        result = backtest(project, usual_origin(possible))
    except TbdashError as error:
        yield Caution(f"{title} {error}")
        return
    band = None
    with contextlib.suppress(TbdashError):
        band = backtest_band(project.evidence, result.origin)
    reading = f"{verdict_text.backtest_sentence(result)} {verdict_text.hindsight(project)}".strip()
    yield Chart(title, reading, trend_charts.backtest(result, band), data_text.source(project))


def _compared(model: Model, plan: Projection, name: str) -> list[str]:
    """A flow over all years, or a stock at their end."""
    if model.quantity(name).flow:
        before, after = plan.baseline_total[name], plan.scenario_total[name]
    else:
        before, after = plan.baseline[name][-1], plan.scenario[name][-1]
    if not plan.effort:
        return [count(before) if model.quantity(name).unit == PEOPLE else percent(before)]
    sign = "+" if round(after - before) > 0 else ""
    change = sign + percent(after / before - 1, 3) if before > 0 else "–"
    return [count(before), count(after), sign + count(after - before), change]
