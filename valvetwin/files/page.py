"""The shell, style and parts of a printable HTML page that needs no other file.

Every helper escapes the text it is given, and passes `Markup` through.
"""

from collections.abc import Iterable, Sequence

from markupsafe import Markup

INK, GREY, PALE, WASH = "#20262b", "#687179", "#b3bac0", "#eceef0"
WARNING, CRITICAL = "#a85f00", "#b3261e"
"""Colour is kept for what is abnormal."""

_STYLE = f"""
@page {{ margin: 14mm 15mm 16mm;
  @bottom-right {{ content: counter(page) " / " counter(pages); font: 8pt sans-serif }} }}
html {{ color: {INK}; background: white; font: 10pt/1.4 "Segoe UI", Helvetica, Arial, sans-serif }}
body {{ max-width: 180mm; margin: 0 auto; overflow-wrap: break-word }}
@media screen {{ html {{ font-size: 11pt }} body {{ max-width: 215mm; padding: 10mm 5mm }} }}
h1 {{ font-size: 2rem; line-height: 1.15; margin: 0 }}
h2 {{ font-size: 1.2rem; margin: 1.3rem 0 .5rem; padding-bottom: .15rem; border-bottom: 1px solid {PALE} }}
h3 {{ font-size: 1rem; margin: 0 }}
h2, h3 {{ break-after: avoid }}
p {{ margin: .3rem 0 }}
header p, footer, figcaption, .note {{ color: {GREY} }}
footer, figcaption, .note {{ font-size: .88rem }}
footer {{ margin-top: 1.5rem; break-before: avoid }}
table {{ width: 100%; margin: .4rem 0; border-collapse: collapse; font-size: .92rem }}
th, td {{ padding: .15rem .8rem .15rem 0; border-bottom: 1px solid {WASH}; text-align: left; vertical-align: top }}
th {{ color: {GREY}; font-weight: 600; border-color: {PALE} }}
tr, figure, .callout, .together {{ break-inside: avoid }}
table + table {{ margin-top: 1rem }}
figure {{ margin: .5rem 0 }}
svg {{ display: block; width: 100%; height: auto }}
dl {{ columns: 2 18rem; column-gap: 2rem; margin: 0; font-size: .92rem }}
dl div {{ display: flex; padding: .15rem 0; border-bottom: 1px solid {WASH}; break-inside: avoid }}
dt {{ flex: 0 0 33%; color: {GREY} }}
dd {{ margin: 0; min-width: 0 }}
.callout {{ margin: .6rem 0; padding: .1rem 0 .1rem .8rem; border-left: 4px solid {PALE} }}
.callout.warning {{ border-color: {WARNING} }}
.callout.critical {{ border-color: {CRITICAL} }}
.warning > h3, b.warning {{ color: {WARNING} }}
.critical > h3, b.critical {{ color: {CRITICAL} }}
"""
_SHELL = Markup("""<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{title}</title><style>{style}</style></head>
<body><header><h1>{title}</h1><p>{subtitle}</p></header>
<main>{body}</main>
<footer>{footer}</footer></body></html>
""")


def page(title: str, subtitle: str, parts: Iterable[str], footer: str) -> str:
    return str(_SHELL.format(title=title, subtitle=subtitle, style=Markup(_STYLE), body=join(parts), footer=footer))


def join(parts: Iterable[str]) -> Markup:
    return Markup("\n").join(parts)


def section(heading: str, *parts: str) -> Markup:
    """Nothing, if all its parts are empty. On paper the heading stays with the first."""
    if not (shown := [part for part in parts if part]):
        return Markup()
    opening = together(Markup("<h2>{}</h2>").format(heading), shown[0])
    return Markup("<section>{}</section>").format(join([opening, *shown[1:]]))


def together(*parts: str) -> Markup:
    """Kept on one sheet of paper."""
    return Markup('<div class="together">{}</div>').format(join(parts))


def note(text: str) -> Markup:
    return Markup('<p class="note">{}</p>').format(text)


def callout(heading: str, paragraphs: Iterable[str], tone: str = "") -> Markup:
    """`tone` is warning, critical, or nothing for grey."""
    body = join(Markup("<p>{}</p>").format(text) for text in paragraphs)
    return Markup('<div class="callout {}"><h3>{}</h3>{}</div>').format(tone, heading, body)


def strong(text: str, tone: str = "") -> Markup:
    return Markup('<b class="{}">{}</b>').format(tone, text)


def table(headings: Sequence[str], rows: Sequence[Sequence[str]], widths: Sequence[int] = ()) -> Markup:
    """`widths` are percentages, for tables that should line up with one another."""

    def line(cell: str, texts: Sequence[str]) -> Markup:
        return Markup("<tr>{}</tr>").format(join(Markup("<{0}>{1}</{0}>").format(cell, text) for text in texts))

    columns = join(Markup('<col style="width: {}%">').format(width) for width in widths)
    shape = Markup("<table>{}<thead>{}</thead><tbody>{}</tbody></table>")
    return shape.format(columns, line("th", headings), join(line("td", row) for row in rows)) if rows else Markup()


def facts(pairs: Sequence[tuple[str, str]]) -> Markup:
    """Names and values, in two columns."""
    items = join(Markup("<div><dt>{}</dt><dd>{}</dd></div>").format(*pair) for pair in pairs)
    return Markup("<dl>{}</dl>").format(items) if pairs else Markup()
