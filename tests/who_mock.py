"""Small files in WHO's form, and a local server for them. Every country is the shipped Cameroon, scaled."""

import csv
import io
import threading
import zipfile
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, HTTPServer

from tbdash.runtime import settings
from tbdash.tables import who_countries, who_files

COUNTRIES = [("Germany", "DE", "DEU", 3), ("Kenya", "KE", "KEN", 2), ("Namibia", "NA", "NAM", 1)]
COLUMNS = {"population": "e_pop_num", "incidence": "e_inc_num", "deaths": "e_mort_num", "notifications": "c_newinc"}
KINDS = {
    "estimates": "e_pop_num e_inc_num e_inc_num_lo e_inc_num_hi e_mort_num e_mort_num_lo e_mort_num_hi",
    "notifications": "c_newinc",
    "outcomes": "newrel_succ newrel_died newrel_lost",
}


def tables():
    """The rows of each data set, under their header."""
    years = {year: {"newrel_succ": 9000, "newrel_died": 400, "newrel_lost": 600} for year in range(2000, 2025)}
    with (settings.shipped("data") / "cameroon-2000-2024.csv").open() as file:
        for row in csv.DictReader(file):
            for field, ending in ("value", ""), ("low", "_lo"), ("high", "_hi"):
                years[int(row["period"])][COLUMNS[row["series"]] + ending] = int(row[field] or 0)
    return {
        kind: [["country", "iso2", "iso3", "year", *columns.split(), "g_whoregion"]]
        + [
            [*names, year, *(scale * row[column] for column in columns.split()), "AFR"]
            for *names, scale in COUNTRIES
            for year, row in years.items()
        ]
        for kind, columns in KINDS.items()
    }


def as_csv(rows):
    return "".join(",".join(map(str, row)) + "\r\n" for row in rows).encode()


def files():
    return {kind: as_csv(rows) for kind, rows in tables().items()}


def zipped(contents):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in contents.items():
            archive.writestr(name, content)
    return buffer.getvalue()


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        kind = self.path.removesuffix("?downloadformat=csv").removeprefix("/indicator/").rpartition("ds=")[2]
        good = (200, self.server.files[kind], None) if kind in self.server.files else (404, b"", None)
        status, body, length = self.server.replies.get(kind) or good
        self.send_response(status)
        if length:
            self.send_header("Content-Length", str(length))
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *_arguments):
        pass


@contextmanager
def serving():
    """`replies` replaces a data set's good reply by a status, a body and the length that is announced."""
    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        server.files, server.replies = files(), {}
        server.address = f"http://127.0.0.1:{server.server_port}/generateCSV.asp?ds="
        server.bank_address = f"http://127.0.0.1:{server.server_port}/indicator"
        threading.Thread(target=server.serve_forever, args=[0.05], daemon=True).start()
        yield server
        server.shutdown()


def countries_in(paths):
    """Read these folders and files as an update does, but store nothing."""
    return who_countries.countries(who_files.tables(paths))
