"""The list of studies and countries, and fetching WHO's data for the latter."""

import json
import time
from collections.abc import Callable
from itertools import groupby
from typing import Any

from tbdash.locale import N_, _
from tbdash.project.studies import DEFAULT_STUDY, recipe_of, study, study_names
from tbdash.runtime.background import jobs
from tbdash.runtime.cache import cached
from tbdash.runtime.errors import InputError
from tbdash.tables import who_store
from tbdash.tables.country_names import all_names
from tbdash.web.current_project import is_own
from tbdash.web.form import Form
from tbdash.web.server.access import is_operator
from tbdash.web.widgets.components import button, hint, notice
from tbdash.web.widgets.nodes import Node, dcc, html

OPERATOR_ONLY = N_("The operator of this server fetches and updates WHO's data, with the command “tbdash update”.")


def picker(form: Form, link: Callable[..., Node]) -> Node:
    own = {slot: title for slot, title in form.stored.items() if title}
    own |= {form.slot: str(form.study.title)} if is_own(form.slot) else {}
    entries: list[Any] = [html.H2(_("Your own studies, kept in this browser"))] if own else []
    entries += [link(html.B(title), study=slot) for slot, title in sorted(own.items(), key=lambda each: each[1])]
    for index, (title, names) in enumerate(groupby(study_names(), key=lambda name: str(study(name).group))):
        entries.append(html.H2(title))
        for name in names:
            entries.append(link([html.B(str(study(name).title)), html.Span(str(study(name).purpose))], study=name))
        if not index:
            entries.append(_countries(form))
    described = {"aria-label": _("Study"), "data-model": form.project.epidemic.model}  # for reading an upload
    return html.Details(
        [html.Summary(str(form.study.title)), html.Nav(entries, className="menu", **described)], className="picker"
    )


def update(form: Form, moment: str) -> Any:
    if not is_operator():
        raise InputError(_(OPERATOR_ONLY))
    found, year, notes = jobs.attend(_update, moment, visitor=form.visitor)
    message = _("WHO's data to {year} are stored, for {count} [country|countries]. Choose one in the list of studies.")
    return notice(" ".join([message.format(year=year, count=found), *notes]), "caution" if notes else "note")


@cached
def _update(moment: str) -> tuple[int, int, list[str]]:
    """The moment tells one request from the next, which must fetch again."""
    stored = who_store.update()
    return len(stored.by_code), stored.latest_year, who_store.notes(stored)


def _countries(form: Form) -> Node:
    if not (stored := who_store.stored()):
        words = _("Any other country can be calibrated too, once WHO's data are on the server.")
        return html.Div([hint(words), _offer(_("Fetch WHO's data"))], className="countries")
    prefix = (form.project.recipe or recipe_of(DEFAULT_STUDY)).prefix
    countries = [[prefix + code, *all_names(code, country)] for code, country in stored.by_code.items()]
    # Our script lists those that match what is typed.
    known = {"data-countries": json.dumps(countries, ensure_ascii=False), "data-none": _("No such country.")}
    words = _("Another country…")
    search = html.Label(
        [html.Span(words, className="unseen"), dcc.Input(type="search", placeholder=words, autoComplete="off")]
    )
    row = html.Div([html.Div(search, className="field"), _offer(_("Update WHO's data"))], className="countries")
    return html.Div([row, html.Div(id="matches", role="status", **known)])


def _offer(label: str) -> Node:
    return button(f"update:{time.time_ns()}", label) if is_operator() else hint(_(OPERATOR_ONLY))
