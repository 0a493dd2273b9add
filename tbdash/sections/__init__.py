"""Results as sections. Each answers one question in blocks, which a tab, a brief, a workbook or a terminal shows."""
