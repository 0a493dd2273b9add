"""Small tables of an invented place, whose cases fall by 2% a year."""

PERIODS = {1: "{year}", 4: "{year}-Q{part}", 12: "{year}-{part:02}"}


def table(per_year=1, regions=("",), first=2015):
    lines = ["series,region,period,value"]
    for size, region in enumerate(regions, 1):
        for year in range(first, 2025):
            lines.append(f"population,{region},{year},{round(size * 1e6 * 1.025 ** (year - 2015))}")
            cases = round(size * 1800 * 0.98 ** (year - 2015) / per_year)
            periods = (PERIODS[per_year].format(year=year, part=part + 1) for part in range(per_year))
            lines += [f"notifications,{region},{period},{cases}" for period in periods]
    return "\n".join(lines) + "\n"
