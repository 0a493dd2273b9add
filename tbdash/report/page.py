"""Blocks as one HTML page that needs nothing else, and prints well."""

import html
from base64 import b64encode
from collections.abc import Sequence

from tbdash.figures import theme
from tbdash.locale import language
from tbdash.report.charts import draw
from tbdash.report.paper import CAUTION_TINT, SHORT_TABLE, printable
from tbdash.runtime import progress
from tbdash.sections.blocks import Block, Bullets, Chart, Heading, KeyFigures, Paragraph, joined
from tbdash.sections.tables import Table

STYLE = f"""
@page {{ size: A4; margin: 16mm 20mm;
  @bottom-right {{ content: counter(page); font: 8.5pt Arial, sans-serif; color: {theme.MUTED} }} }}
html {{ font: 16px/1.45 Arial, "Liberation Sans", sans-serif; color: {theme.INK}; background: #fff }}
body {{ max-width: 48rem; margin: 3rem auto; padding: 0 1rem; overflow-wrap: break-word }}
h1 {{ font-size: 1.9rem; line-height: 1.15; margin: 0 }}
h2 {{ font-size: 1.3rem; color: {theme.ACCENT}; margin: 1.8rem 0 .5rem }}
h3, caption, figcaption b {{ font-size: 1rem; font-weight: bold; text-align: left }}
h3 {{ margin: 1rem 0 0 }}
.new-page {{ break-before: page }}
h1, h2, h3, caption {{ break-after: avoid }}
p, ul {{ margin: .5rem 0 }}
ul {{ padding-left: 1.2rem }}
li {{ margin: .25rem 0 }}
.lead {{ font-size: 1.45rem; line-height: 1.3; color: {theme.ACCENT}; margin: .9rem 0 }}
.question {{ font-size: 1.1rem; color: {theme.MUTED} }}
.figures {{ display: grid; grid-template-columns: repeat(auto-fit, minmax(11rem, 1fr)); gap: 0 1rem }}
.figures p {{ border-top: 1px solid {theme.PALE}; padding-top: .4rem; margin: .3rem 0 }}
.figures p > * {{ display: block }}
.figures b {{ font-size: 1.6rem; line-height: 1.25 }}
.note, figcaption span, small {{ font-size: .88rem; color: {theme.MUTED} }}
.caution {{ border-left: 3px solid {theme.SECOND}; background: {CAUTION_TINT}; padding: .55rem .8rem; margin: 1rem 0;
  print-color-adjust: exact }}
figure, .table {{ margin: .8rem 0 }}
figure, tr, li, .caution, .figures, .short {{ break-inside: avoid }}
figcaption > *, img {{ display: block }}
img {{ width: 100%; margin-top: .4rem }}
small {{ font-size: .78rem }}
table {{ width: 100%; border-collapse: collapse; font-size: .92rem }}
th, td {{ padding: .35rem 0 .35rem .8rem; text-align: left; vertical-align: top;
  border-bottom: 1px solid {theme.GRID} }}
th {{ color: {theme.MUTED}; border-color: {theme.PALE}; vertical-align: bottom }}
tr:has(> :nth-child(9)) > * {{ padding-left: .45rem }}
tr > :first-child {{ padding-left: 0 }}
.number {{ text-align: right }}
td.number {{ white-space: nowrap }} td.strong {{ font-weight: 600 }}
@media screen {{ .table {{ overflow-x: auto }}
  .new-page {{ border-top: 2px solid {theme.PALE}; margin-top: 3rem; padding-top: 2rem }} }}
@media print {{ html {{ font-size: 9.5pt; line-height: 1.38 }} body {{ max-width: none; margin: 0; padding: 0 }} }}
"""


def as_html(blocks: Sequence[Block]) -> bytes:
    parts = [_written(block) for block in progress.counting(blocks)]
    title = next(block.text for block in blocks if isinstance(block, Heading))
    lines = [
        f'<!doctype html>\n<html lang="{language()}">\n<head>\n<meta charset="utf-8">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        '<link rel="icon" href="data:,">',
        f"{_tag('title', title)}\n<style>{STYLE}</style>\n</head>\n<body>\n<main>",
        *parts,
        "</main>\n</body>\n</html>\n",
    ]
    return "\n".join(lines).encode()


def _written(block: Block) -> str:
    match block:
        case Heading():
            return _tag(f"h{block.level + 1}", block.text, "new-page" * block.starts_page)
        case Paragraph():
            return _tag("p", block.text, block.style)
        case Bullets():
            return f"<ul>{''.join(_tag('li', item) for item in block.items)}</ul>"
        case KeyFigures():
            cells = (
                f"<p>{_tag('b', value)}{_tag('span', what)}{_tag('small', ends)}</p>"
                for value, what, ends in (each.texts for each in block.items)
            )
            return f'<div class="figures">{"".join(cells)}</div>'
        case Table():
            return _table(block)
        case Chart():
            return _chart(block)


def _table(table: Table) -> str:
    def row(cells: Sequence[str], tag: str, at: int = -1) -> str:
        styles = (joined("number" * column.is_number, "strong" * (at in table.strong)) for column in table.columns)
        return f"<tr>{''.join(_tag(tag, *each) for each in zip(cells, styles, strict=True))}</tr>"

    body = "".join(row(each, "td", at) for at, each in enumerate(table.texts))
    caption = _tag("caption", table.title) if table.title else ""
    return (
        f'<div class="table{" short" * (len(table.rows) <= SHORT_TABLE)}"><table>{caption}'
        f"<thead>{row(table.header, 'th')}</thead><tbody>{body}</tbody>"
        "</table></div>"
    )


def _chart(chart: Chart) -> str:
    picture = b64encode(draw(chart.figure, "svg", chart.height)).decode()
    source = _tag("small", chart.footer) if chart.footer else ""
    return (
        f"<figure><figcaption>{_tag('b', chart.title)}{_tag('span', chart.reading)}</figcaption>"
        f'<img alt="{html.escape(printable(chart.title))}" src="data:image/svg+xml;base64,{picture}">{source}</figure>'
    )


def _tag(name: str, text: str, style: str = "") -> str:
    opening = f'{name} class="{style}"' if style else name
    return f"<{opening}>{html.escape(printable(text))}</{name}>"
