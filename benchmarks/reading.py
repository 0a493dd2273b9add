"""How the time and memory of reading a table grow with its rows, and how soon one past a limit is refused."""

import contextlib
import io
import tracemalloc
from functools import partial

import openpyxl

from benchmarks.timing import best_seconds
from tbdash.runtime.errors import InputError
from tbdash.tables.formats.grid import LARGEST_FILE, MOST_ROWS
from tbdash.tables.reading import read_table

SIZES = (20_000, 200_000)
REGIONS, INDICATORS = 50, ("TB cases notified", "Population", "Deaths", "Beds")


def dhis2_rows(count: int) -> list[list[str | int]]:
    rows: list[list[str | int]] = [["Data", "Period", "Organisation unit", "Value"]]
    for index in range(count):
        month, rest = divmod(index, REGIONS * len(INDICATORS))
        region, indicator = divmod(rest, len(INDICATORS))
        value = 100 + index % 97 + (1_000_000 + index) * (indicator == 1)
        rows.append([INDICATORS[indicator], f"{1940 + month // 12}-{month % 12 + 1:02}", f"District {region}", value])
    return rows


def as_csv(count: int) -> bytes:
    return "\n".join(",".join(map(str, row)) for row in dhis2_rows(count)).encode()


def as_workbook(count: int) -> bytes:
    book = openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet()
    for row in dhis2_rows(count):
        sheet.append(row)
    book.save(content := io.BytesIO())
    return content.getvalue()


def refuse(content: bytes) -> None:
    with contextlib.suppress(InputError):
        read_table(content, "large")
        raise AssertionError("The table was read.")


def main() -> None:
    print("| Format | Rows | File MB | Seconds | Python's peak MB |\n|---|---|---|---|---|")
    for kind, write in (("CSV", as_csv), ("xlsx", as_workbook)):
        for size in SIZES:
            content = write(size)
            (seconds,) = best_seconds(partial(read_table, content, kind), rounds=1)
            tracemalloc.start()
            read_table(content, kind)
            peak = tracemalloc.get_traced_memory()[1]
            tracemalloc.stop()
            print(f"| {kind} | {size:,} | {len(content) / 1e6:.1f} | {seconds:.2f} | {peak / 1e6:.0f} |", flush=True)
    for limit, content in (("bytes", b"1" * (LARGEST_FILE + 1)), ("rows", as_csv(MOST_ROWS + 1))):
        print(f"Too many {limit}: refused in {best_seconds(partial(refuse, content), rounds=1)[0]:.3f} s")


if __name__ == "__main__":
    main()
