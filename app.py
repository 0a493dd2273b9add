"""`python app.py` serves the dashboard, and so does `gunicorn app:server`."""

import sys

from tbdash.cli.commands import app as commands
from tbdash.web.application import create_app

if __name__ == "__main__":
    commands(["serve", *sys.argv[1:]])
else:
    app = create_app()
    server = app.server
