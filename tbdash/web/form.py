"""The way between the fields on a page and the project. A field is known by its kind and its path in the project."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, TypeVar

from tbdash.analysis.loading import original_of
from tbdash.analysis.plans.runner import Runner
from tbdash.locale import _
from tbdash.models.names import region_label, split
from tbdash.project.coverage import name_and_year
from tbdash.project.pasted_coverage import NOTIFIED, how_a_target_was_read, is_pasted, pasted_targets
from tbdash.project.pasted_money import is_block
from tbdash.project.project import Project
from tbdash.project.studies import Study, study_of
from tbdash.runtime.background import jobs, priority
from tbdash.runtime.cache import Cached, cached
from tbdash.runtime.errors import InputError, TbdashError
from tbdash.runtime.values import how_it_was_read, read_amount, read_year, require_known
from tbdash.sections.blocks import joined
from tbdash.tables.text.headers import words_of
from tbdash.web import funder_edits
from tbdash.web.regional_edits import slider_level, with_regions
from tbdash.web.server.upload import Upload
from tbdash.web.service_edits import edited
from tbdash.web.widgets.fields import KINDS, MONEY
from tbdash.web.widgets.nodes import Node, dcc, html

VIEW = "view."  # the path of a choice that changes only what is shown
BRIEF_PATIENCE = 0.05
MOST_BUTTONS = 2

T = TypeVar("T")


class Unfinished(Exception):
    """The user has cancelled this job."""


def _is_pasted(kind: str, typed: Any) -> bool:
    if kind == "money cell":
        return is_block(str(typed))
    return kind.endswith("cell") and is_pasted(str(typed), of_people=kind != "cell")


class Form(Runner):
    def __init__(self, project: Project, slot: str, view: dict[str, str], visitor: str, tab: str) -> None:
        super().__init__()
        self.project, self.slot, self.view, self.visitor, self.tab = project, slot, dict(view), visitor, tab
        self.stored: dict[str, str] = {}
        """The browser's slots that hold work, with the titles of the user's own studies."""
        self.shown: dict[str, Any] = {}
        """What each field on the page stands at when the user has not changed it."""
        self.refused: dict[str, tuple[Any, str]] = {}
        self.pending: list[jobs.Pending] = []
        self.cancelled: tuple[str, ...] = ()
        """The jobs that the user has stopped."""
        self.misses_results = self.is_sliding = False
        self.replaced = ""
        """It says what work a button or a paste has just replaced."""
        self.rest = 0.0
        """The seconds before the page asks again, if that is longer than usual."""
        self.meanings: dict[str, str] = {}
        """What the results say of a control, to show beside it."""
        self.mean_coverage: dict[str, float] = {}
        """Each service's coverage over all regions in the scenario's last year, to show on its slider."""
        self.at_these_costs = ""
        """The answer, to repeat beside the unit costs, which are far below it."""
        self.readings: list[str] = []
        """How the amounts and targets that were just typed were read."""
        self.upload: Upload | None = None
        self.held: tuple[Upload, ...] = ()
        self.download: dict[str, Any] | None = None

    @property
    def study(self) -> Study:
        return study_of(self.project)

    @property
    def original(self) -> Project:
        return original_of(self.project)

    @property
    def is_changed(self) -> bool:
        """Whether the project differs from its study. Outlines that stayed in the browser are no difference."""
        original, own = self.original, self.project.boundaries
        if original.boundaries and own and not own.has_outlines:
            original = original.model_copy(update={"boundaries": original.boundaries.without_outlines})
        return self.project != original

    @property
    def regions(self) -> dict[str, str]:
        """The words for each region of the regional table, if there is one, in alphabetical order."""
        labels = {name: region_label(name) for name in self.project.regions} if self.project.regional else {}
        return dict(sorted(labels.items(), key=lambda each: words_of(each[1])))

    @property
    def region(self) -> str:
        """The region that is chosen beside the tabs. It is empty for the whole country."""
        chosen = self.view.get(f"{VIEW}region", "")
        return chosen if self.project.regional and chosen in self.project.regional.regions else ""

    def replace(self, project: Project, words: str = "") -> None:
        """Set a project that takes no account of what is typed. The `words` say which work it replaces."""
        self.project, self.refused, self.replaced = project, {}, words if project != self.project else ""

    def pop_replaced(self) -> str:
        """Give the words on replaced work, once."""
        words, self.replaced = self.replaced, ""
        return words

    def in_background(self, analysis: Callable[..., T], *arguments: Any) -> T:
        """Run an analysis as a job, by default of the project. This raises `jobs.Pending` until the result is ready."""
        return self._attend(analysis, arguments)

    def _attend(self, analysis: Callable[..., T], arguments: tuple[Any, ...], **options: Any) -> T:
        function = analysis if isinstance(analysis, Cached) else cached(analysis)
        arguments = arguments or (self.project,)
        if self.cancelled and function.bind(*arguments).key in self.cancelled:
            self.misses_results = True
            raise Unfinished
        return jobs.attend(function, *arguments, visitor=self.visitor, **options)

    def later(self, analysis: Callable[..., T], *arguments: Any) -> T | None:
        """The same, for a part that the page can do without. The page is drawn again when the result is ready."""
        self.waiting = _("Computing…")
        try:
            return self._attend(analysis, arguments, patience=0 if self.pending else BRIEF_PATIENCE, is_extra=True)
        except Unfinished:
            self.waiting = _("This calculation was cancelled.")
        except jobs.Pending as pending:
            self.pending.append(pending)
        return None

    def at_rest(self, analysis: Callable[..., T], *arguments: Any) -> T | None:
        """The same, for work that the slider's next move would waste. It starts once the slider has rested."""
        if not self.is_sliding:
            return self.later(analysis, *arguments)
        self.rest = priority.slider_rest()
        self.pending.append(jobs.Pending("", None, 0))
        return None

    def take(self, typed: Mapping[str, Any]) -> None:
        """Apply the changed fields. One that is refused keeps its text, and does not hold back the others."""
        try:
            return self._apply(typed)
        except InputError:
            self.refused = {}
        for key, text in typed.items():
            try:
                self._apply({key: text})
            except InputError as error:
                self.refused[key] = (text, error.beside_field)
        if len(self.refused) < len(typed):  # what was accepted may have made room for the rest
            again, self.refused = {key: text for key, (text, _message) in self.refused.items()}, {}
            self.take(again)
        return None

    def _apply(self, typed: Mapping[str, Any]) -> None:
        changes: dict[str, Any] = {}
        readings, replaced, rate = [], self.replaced, self.project.costs.shown_rate
        for key, text in typed.items():
            kind, path = key.split(":", 1)
            require_known(kind, KINDS, _("Setting"))
            is_pasted = _is_pasted(kind, text)
            value: Any = str(text) if is_pasted else self._read(kind, path, text, "")
            if value is not None and not is_pasted:
                readings.append(self._reading(kind, str(text), value))
                value = value / rate if kind in MONEY else value  # shown in the user's currency, and held in dollars
            if path.startswith(f"{funder_edits.FUNDERS}."):
                found, words = funder_edits.changed(self.project, changes, path, value)
            else:
                found, words = self._pasted(path, value) if is_pasted else ({path: value}, "")
            changes, replaced = changes | found, words or replaced
        view = {path: str(changes.pop(path)) for path in list(changes) if path.startswith(VIEW)}
        changes, regional = with_regions(self.project, changes)
        self.project, following = edited(self.project, changes)
        self.view |= view
        self.readings += readings
        self.replaced = following or joined(replaced, regional)

    def _reading(self, kind: str, text: str, value: Any) -> str:
        if kind in (*MONEY, "people", "people cell"):
            return how_it_was_read(text, value, self.project.costs.shown_currency * (kind in MONEY))
        return how_a_target_was_read(text, value) if kind == "cell" else ""

    def _read(self, kind: str, path: str, typed: Any, label: str) -> Any:
        value, costs = KINDS[kind].read(typed, label), self.project.costs
        if kind == "coverage":
            return slider_level(self.project, path, value)
        if path == "about.title.en" and value in (name for slot, name in self.stored.items() if slot != self.slot):
            raise InputError(_("Another of your studies is already called “{name}”. Choose another name.", name=value))
        if kind not in MONEY or value is None:
            return value
        usual = costs.usual_amount(self.project.epidemic.declaration, path) * costs.shown_rate
        return read_amount(value, label, costs.shown_currency, usual)

    def _pasted(self, path: str, text: str) -> tuple[dict[str, Any], str]:
        name, year = name_and_year(path)
        service, region = split(name)
        require_known(service, [*self.project.services, NOTIFIED], _("Service"))
        return pasted_targets(self.project, text, service, read_year(year, _("Year")), region)

    def is_asked(self, name: str) -> bool:
        return self.view.get(VIEW + name) == str(True)

    def viewing(self, name: str, options: Mapping[str, str], default: str = "") -> str:
        """The option chosen for a view; else the default, or the first."""
        chosen = self.view.get(VIEW + name, "")
        return chosen if chosen in options else default or next(iter(options))

    def fold(
        self, name: str, title: str, contents: Callable[[], Sequence[Any]], opened: bool = False, when: Any = True
    ) -> Any:
        """Return a part whose contents are computed only while it is open, `when` it applies."""
        if not when:
            return None
        path = f"{VIEW}fold.{self.tab}.{name}"
        identity, state, _problem = self._field(
            path, "fold", title, self.view.get(path, "open" if opened else "closed")
        )
        body = None
        if state == "open":
            try:
                body = html.Div(contents(), className="contents")
            except TbdashError as error:
                body = html.Div(html.P(str(error), className="notice caution"), className="contents")
        summary = html.Summary(title, id=identity, value=state, disable_n_clicks=True)
        waiting = {"data-waiting": _("Computing…")}  # shown from the click until the contents arrive
        return html.Details(
            [summary, body], id=f"fold-{name}", className="fold", open=bool(body), disable_n_clicks=True, **waiting
        )

    def method(self, *paragraphs: str) -> Node:
        return self.fold("method", _("How is this computed?"), lambda: [html.P(each) for each in paragraphs])

    def text(
        self,
        path: str,
        label: str,
        value: Any,
        kind: str = "number",
        unit: str = "",
        placeholder: str = "",
        quiet: bool = False,
    ) -> Node:
        """A `quiet` field has its label for screen readers only."""
        identity, shown, problem = self._field(path, kind, label, value)
        # A text box, since a number box reads 0,25 in an English browser.
        box = dcc.Input(
            value=shown,
            id=identity,
            type="text",
            debounce=True,
            inputMode="numeric" if "year" in kind else None,
            placeholder=placeholder,
            maxLength=None if kind.endswith("cell") else {"left out": 2000, "name": 80}.get(kind, 40),
        )
        name = html.Span(label, className="unseen" if quiet else "name")
        row = html.Label([name, box, html.Span(unit, className="unit") if unit else None])
        return html.Div([row, problem], className="field refused" if problem else "field")

    def lines(self, path: str, label: str, text: str, placeholder: str, longest: int = 20_000) -> Node:
        identity, shown, problem = self._field(path, "lines", label, text)
        box = dcc.Textarea(value=shown, id=identity, placeholder=placeholder, maxLength=longest, spellCheck=False)
        return html.Div([html.Label([html.Span(label, className="unseen"), box]), problem], className="field lines")

    def slider(self, path: str, label: str, value: Any, kind: str, stops: int = 0) -> Node:
        identity, shown, _problem = self._field(path, kind, label, value)
        track = dcc.Input(value=shown, id=identity, type="range", min=0, max=(stops or KINDS[kind].stops) - 1, step=1)
        return html.Label([html.Span(label, className="unseen"), track], className="slider")

    def choice(self, path: str, label: str, value: str, options: Mapping[str, str], inline: bool = False) -> Node:
        identity, shown, problem = self._field(path, "choice", label, value)
        buttons = dcc.RadioItems(
            options=[{"value": key, "label": words} for key, words in options.items()], value=shown, id=identity
        )
        legend = html.Legend(label, className="unseen" if inline else "name")
        return html.Fieldset([legend, buttons, problem], className="choice inline" if inline else "choice")

    def select(self, path: str, label: str, value: str, options: Mapping[str, str], quiet: bool = False) -> Node:
        identity, shown, problem = self._field(path, "choice", label, value)
        # The browser's own menu works with screen readers and on phones. Our script reports its value.
        entries = [html.Option(words, value=key) for key, words in options.items()]
        menu = html.Select(entries, id=identity, value=shown, disable_n_clicks=True)
        name = html.Span(label, className="unseen" if quiet else "name")
        return html.Div([html.Label([name, menu]), problem], className="select")

    def switch(self, name: str, label: str, options: Mapping[str, str]) -> Node | None:
        """Chooses between views."""
        if len(options) < 2:
            return None
        if len(options) > MOST_BUTTONS:
            return self.select(VIEW + name, label, self.viewing(name, options), options, quiet=True)
        return self.choice(VIEW + name, label, self.viewing(name, options), options, inline=True)

    def tick(self, path: str, label: str, ticked: bool) -> Node:
        identity, shown, problem = self._field(path, "tick", label, ticked)
        return html.Div(
            [dcc.Checklist(options=[{"value": "on", "label": label}], value=shown, id=identity), problem],
            className="tick",
        )

    def ticks(self, path: str, label: str, ticked: Sequence[str], options: Mapping[str, str]) -> Node:
        """Return many tick boxes as one field, which keeps each request small."""
        identity, shown, _problem = self._field(path, "ticks", label, ticked)
        entries = [{"value": key, "label": words} for key, words in options.items()]
        boxes = dcc.Checklist(options=entries, value=shown, id=identity)
        return html.Fieldset([html.Legend(label, className="unseen"), boxes], className="choice many")

    def _field(self, path: str, kind: str, label: str, value: Any) -> tuple[dict[str, str], Any, Node | None]:
        key, identity = f"{kind}:{path}", {"field": path, "kind": kind}
        self.shown[key] = KINDS[kind].show(value * self.project.costs.shown_rate if kind in MONEY and value else value)
        if key not in self.refused:
            return identity, self.shown[key], None
        typed, message = self.refused[key]
        try:
            if _is_pasted(kind, typed):  # which a box cannot show
                typed = self.shown[key]
            self._read(kind, path, typed, label)  # again, now that the label is known
        except InputError as error:
            message = str(error)
        return identity, typed, html.P(message, className="problem", role="alert")
