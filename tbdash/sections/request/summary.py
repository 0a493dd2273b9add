"""A request's first page: what is asked for, what it buys, and what is lost without it."""

from tbdash.analysis.request.inputs import ABOVE, filled_in, strategic_name
from tbdash.analysis.request.planner import RequestOutcome
from tbdash.analysis.request.request import LOST
from tbdash.locale import _, count, listing, percent
from tbdash.project.project import Project
from tbdash.project.request import EXAMPLE
from tbdash.sections.blocks import Answer, Blocks, Bullets, Heading, KeyFigure, Paragraph, joined
from tbdash.sections.key_figures import averted, in_money
from tbdash.sections.request.common import line_label, targets_out_of_reach, without_care, years_text
from tbdash.sections.request.impact import ranges_of
from tbdash.sections.request.regional_targets import what_is_national
from tbdash.sections.services import changes
from tbdash.sections.services.coverage import counting
from tbdash.text.money import money, unconfirmed

MAIN_PART = 0.05


def answer(outcome: RequestOutcome) -> Answer:
    project, request = outcome.project, outcome.plan.request
    years, gap = years_text(request.grant), request.money.gap[request.in_grant].sum()
    warning, cautions = warnings(outcome)
    figures = [
        KeyFigure(request.asked, in_money(project), _("asked for, {years}", years=years)),
        _averted(outcome, "deaths", _("[death|deaths] averted by {year}"), _("[death|deaths] added by {year}")),
        _averted(outcome, "cases", _("[case|cases] averted by {year}"), _("[case|cases] added by {year}")),
        KeyFigure(gap, in_money(project), _("still missing for the strategic plan, {years}", years=years)),
    ]
    return Answer(
        question=_("What is asked for, what does it buy, and what is lost without it?"),
        headline=_headline(outcome),
        figures=figures,
        summary=joined(_above(outcome), _what_it_buys(outcome), _how_far(outcome), _against_today(outcome)),
        warning=warning,
        cautions=cautions,
        unconfirmed=unconfirmed(project),
        aside=joined(_how_far(outcome) * (round(gap) <= 0), what_is_national(outcome)),
        on_the_figures=joined(
            _("The strategic plan is “{name}”.", name=strategic_name(project, filled_in(project).strategic)),
            _("What the request averts is counted against the best plan without its money in the grant's years."),
            _("No other funder is assumed to step in, and all the money goes on as given after the grant."),
        ),
        title=_("{place}: a funding request for {years}", place="{place}", years=years),
        reader=_("An annex for reviewers."),
        in_one_line=_("The request is for {amount}.", amount=money(project, request.asked)),
    )


def warnings(outcome: RequestOutcome) -> tuple[str, str]:
    """Return what a reader must see first, and then the other cautions."""
    project, plan = outcome.project, outcome.plan
    others = without_care(outcome, plan.request.grant), changes.departures(project, plan)
    gravest = joined(_examples(outcome), _short_of_care(outcome), targets_out_of_reach(outcome))
    unsteady = changes.taken_back(project, plan, plan.request.grant[-1] + 1)
    return gravest, joined(*others, _own_floors(project), unsteady, changes.cautions(project, plan))


def _own_floors(project: Project) -> str:
    """They are set on another tab, and change what the request averts."""
    names = [name for name in project.services if name in project.control.keep or name in project.control.floor]
    message = _("Its plans keep the floors that you set for the best plan: {services}.")
    return message.format(services=changes.labels(project, names)) if names else ""


def _headline(outcome: RequestOutcome) -> str:
    request = outcome.plan.request
    fields = {"funder": request.names[request.ask], "years": years_text(request.grant)}
    if not request.asked:
        return _("Nothing is asked of “{funder}” for {years}. Give the amount that you ask for.", **fields)
    amount = money(outcome.project, request.asked)
    words = _("This request is for {amount} over {years} ({funder}).", amount=amount, **fields)
    if round(deaths := request.impact[LOST]["deaths"]) <= 0:
        return f"{words} {_('In the model, it averts no deaths beyond those that the other funders avert.')}"
    message = _("Without it, {deaths} more [person|people] would die of TB by {year}.")
    return f"{words} {message.format(deaths=count(deaths), year=request.years[-1])}"


def _averted(outcome: RequestOutcome, name: str, fewer: str, more: str) -> KeyFigure:
    value, ranges = outcome.plan.request.impact[LOST][name], ranges_of(outcome)
    ends = ranges[LOST][name] if ranges else None
    return averted(value, ends, (fewer, more), year=outcome.years[-1])


def _above(outcome: RequestOutcome) -> str:
    """Say how much is asked for above the allocation, and on which lines nearly all of it is spent."""
    project, money_of = outcome.project, outcome.plan.request.money
    if ABOVE not in money_of.funders:
        return ""
    whole = money_of.funders[ABOVE].sum()
    lines = [name for name, line in money_of.lines.items() if line.paid[ABOVE].sum() > MAIN_PART * whole]
    words = _("Of this, {amount} is above the allocation.", amount=money(project, whole))
    labels = listing(_("“{name}”", name=line_label(project, name)) for name in lines)
    return joined(words, _("It goes mainly to {services}.", services=labels) * bool(lines))


def _what_it_buys(outcome: RequestOutcome) -> str:
    needs, gaps = outcome.project.epidemic.declaration.request.needs, outcome.plan.request.gaps
    more = {name: each.request.sum() for name, each in gaps.items()}
    parts = [_(needs[name].bought, count=count(people)) for name, people in more.items() if round(people) > 0]
    return _("Over the grant, it pays for {things}.", things=listing(parts)) if parts else ""


def _how_far(outcome: RequestOutcome) -> str:
    project, request = outcome.project, outcome.plan.request
    found, grant = request.money, request.in_grant
    cost, gap = found.strategic[grant].sum(), found.gap[grant].sum()
    if round(gap) > 0:
        message = _("All funders together pay for {share} of the strategic plan, which costs {cost} in these years.")
        return message.format(share=percent(min(1 - gap / cost, 0.99)), cost=money(project, cost))
    message = _("The money already pays for the whole strategic plan in these years, and {amount} is left over.")
    return message.format(amount=money(project, (found.available - found.funded)[grant].sum()))


def _examples(outcome: RequestOutcome) -> str:
    project, words = outcome.project, []
    if filled_in(project).strategic == EXAMPLE:
        words.append(_("The strategic plan is only an example. Replace it with your own."))
    if not project.request.funders and project.costs.funders and project.costs.reported:
        year = project.costs.reported[0]
        words.append(_("The amounts are those reported for {year}. Give the real ones.", year=year))
    elif not project.request.funders:
        words.append(_("The amounts are only an example. Give the real ones."))
    return joined(*words)


def _short_of_care(outcome: RequestOutcome) -> str:
    years = outcome.plan.request.without_full_care("funded")
    message = _("Even with this request, the money cannot pay for routine care in {years}, so care falls.")
    return message.format(years=years_text(years)) if years else ""


def _against_today(outcome: RequestOutcome) -> str:
    request = outcome.plan.request
    today = request.accounts["today"].cost[request.in_grant].sum()
    less = 1 - request.money.available[request.in_grant].sum() / today if today else 0
    return _("The money is {share} less than today's coverage would cost.", share=percent(less)) * bool(less >= 0.01)


def funded_plan(outcome: RequestOutcome) -> Blocks:
    """Say what the funded plan changes in the grant's years."""
    project, moves, grant = outcome.project, outcome.appraisal.moves, outcome.plan.request.in_grant
    ways = {
        1: _("In at least one of the grant's years, it expands {services}."),
        -1: _("In at least one of the grant's years, it cuts {services}."),
    }
    moved = {way: [name for name, each in moves.items() if way in each[grant]] for way in ways}
    said = [ways[way].format(services=changes.labels(project, names)) for way, names in moved.items() if names]
    words = joined(*said) or _("In the grant's years, it keeps today's coverage.")
    yield Heading(_("What does the funded plan change against today?"), name="funded")
    yield Paragraph(joined(words, changes.circumstances(project, outcome.plan)))


def method(outcome: RequestOutcome) -> Blocks:
    yield Heading(_("How the request is worked out"))
    yield Bullets(how_it_is_computed(outcome.project))


def how_it_is_computed(project: Project) -> list[str]:
    best = _("The funded plan is the best plan for all the money. No service in it exceeds the strategic plan.")
    standard = _(
        "It keeps the floors that are set for the best plan, and the standard of care. With less money than today, "
        "that standard lets a service fall far, but not stop while there is money for it."
    )
    lifted = _("It keeps the floors that are set for the best plan, but the standard of care is lifted.")
    return [
        joined(best, standard if project.control.standard else lifted),
        _(
            "Each year's money goes first to routine care, then to the floors, and then to services that are a cost "
            "only. The rest goes where it averts most."
        ),
        counting(project),
        _(
            "The tables follow the usual shape of a Global Fund request. They were not checked against a current "
            "form, so compare them with your funder's."
        ),
    ]
