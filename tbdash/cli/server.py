"""Serving the dashboard with gunicorn, or with waitress where there is none, as on Windows."""

import contextlib
import io
import logging
import socket
from collections.abc import Callable
from ipaddress import ip_address

import ifaddr
import segno
from flask import Flask
from rich.console import Console

from tbdash.locale import _
from tbdash.runtime.errors import InputError
from tbdash.web.application import create_app
from tbdash.web.first_answers import prepare_in_background
from tbdash.web.server.access import LOOPBACK_PORT

THREADS = 8
LARGEST_BODY = 101 * 10**6  # the page sends files of up to 100 MB, for the application to refuse in its own words
VIRTUAL_INTERFACES = ("docker", "br-", "veth", "virbr", "vmnet", "vmware", "virtualbox", "hyper-v", "tun", "utun", "wg")


def run_server(host: str, port: int, workers: int, prepare: bool = False) -> None:
    # Binding here gives a plain message for a port in use, where gunicorn would try five times and log each.
    try:
        listener = socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except OSError as error:
        message = _("Cannot listen on {host}, port {port}: {reason}. Choose another with --port or --host.")
        raise InputError(message.format(host=host, port=port, reason=(error.strerror or "").split(" (")[0])) from None
    host, port = listener.getsockname()[:2]
    server = create_app().server
    server.config[LOOPBACK_PORT] = port if ip_address(host).is_loopback else None
    serve = _with_gunicorn if _has_gunicorn() else _with_waitress
    serve(server, listener, workers, lambda: announce(host, port), prepare)


def announce(host: str, port: int) -> None:
    """Prints where the dashboard is, given the IP address that it listens on."""
    listening = ip_address(host)
    own = ("127.0.0.1" if listening.version == 4 else "::1") if listening.is_unspecified else host
    print(_("tbdash is at {address} (Ctrl+C stops it)", address=_address(own, port)), flush=True)
    if listening.is_loopback:
        return
    hosts = _network_hosts(listening.version) if listening.is_unspecified else [host]
    if not hosts:
        print(_("This machine is on no network. Join one, or turn on its hotspot, and start again."), flush=True)
        return
    first, *others = (_address(each, port) for each in hosts)
    print(_("Others in the room open {address} or scan this code:", address=first), flush=True)
    code = io.StringIO()
    segno.make_qr(first).terminal(code, compact=True)
    with contextlib.suppress(UnicodeEncodeError):  # a log file may have no block characters
        Console().print(code.getvalue(), style="bright_white on black", end="")
    for other in others:
        print(_("On this machine's other network: {address}", address=other), flush=True)


def _address(host: str, port: int) -> str:
    return f"http://{f'[{host}]' if ':' in host else host}:{port}/"


def _network_hosts(version: int) -> list[str]:
    """The addresses of this machine's interfaces, the likeliest for a room first."""
    found = []
    for adapter in ifaddr.get_adapters():
        for each in adapter.ips:
            ip = ip_address(each.ip if isinstance(each.ip, str) else each.ip[0])
            if ip.version == version and not (ip.is_loopback or ip.is_link_local):
                is_virtual = adapter.nice_name.lower().startswith(VIRTUAL_INTERFACES)
                found.append((is_virtual, not str(ip).startswith("192.168."), str(ip)))
    return [host for *_rank, host in sorted(found)]


def _has_gunicorn() -> bool:
    try:
        import gunicorn.app.base  # noqa: F401
    except ImportError:
        return False
    return True


def _with_gunicorn(
    server: Flask, listener: socket.socket, workers: int, when_ready: Callable[[], None], prepare: bool
) -> None:
    from gunicorn.app.base import BaseApplication

    options = {
        "bind": f"fd://{listener.detach()}",
        "workers": workers,
        "worker_class": "gthread",
        "threads": THREADS,
        "control_socket_disable": True,
        "graceful_timeout": 3,
        "loglevel": "error",  # its warnings quote malformed requests
        "when_ready": lambda arbiter: when_ready(),
    }
    if prepare:  # in each process, since each also keeps some results of its own
        options["post_worker_init"] = lambda worker: prepare_in_background()

    class Application(BaseApplication):
        def load_config(self) -> None:
            for name, value in options.items():
                self.cfg.set(name, value)

        def load(self) -> Flask:
            return server

    Application().run()


def _with_waitress(
    server: Flask, listener: socket.socket, workers: int, when_ready: Callable[[], None], prepare: bool
) -> None:
    """One process, with the threads of all the workers."""
    from waitress import create_server

    logging.getLogger("waitress.queue").setLevel(logging.ERROR)  # it warns whenever a request has to wait
    waitress = create_server(
        server,
        sockets=[listener],
        threads=workers * THREADS,
        connection_limit=400,  # a browser holds up to six, and Windows can watch 512
        max_request_body_size=LARGEST_BODY,
        clear_untrusted_proxy_headers=False,  # they show that a visitor is not the operator
    )
    when_ready()
    if prepare:
        prepare_in_background()
    waitress.run()
