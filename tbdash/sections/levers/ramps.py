"""A scenario of levers, and what any plan of levers asks of the programme."""

from dataclasses import replace

from tbdash.analysis.levers.costing import months_undiagnosed, share_detected
from tbdash.analysis.levers.planner import RampOutcome
from tbdash.analysis.levers.ramps import by_region
from tbdash.analysis.plans.outcome import Outcome
from tbdash.figures import projection as figures
from tbdash.locale import _, count, listing, number, percent
from tbdash.models.declaration import SHARE as AS_SHARE
from tbdash.models.names import in_region, region_label, symbol
from tbdash.sections import interventions, key_figures
from tbdash.sections.blocks import Answer, Blocks, KeyFigure, joined, note, pending
from tbdash.sections.comparison import efforts_kept
from tbdash.sections.course import model_chart
from tbdash.sections.tables import COUNT, NUMBER, SHARE, Cell, Column, Format, Number, Table
from tbdash.text import money, sentences

BARELY = 0.001  # the share of the notified cases below which a change in them is not worth a number


def answer(outcome: RampOutcome) -> Answer:
    project, has_effort = outcome.project, outcome.plan.effort
    question = _("What would more effort change?") if has_effort else _("Where is the epidemic going?")
    found = with_levers(outcome, question, sentences.scenario(project, outcome.plan))
    aside = efforts_kept(project) if project.scenario.schedule else ""
    return replace(found, warning=outcome.missing, cautions=sentences.spent_levers(project), aside=aside)


def baseline_answer(outcome: RampOutcome) -> Answer:
    return replace(answer(outcome), aside=_("This model has no plans yet, so this tab shows its baseline."))


def with_levers(outcome: Outcome, question: str, headline: str, *own: KeyFigure) -> Answer:
    """Return the answer that any plan of levers has, with the key figures that are its `own`."""
    if not outcome.plan.effort:
        return Answer(question, headline, key_figures.of_the_baseline(outcome))
    project, discount = outcome.project, percent(outcome.project.costs.discount, 3)
    ends = _("If unit costs vary: {range}", range=money.money_span(project, *outcome.appraisal.cost_range))
    meaning = sentences.mid_sentence(money.net_cost(project, outcome.years[0], outcome.years[-1] + 1))
    cost = KeyFigure(outcome.net_cost, key_figures.in_money(project), _("{cost}, discounted", cost=meaning), ends)
    health = [*key_figures.cases_and_deaths(outcome, with_shares=True), key_figures.change_at_the_end(outcome)]
    words = [
        _("All amounts come on top of today's spending. The net cost includes the change in what treatment costs."),
        _("Later years are discounted by {rate} a year.", rate=discount) if project.costs.discount else "",
    ]
    if len(spent := outcome.spending.sum(axis=(1, 2))) > 1 and spent.any():
        region, share = sentences.shortened(region_label(outcome.places[spent.argmax()])), spent.max() / spent.sum()
        words.append(_("The region that gets the most is {region}: {share}.", region=region, share=percent(share)))
    unconfirmed = money.unconfirmed(project)
    return Answer(question, headline, [*health, *own, cost], unconfirmed=unconfirmed, on_the_money=joined(*words))


def terms(outcome: Outcome) -> Blocks:
    """Put the plan in a programme's terms: people, money and the case detection rate."""
    epidemic, plan = outcome.project.epidemic, outcome.plan
    if not plan.effort:
        return
    yield from interventions.reach(outcome)
    yield from found_and_notified(outcome)
    yield note(money.dearer_with_effort(outcome.project))
    if epidemic.declaration.waiting:
        shares = (share_detected(outputs)[-1] for outputs in (plan.baseline, plan.scenario))
        rows: list[list[Cell]] = [[_("Case detection rate"), *(Number(each, percent(each)) for each in shares)]]
        months, rough = [months_undiagnosed(epidemic, plan, each)[-1] for each in (False, True)], _rough()
        if len(set(map(rough.write, months))) > 1:  # they are those of the undiagnosed, which only finding shortens
            rows.append([_("Months of illness before diagnosis"), *months])
        sides = Column(_("Baseline"), rough), Column(_("This plan"), rough)
        yield Table("detection", "", [Column(_("In {year}", year=outcome.years[-1])), *sides], rows)


def found_and_notified(outcome: Outcome) -> Blocks:
    """Explain why notifications do not rise by the people whom the plan finds, if it finds any."""
    epidemic, plan = outcome.project.epidemic, outcome.plan
    totals = dict(zip(outcome.interventions, outcome.reached.sum(axis=(0, 2)), strict=True))
    finding = [name for name, lever in epidemic.declaration.levers.items() if lever.spending.diagnoses]
    found = {name: people for name, people in totals.items() if name in finding and round(people)}
    if not found or "notifications" not in plan.baseline:
        return
    change = plan.scenario_total["notifications"] - plan.baseline_total["notifications"]
    if abs(change) < BARELY * plan.baseline_total["notifications"]:
        message = _(
            "Over all its years the plan finds {people} [person|people] by {levers}, yet notified cases barely change."
        )
    elif change > 0:
        message = _(
            "Over all its years the plan finds {people} [person|people] by {levers}, and notified cases rise by "
            "{change}."
        )
    else:
        message = _(
            "Over all its years the plan finds {people} [person|people] by {levers}, yet notified cases fall by "
            "{change}."
        )
    levers = listing(sentences.mid_sentence(epidemic.label(name)) for name in found)
    yield note(
        message.format(people=count(sum(found.values())), levers=levers, change=count(abs(change))),
        _("Many of those found would have been diagnosed later anyway, and fewer people fall ill."),
    )


def pace(outcome: RampOutcome) -> Blocks:
    plan, label = outcome.plan, outcome.project.epidemic.label
    last = _("{output}, end of {year:.0f}", output=_("Effort"), year=outcome.years[-1])
    years = Column(_("Years to half of full effort"), Format(lambda half_time: number(half_time, 4)))
    columns = [Column(_("Lever")), Column(_("Name"), minor=True), years, Column(last, SHARE)]
    rows = [[label(name), name, plan.half_time.get(name), effort[-1]] for name, effort in plan.effort.items()]
    yield Table("pace", _("Pace of each lever"), columns, rows)


def effort_chart(outcome: Outcome, reading: str = "") -> Blocks:
    if outcome.plan.effort:
        figure = figures.efforts(outcome.project.epidemic, outcome.plan)
        reading = reading or sentences.meaning_of_effort()
        yield model_chart(outcome.project, "effort", _("Effort over time"), reading, figure)


def parameter_chart(outcome: Outcome) -> Blocks:
    """Draw each lever's parameter over time, in the region that the reader has chosen, or as the mean of all."""
    epidemic, words = outcome.project.epidemic, [_("Grey is the baseline, and the dotted line is full effort.")]
    region = outcome.run.viewing("region", dict.fromkeys(["", *outcome.places], ""))
    if len(outcome.places) > 1:
        words.append(f"{region_label(region)}." if region else _("These are averages of the regions."))
    reading = joined(*words, sentences.transfers(epidemic.declaration, in_words=False))
    figure = figures.ramps(epidemic, outcome.plan, region)
    yield model_chart(outcome.project, "ramps", _("What each lever changes"), reading, figure)


def what_levers_do(outcome: Outcome) -> Blocks:
    epidemic, model, rows = outcome.project.epidemic, outcome.project.epidemic.declaration, []
    ceilings = sentences.ceilings(epidemic, outcome.years[0], outcome.years[-1] + 1)
    for name, lever in model.levers.items():
        moved = model.moved_by(name)
        now = sentences.least_to_most([epidemic.value(in_region(moved, region)) for region in epidemic.places])
        unit = _(model.parameters[moved].unit) if model.parameters[moved].unit != AS_SHARE else ""
        rows.append([epidemic.label(name), _(lever.meaning), f"{symbol(moved)}: {now} → {ceilings[name]} {unit}"])
    columns = [Column(_("Lever")), Column(_("What it does")), Column(_("From today to its ceiling"), NUMBER)]
    reading = joined(sentences.transfers(model), sentences.moving_ceilings(ceilings))
    yield Table("levers", _("What the levers do"), columns, rows, reading)


def where_it_pays(outcome: Outcome) -> Blocks:
    settings, title = outcome.project.scenario, _("Where effort pays most")
    if len(outcome.places) < 2 or not settings.half_time or settings.schedule:
        return
    if not (plans := outcome.run.later(by_region, outcome.project.without_map)):
        yield from pending("where", title, outcome.run)
        return
    rows: list[list[Cell]] = [
        [region_label(region), each["cases"], each["deaths"], each["deaths_per_million"]]
        for region, each in sorted(plans.items(), key=lambda item: -item[1]["deaths"])
    ]
    columns = [Column(_("Region with the effort")), Column(_("Cases averted"), COUNT)]
    columns += [Column(_("Deaths averted"), COUNT), Column(_("Deaths averted per million of its people"), NUMBER)]
    reading = _("What this plan averts in all regions together, if only one of them follows it.")
    yield Table("where", title, columns, rows, reading)


def cost_assumptions(outcome: Outcome) -> Blocks:
    project, costs = outcome.project, outcome.project.costs
    message = _(
        "Costs and DALYs are discounted by {discount} a year; cases and deaths are not. A death counts for {years} "
        "[year|years] of life, and a year with TB for {weight}."
    )
    fields = {"years": number(costs.years_lost), "weight": number(costs.disability)}
    words = message.format(discount=percent(costs.discount, 3), **fields)
    yield note(words, money.dearer_with_effort(project), sentences.at_once(), topic=_("Method"))


def _rough() -> Format:
    return Format(lambda value: number(value, 2))
