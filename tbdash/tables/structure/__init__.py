"""How a sheet is laid out: its tables, headers, footnotes and totals."""
