"""Who may ask what of the server, and what a browser may do with its replies."""

import hmac
import logging
from urllib.parse import urlsplit

import flask
from dash import Dash
from dash.exceptions import DependencyException
from werkzeug.exceptions import HTTPException

from tbdash.locale import LANGUAGES, N_, _, speaking
from tbdash.runtime import logs, settings

LARGEST_REQUEST = 30 * 10**6  # the open project, one that replaces it, and tables that wait
LOOPBACK_PORT = "TBDASH_LOOPBACK_PORT"  # in Flask's config, when the server listens for its own machine alone
PROXY_HEADERS = ("forwarded", "via", "x-forwarded-", "x-real-ip")
HEADERS = {
    "X-Content-Type-Options": "nosniff",
    "X-Frame-Options": "DENY",
    "Referrer-Policy": "same-origin",
    "Cross-Origin-Opener-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Permissions-Policy": "camera=(), geolocation=(), microphone=()",
}
# Plotly and Dash write styles into the page, and a chart becomes a picture by way of blob: and data: images.
POLICY = (
    "default-src 'self'; script-src 'self' {hashes}; style-src 'self' 'unsafe-inline'; img-src 'self' blob: data:; "
    "object-src 'none'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
)

log = logging.getLogger(__name__)


def protect(app: Dash) -> None:
    """Call it last, since the policy names the scripts that the app has by then."""
    headers = HEADERS | {"Content-Security-Policy": POLICY.format(hashes=" ".join(app.csp_hashes()))}

    def add_headers(response: flask.Response) -> flask.Response:
        response.headers.update(headers)
        if not (flask.request.headers.get("X-Forwarded-Proto") == "https" or flask.request.is_secure):
            del response.headers["Cross-Origin-Opener-Policy"]  # on plain HTTP, browsers report it as an error
        return response

    logs.hide_exception_messages()
    app._on_error = _pass_on
    app.server.config["MAX_CONTENT_LENGTH"] = LARGEST_REQUEST
    app.server.before_request(_admit)
    app.server.after_request(add_headers)
    app.server.register_error_handler(Exception, _explain)


def use_relative_addresses(app: Dash) -> None:
    """The page then works under any path that a proxy gives it."""
    dict.__setitem__(app.config, "requests_pathname_prefix", "./")  # Dash's own check wants a leading slash
    # Dash serves the page at every other path too, from where these addresses would lead astray.
    app.server.view_functions["/<path:path>"] = lambda path: flask.abort(404)


def is_operator() -> bool:
    """Whether the request comes straight from a browser on the machine of a server that is closed to others."""
    if not flask.has_request_context() or not (port := flask.current_app.config.get(LOOPBACK_PORT)):
        return False
    request = flask.request
    # A proxy need not announce itself, but the browser still tells at which address it found the page.
    own = {f"http://{name}:{port}".removesuffix(":80") for name in ("127.0.0.1", "localhost", "[::1]")}
    announced = any(name.lower().startswith(PROXY_HEADERS) for name, _value in request.headers)
    return not announced and request.origin in own


def _admit() -> flask.Response | None:
    request = flask.request
    if request.path != "/healthz" and not _knows_password():
        response = _refusal(401, N_("This dashboard needs its password. Any user name will do."))
        response.headers["WWW-Authenticate"] = 'Basic realm="tbdash", charset="UTF-8"'
        return response
    if request.method == "POST" and _is_cross_site():
        return _refusal(403, N_("This request came from another site. A proxy must pass on the Host header."))
    return None


def _knows_password() -> bool:
    if not (password := settings.password()):
        return True
    given = flask.request.authorization
    return given is not None and hmac.compare_digest((given.password or "").encode(), password.encode())


def _is_cross_site() -> bool:
    request = flask.request
    if site := request.headers.get("Sec-Fetch-Site"):  # browsers send it only over HTTPS or to their own machine
        return site != "same-origin"
    hosts = (request.host, request.headers.get("X-Forwarded-Host"))
    return request.origin is not None and urlsplit(request.origin).netloc not in hosts


def _pass_on(error: Exception) -> None:
    """Without a handler for its callbacks, Dash prints the error's message."""
    raise error


def _explain(error: Exception) -> flask.Response | HTTPException:
    if isinstance(error, HTTPException):
        return error
    if isinstance(error, DependencyException):  # a script of another version
        return _refusal(404, N_("The server could not use this request. Reload the page."))
    log.error("A request could not be answered", exc_info=error)
    # Dash takes a callback's request apart without checking it, so a malformed one ends here.
    status = 400 if flask.request.method == "POST" else 500
    return _refusal(status, N_("The server could not use this request. Reload the page."))


def _refusal(status: int, words: str) -> flask.Response:
    with speaking(flask.request.accept_languages.best_match(LANGUAGES, LANGUAGES[0])):
        return flask.Response(_(words), status, mimetype="text/plain")
