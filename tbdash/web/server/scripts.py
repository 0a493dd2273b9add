"""The scripts that a browser needs, in as few bytes as we can, and kept for good."""

import gzip
import re
from functools import cache
from importlib import metadata, resources

import brotli
import flask
from dash import Dash
from flask_compress import Compress

# Dash's own loader gives up on plotly.js after 30 s, which a slow link needs. Ours, in charts.js, waits.
PLOTLY_JS = f"plotly-{metadata.version('plotly')}.min.js"
FOR_GOOD = f"public, max-age={365 * 24 * 3600}, immutable"
# A fifth of plotly.js is for maps and 3D, which we do not draw. Any version but the one tested is served whole.
TRIMMED_VERSION = b"plotly.js v4.1.1\n"
STAND_INS = {
    rb"(?<=\.exports=')var t1=Object.*?MapLibre GL JS.*?(?='\}\))": b"",
    rb"\(\(\)=>\{var e=\{\d+\(n,a,o\)\{n\.exports=\{alpha_shape:.*?dqe\.exports=i\}\)\(\)": (
        b"dqe.exports=new Proxy({},{get:()=>({})})"
    ),
}


class LeanDash(Dash):
    """Without the script for tables, which we do not use."""

    def interpolate_index(self, **parts: str) -> str:  # type: ignore[override]
        tags = [tag for tag in parts["scripts"].splitlines() if "/dash_table/" not in tag]
        return super().interpolate_index(**parts | {"scripts": "\n".join(tags)})


def add_to(server: flask.Flask) -> None:
    server.config.update(COMPRESS_ALGORITHM=["br", "gzip"], COMPRESS_BR_LEVEL=5)
    Compress(server)
    server.add_url_rule(f"/{PLOTLY_JS}", view_func=_plotly_js)
    server.after_request(_keep_assets)


def _plotly_js() -> flask.Response:
    encoding = flask.request.accept_encodings.best_match(["br", "gzip"])
    response = flask.Response(_packed(encoding) if encoding else _plotly_source(), mimetype="text/javascript")
    response.headers["Cache-Control"] = FOR_GOOD
    response.vary.add("Accept-Encoding")
    if encoding:
        response.content_encoding = encoding
    return response


def _keep_assets(response: flask.Response) -> flask.Response:
    """Dash puts the time of its last change into the address of each."""
    if "/assets/" in flask.request.path and "m" in flask.request.args and response.status_code == 200:
        response.headers["Cache-Control"] = FOR_GOOD
    return response


def _plotly_source() -> bytes:
    source = (resources.files("plotly") / "package_data" / "plotly.min.js").read_bytes()
    for unused, stand_in in STAND_INS.items() if TRIMMED_VERSION in source[:100] else ():
        source = re.sub(unused, stand_in, source, count=1, flags=re.DOTALL)
    return source


@cache
def _packed(encoding: str) -> bytes:
    return (
        bytes(brotli.compress(_plotly_source(), quality=9, lgwin=23))
        if encoding == "br"
        else gzip.compress(_plotly_source())
    )
