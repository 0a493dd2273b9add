"""The Dash application: its shell, its static files and its one server callback."""

import gc
import sys
from typing import Any

from dash import ALL, ClientsideFunction, Dash, Input, Output, State, ctx, dcc, html, no_update

from tbdash.project.studies import DEFAULT_STUDY
from tbdash.runtime import settings
from tbdash.web.page import REGIONS, respond
from tbdash.web.server import access, scripts, upload
from tbdash.web.widgets.nodes import within

SWITCH_SECONDS = 0.001  # for which a job can keep the interpreter's lock from a request
INDEX = """<!DOCTYPE html>
<html lang="en">
<head>{%metas%}<title>{%title%}</title><link rel="icon" href="assets/icon.svg">{%css%}</head>
<body data-plotly="{plotly}">
<p id="loading" role="status"><b>tbdash</b> Loading… <span lang="fr">Chargement…</span>
<small>On a slow link, a first visit can take a minute.<br>
<span lang="fr">Sur une liaison lente, une première visite peut prendre une minute.</span></small></p>
<input id="file" type="file" hidden>
{%app_entry%}
<footer>{%config%}{%scripts%}{%renderer%}</footer>
</body>
</html>"""


def create_app() -> Dash:
    settings.use_one_thread_for_algebra()
    sys.setswitchinterval(SWITCH_SECONDS)
    app = scripts.LeanDash(
        __name__,
        title="tbdash",
        update_title="",
        index_string=INDEX.replace("{plotly}", scripts.PLOTLY_JS),
        assets_folder=str(settings.shipped("assets")),
        health_endpoint="healthz",
        enable_mcp=False,
    )
    scripts.add_to(app.server)
    app.server.add_url_rule("/upload", view_func=upload.receive, methods=["POST"])
    header, controls, status, activity, dimming, answer, cards, panels = (html.Div(id=region) for region in REGIONS)
    app.layout = html.Div(
        [
            dcc.Download(id="download"),
            dcc.Store(id="default", data=DEFAULT_STUDY),
            dcc.Store(id="opened"),
            dcc.Store(id="memory"),
            html.Header(header),
            html.Main(
                [
                    html.Div([status, activity, dimming, answer], id="top"),
                    html.Div(controls, id="side"),
                    html.Div([cards, panels], id="rest"),
                ]
            ),
        ]
    )
    app.clientside_callback(ClientsideFunction("tbdash", "open"), Output("opened", "data"), Input("default", "data"))
    # One callback draws everything. Dash drops its reply once a newer call is out, so a slow one never wins.
    app.callback(
        Output("memory", "data"),
        *(Output(region, "children") for region in REGIONS),
        Output("download", "data"),
        Input("opened", "data"),
        Input({"field": ALL, "kind": ALL}, "value"),
        Input({"action": ALL}, "n_clicks"),
        Input({"poll": ALL}, "n_intervals"),
        State("memory", "data"),
        prevent_initial_call=True,
    )(_draw)
    access.use_relative_addresses(app)
    access.protect(app)
    gc.freeze()  # or each full collection stops a reply for a tenth of a second, to walk through all that is imported
    return app


def _draw(opened: dict, values: list, clicks: list, polls: list, memory: dict | None) -> list[Any]:
    fields = {f"{each['id']['kind']}:{each['id']['field']}": each.get("value") for each in ctx.inputs_list[1]}
    counts = {str(each["id"]["action"]): each["value"] for each in ctx.inputs_list[2] if each.get("value")}
    taken = (memory or {}).get("clicks") or {}
    memory, regions = respond(opened, memory, fields, [name for name in counts if counts[name] != taken.get(name)])
    # A button that is not drawn again, as among results that wait for a job, keeps its count of clicks.
    drawn = [getattr(node, "id", None) for node in within(list(regions.values()))] if counts else []
    memory["clicks"] = {name: count for name, count in counts.items() if {"action": name} not in drawn}
    return [memory, *(regions.get(region, no_update) for region in (*REGIONS, "download"))]
