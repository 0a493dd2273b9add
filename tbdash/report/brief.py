"""The brief for a director. A section is a function from the project to its blocks, and SECTIONS gives their order."""

import contextlib
from collections.abc import Iterator

from tbdash.analysis.budget.plan import BudgetPlan
from tbdash.analysis.budget.robustness import switching_cost
from tbdash.analysis.fitting.backtest import backtest, backtest_band, origins, usual_origin
from tbdash.analysis.fitting.match import match
from tbdash.analysis.fitting.verdict import verdict
from tbdash.analysis.plans.projection import Projection
from tbdash.analysis.plans.scenario import scenario
from tbdash.analysis.uncertainty.bands import bands_or_reason
from tbdash.figures.charts import fit, outlook, projection
from tbdash.figures.charts import trends as trend_charts
from tbdash.figures.text import budget as money
from tbdash.figures.text import data as data_text
from tbdash.figures.text import glossary, sentences, uncertainty
from tbdash.figures.text import key_figures as plan_text
from tbdash.figures.text import verdict as judged
from tbdash.locale import _, count, language, listing, number, percent
from tbdash.models.declaration import Model
from tbdash.models.names import in_region, lever_label, quantity_label, region_label, split
from tbdash.project.project import Project
from tbdash.project.studies import study_of
from tbdash.report import spending
from tbdash.report.blocks import Block, Bullets, Caution, Chart, Heading, Paragraph, Table, colophon
from tbdash.service import progress
from tbdash.service.errors import TbdashError


def brief(project: Project) -> list[Block]:
    blocks: list[Block] = []
    for done, section in enumerate(SECTIONS):
        with progress.stage(done / len(SECTIONS), (done + 1) / len(SECTIONS)):
            progress.report(0)
            blocks += section(project)
    return [*blocks, *_words_used(blocks), Paragraph(colophon(), "note")]


def findings(project: Project) -> Iterator[Block]:
    plan, compared = _main_plan(project), match(project)
    yield Heading(str(study_of(project).title), 0)
    yield Paragraph(_("Tuberculosis: a brief for decision makers"), "note")
    is_funded = isinstance(plan, BudgetPlan)
    lead = (
        money.sentence(project, plan)
        if isinstance(plan, BudgetPlan)
        else sentences.scenario(project, scenario(project))
    )
    yield Paragraph(lead, "lead")
    if is_funded and money.illustration(project):
        yield Caution(money.illustration(project))
    figures, remarks = plan_text.figures_for_a_report(project, plan, _main_output(project))
    if figures:
        rows = [
            [what[0].upper() + what[1:], value, ends.removeprefix(uncertainty.likely(""))]
            for value, what, ends in figures
        ]
        yield Table(_("How sure is that?"), [_("Outcome"), _("Best estimate"), _("90% range")], rows)
    if remarks:
        yield Paragraph(remarks, "note") if figures else Caution(remarks)
    points, bands = _what_it_takes(project, plan), bands_or_reason(project, plan)[0]
    if end_tb := outlook.end_tb(project, plan, bands).values():
        points.append(
            _("Against the End TB milestones. {findings}", findings=" ".join(each.reading for each in end_tb))
        )
    points.append(
        sentences.match(project, compared)
        if compared.series
        else _("This study has no data, so its numbers illustrate the model and forecast nothing.")
    )
    if possible := origins(project):
        with contextlib.suppress(TbdashError):  # the section on the evidence says why
            points[-1] += " " + judged.backtest_sentence(backtest(project, usual_origin(possible)))
    yield Bullets(points)
    if cautions := f"{judged.cautions(project)} {sentences.spent_levers(project)}".strip():
        yield Caution(cautions)


def course(project: Project) -> Iterator[Block]:
    plan = _main_plan(project)
    bands = bands_or_reason(project, plan)[0]
    end_tb = outlook.end_tb(project, plan, bands)
    yield Heading(_("Where the epidemic is going"))
    for name in dict.fromkeys([_main_output(project), *(name for name in ("incidence", "deaths") if not end_tb)]):
        yield Chart(*outlook.outcome(project, name, {_("This plan"): plan}, bands), data_text.model_source(project))
    for shown in end_tb.values():
        yield Chart(*shown, data_text.model_source(project))


def in_numbers(project: Project) -> Iterator[Block]:
    plan, epidemic = _main_plan(project), project.epidemic
    model, columns = epidemic.declaration, [_("Baseline")]
    if plan.effort:
        columns += [_("This plan"), _("Difference"), _("Change")]
    yield Heading(_("The plan in numbers") if plan.effort else _("The baseline in numbers"))
    rows = []
    for name in sorted(model.outputs, key=lambda name: not model.quantity(name).flow):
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


def efforts(project: Project) -> Iterator[Block]:
    plan, model = scenario(project), project.epidemic.declaration
    if not plan.effort or spending.leading_plan(project):
        return
    header = [
        _("Lever"),
        _("What it does"),
        _("Years to half of full effort"),
        _("{output}, end of {year:.0f}", output=_("Effort"), year=plan.time[-1] - 1),
    ]
    rows = []
    for name, u in plan.effort.items():
        pace = number(plan.half_time[name]) if name in plan.half_time else "–"
        rows.append([lever_label(model, name), _(model.levers[split(name)[0]].meaning), pace, percent(u[-1])])
    yield Heading(_("What the plan asks for"))
    yield Table(_("Pace of each lever"), header, rows, words=2)
    reading = _("0% is no added effort, and 100% the lever's ceiling.")
    if any(split(name)[1] for name in plan.effort):  # the chart would need a panel for each region
        yield Paragraph(reading, "note")
    else:
        yield Chart(
            _("Effort over time"), reading, projection.efforts(project.epidemic, plan), data_text.model_source(project)
        )


def evidence(project: Project) -> Iterator[Block]:
    compared, model, source = match(project), project.epidemic.declaration, data_text.source(project)
    if not compared.series:
        return
    yield Heading(_("Can it be trusted?"))
    for name in compared.rms_by_output:
        if name in compared.with_totals and name != "population":
            each = compared.with_totals[name]
            message = _("The model is typically {error} off.")
            if name not in compared.series:
                message = _("For the total of the regions, the model is typically {error} off.")
            reading = message.format(error=percent(each.rms, 3))
            if each.low.size:
                reading += " " + _("Bars: the data's own intervals.")
            title = _("{output}: the model against the data", output=quantity_label(model, name))
            yield Chart(title, reading, fit.against_data(model, name, compared, None), source)
    yield from _backtest(project)
    found = verdict(project)
    header = [_("The model in {year}", year=found.year), _("Value"), _("Plausible"), _("Inside?")]
    rows = [judged.check_row(model, name, check) for name, check in found.checks.items()]
    yield Table(_("Is the epidemic behind the fit plausible?"), header, rows)


def assumptions(project: Project) -> Iterator[Block]:
    epidemic, model = project.epidemic, project.epidemic.declaration
    groups = listing(sentences.mid_sentence(quantity_label(model, name)) for name in model.compartments)
    points = [_("The model follows people between these groups: {groups}.", groups=groups), judged.baseline(epidemic)]
    if epidemic.regions and epidemic.regions.linked:
        points.append(_("People move between the regions at fixed yearly rates."))
    if epidemic.seasons:
        points.append(_("The seasons of the data repeat every year."))
    if project.data.left_out:
        points.append(_("Left out of the fit: {data}.", data=listing(project.data.left_out)))
    if _main_plan(project).effort:
        points.append(sentences.meaning_of_averted())
    yield Heading(_("Assumptions"))
    yield Bullets(points)


def limits(project: Project) -> Iterator[Block]:
    yield Heading(_("What the model leaves out"))
    yield Bullets([_(each) for each in project.epidemic.declaration.leaves_out])


def sources(project: Project) -> Iterator[Block]:
    study = study_of(project)
    values = [_("Estimated from the data")] if project.fitted and project.fitted.converged else []
    values += dict.fromkeys(map(str, [*study.sources.values(), study.values_source]))
    yield Heading(_("Sources"))
    if project.data.series:
        yield Paragraph(_("Data: {source}", source=data_text.source(project)))
    yield Heading(_("Where the model's values come from"), 2)
    yield Bullets(values)


SECTIONS = (
    findings,
    course,
    in_numbers,
    efforts,
    spending.side_by_side,
    spending.budget,
    evidence,
    assumptions,
    spending.cost_assumptions,
    limits,
    sources,
)


def _main_plan(project: Project) -> Projection:
    return spending.leading_plan(project) or scenario(project)


def _main_output(project: Project) -> str:
    """As on the plan's own tab."""
    return project.control.shown_output if spending.leading_plan(project) else project.scenario.target


def _what_it_takes(project: Project, plan: Projection) -> list[str]:
    model = project.epidemic.declaration
    if isinstance(plan, BudgetPlan):
        shares = [
            f"{sentences.mid_sentence(lever_label(model, lever))} {money.money(project, spent)}"
            for lever, spent in plan.by_lever.items()
            if spent >= 1
        ]
        points = [_("In the average year the plan spends: {levers}.", levers=listing(shares))]
        points += filter(None, [money.restrictions(project, plan)])
        with contextlib.suppress(TbdashError):
            points.append(money.switch(project, switching_cost(project)))
        return points
    if not plan.effort:
        return []
    levers = dict.fromkeys(sentences.mid_sentence(lever_label(model, split(name)[0])) for name in plan.effort)
    idle = project.edit({"scenario.half_time": {}, "scenario.schedule": None})
    points = [_("The plan adds effort on {levers}.", levers=listing(levers)), sentences.scenario(idle, scenario(idle))]
    if funded := spending.plan_or_reason(project)[0]:
        points.append(
            _("Another plan, for the budget, is further down. {result}", result=money.sentence(project, funded))
        )
    return points


def _words_used(blocks: list[Block]) -> list[Block]:
    pattern, terms = glossary.in_language(language())
    text = " ".join(str(part) for block in blocks for part in vars(block).values() if not isinstance(part, dict))
    used = sorted({word.lower() for word in pattern.findall(text)})
    return [Table(_("Words used here"), [_("Word"), _("Meaning")], [terms[word] for word in used], words=2)]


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
    reading = f"{judged.backtest_sentence(result)} {judged.hindsight(project)}".strip()
    yield Chart(title, reading, trend_charts.backtest(result, band), data_text.source(project))


def _compared(model: Model, plan: Projection, name: str) -> list[str]:
    """A flow over all years, or a stock at their end."""
    if model.quantity(name).flow:
        before, after = plan.baseline_total[name], plan.scenario_total[name]
    else:
        before, after = plan.baseline[name][-1], plan.scenario[name][-1]
    if not plan.effort:
        return [count(before)]
    sign = "+" if round(after - before) > 0 else ""
    change = sign + percent(after / before - 1, 3) if before > 0 else "–"
    return [count(before), count(after), sign + count(after - before), change]
