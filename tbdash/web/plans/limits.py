"""The fields for what a best plan must keep to: its budget, floors and ceilings."""

from tbdash.locale import _, editable, percent
from tbdash.project.coverage import limits
from tbdash.project.settings import UNDATED
from tbdash.web.form import Form
from tbdash.web.widgets.components import card, hint, table
from tbdash.web.widgets.nodes import Node


def budget_fields(form: Form, year: int, share: str, amount: str) -> list[Node]:
    """The fields without a year show the budget that holds in the plan's first year."""
    settings, quiet = form.project.control, year != UNDATED
    begun = [each for each in [*settings.funding, *settings.total_budget] if each <= settings.start]
    shown = year or max(begun, default=UNDATED)
    usual = "100" if year == UNDATED and shown not in settings.total_budget else ""
    currency, total = form.project.costs.shown_currency, settings.total_budget.get(shown)
    return [
        form.text(f"control.funding.{year}", share, settings.funding.get(shown), "any percent", "%", usual, quiet),
        form.text(f"control.total_budget.{year}", amount, total, "optional money", currency, quiet=quiet),
    ]


def budgets_card(form: Form) -> Node:
    settings, header = form.project.control, [_("From the year"), _("Share of today's cost"), _("Or an amount a year")]
    years = sorted({*range(settings.start, settings.until), *settings.funding, *settings.total_budget} - {UNDATED})
    rows = [[str(year), *budget_fields(form, year, *(f"{each}, {year}" for each in header[1:]))] for year in years]
    reading = _("Fill in a year in which the budget changes. It then holds until the next one that you fill in.")
    held = form.tick("control.hold_overheads", _("Keep the overheads as they are in a cut"), settings.hold_overheads)
    return card(
        "budgets",
        _("Does the budget change over the years?"),
        reading,
        table(_("The whole budget"), header, rows),
        held,
    )


def limits_card(form: Form) -> Node:
    settings, rows = form.project.control, []
    today, header = form.project.epidemic.coverage(settings.start), [_("Service"), _("Today"), _("Floor"), _("Ceiling")]
    for name, ends in limits(form.project.epidemic, settings).items():
        service, is_off = form.project.services[name], name in form.project.epidemic.switched_off
        if name in form.project.epidemic.bought and not (service.essential or is_off):
            label, fields = form.project.epidemic.label(name), []
            for end, title, level in zip(("floor", "ceiling"), header[2:], ends, strict=True):
                path, own, grey = (
                    f"control.{end}.{name}",
                    getattr(settings, end).get(name),
                    editable(round(100 * level, 1)),
                )
                if end == "ceiling" and service.cost_only and own is None:
                    fields.append(hint(_("stays at its floor")))
                else:
                    fields.append(form.text(path, f"{title}: {label}", own, "optional percent", "%", grey, quiet=True))
            rows.append([label, percent(today[name]), *fields])
    reading = _(
        "A floor above today's coverage is reached as fast as coverage can rise. To allow a hypothetical service, "
        "raise its ceiling. A floor of your own takes the place of the standard of care for that service."
    )
    return card("limits", _("Floors and ceilings"), reading, table(_("Floors and ceilings"), header, rows))
