"""Serving the dashboard with gunicorn."""

import socket

from flask import Flask
from gunicorn.app.base import BaseApplication

from tbdash.locale import _
from tbdash.service.errors import InputError
from tbdash.web.application import create_app

THREADS = 8


def run_server(host: str, port: int, workers: int) -> None:
    # Binding here gives a plain message for a port in use, where gunicorn would try five times and log each.
    try:
        listener = socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except OSError as error:
        message = _("Cannot listen on {host}, port {port}: {reason}. Choose another with --port or --host.")
        raise InputError(message.format(host=host, port=port, reason=(error.strerror or "").split(" (")[0])) from None
    address = f"http://{f'[{host}]' if ':' in host else host}:{listener.getsockname()[1]}/"
    server = create_app().server
    options = {
        "bind": f"fd://{listener.detach()}",
        "workers": workers,
        "worker_class": "gthread",
        "threads": THREADS,
        "control_socket_disable": True,
        "graceful_timeout": 3,
        "loglevel": "warning",
        "when_ready": lambda arbiter: print(_("tbdash is at {address} (Ctrl+C stops it)", address=address), flush=True),
    }

    class Application(BaseApplication):
        def load_config(self) -> None:
            for name, value in options.items():
                self.cfg.set(name, value)

        def load(self) -> Flask:
            return server

    Application().run()
