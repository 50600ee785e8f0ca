"""Flat OpenDocument files, from which LibreOffice makes documents in other formats."""

SPACES = {
    "office": "office:1.0",
    "text": "text:1.0",
    "table": "table:1.0",
    "style": "style:1.0",
    "number": "datastyle:1.0",
    "draw": "drawing:1.0",
    "chart": "chart:1.0",
    "presentation": "presentation:1.0",
    "svg": "svg-compatible:1.0",
    "fo": "xsl-fo-compatible:1.0",
    "of": "of:1.2",
}
BOX = (
    '<draw:frame text:anchor-type="char" svg:x="4cm" svg:y="2cm" svg:width="9cm" svg:height="2cm">'
    "<draw:text-box><text:p>%s</text:p></draw:text-box></draw:frame>"
)


def flat(kind, body, styles="", master=""):
    spaces = " ".join(
        f'xmlns:{prefix}="urn:oasis:names:tc:opendocument:xmlns:{name}"'
        for prefix, name in SPACES.items()
    )
    return (
        f'<office:document {spaces} xmlns:dc="http://purl.org/dc/elements/1.1/" '
        f'office:version="1.3" office:mimetype="application/vnd.oasis.opendocument.{kind}">'
        f"<office:automatic-styles>{styles}</office:automatic-styles>{master}"
        f"<office:body><office:{kind}>{body}</office:{kind}></office:body></office:document>"
    )


def chart(title):
    body = (
        f'<chart:chart chart:class="chart:bar"><chart:title><text:p>{title}</text:p></chart:title>'
        '<chart:plot-area><chart:series chart:values-cell-range-address="One.B1:One.B2"/>'
        "</chart:plot-area></chart:chart>"
    )
    return (
        '<draw:frame svg:x="9cm" svg:y="5cm" svg:width="9cm" svg:height="6cm">'
        f'<draw:object>{flat("chart", body)}</draw:object></draw:frame>'
    )


LETTER = flat(
    "text",
    "<text:tracked-changes><text:changed-region text:id='c'><text:deletion><office:change-info>"
    "<dc:creator>Ann</dc:creator><dc:date>2026-01-01T00:00:00</dc:date></office:change-info>"
    "<text:p>unseen</text:p></text:deletion></text:changed-region></text:tracked-changes>"
    "<text:h>Rechnung INV\u20114711</text:h>"
    '<text:p>Sehr ge<text:span text:style-name="B">ehr</text:span>te Frau Müller, 日本語 😀</text:p>'
    f"<text:p>Total {BOX % 'Words in a box'}due &amp; paid &lt;today&gt;</text:p>"
    "<text:p>Before<text:tab/>after. <text:s/>Two spaces<text:line-break/>next line</text:p>"
    "<text:p>What is <text:change text:change-id='c'/>kept</text:p>"
    "<text:p>A claim<text:note text:note-class='footnote'><text:note-citation>1"
    "</text:note-citation><text:note-body><text:p>Words in a footnote</text:p></text:note-body>"
    "</text:note> that holds</text:p>"
    "<table:table><table:table-column table:number-columns-repeated='2'/><table:table-row>"
    "<table:table-cell><text:p>Left cell</text:p></table:table-cell>"
    "<table:table-cell><text:p>19,99 €</text:p></table:table-cell></table:table-row></table:table>",
    '<style:style style:name="B" style:family="text"><style:text-properties fo:font-weight="bold"/>'
    '</style:style><style:page-layout style:name="L"/>',
    '<office:master-styles><style:master-page style:name="Standard" style:page-layout-name="L">'
    "<style:header><text:p>Words in the header</text:p></style:header>"
    "</style:master-page></office:master-styles>",
)

DASH, COLON = "<number:text>-</number:text>", "<number:text>:</number:text>"
YEAR, MONTH, DAY, HOURS, MINUTES, SECONDS = (
    f'<number:{part} number:style="long"/>'
    for part in ("year", "month", "day", "hours", "minutes", "seconds")
)
DATE, TIME = YEAR + DASH + MONTH + DASH + DAY, HOURS + COLON + MINUTES + COLON + SECONDS
DIGITS = '<number:number number:decimal-places="%d" number:min-integer-digits="1"/>'
# The first five are those that we write too, so LibreOffice's export must be the same.
FORMATS = {
    "date": ("date", DATE),
    "moment": ("date", DATE + "<number:text>T</number:text>" + TIME),
    "time": ("time", TIME),
    "money": ("number", DIGITS % 2),
    "percent": ("percentage", DIGITS % 0 + "<number:text>%</number:text>"),
    "german": ("date", "<number:text>.</number:text>".join([DAY, MONTH, YEAR])),
}
CELL_STYLES = "".join(
    f'<number:{kind}-style style:name="F{name}">{parts}</number:{kind}-style>'
    f'<style:style style:name="{name}" style:family="table-cell" style:data-style-name="F{name}"/>'
    for name, (kind, parts) in FORMATS.items()
)


def cell(value, style="Default", extra=""):
    kind = {"date": "date", "moment": "date", "german": "date", "time": "time"}.get(style, "float")
    if isinstance(value, str) and style == "Default":
        return f"<table:table-cell>{extra}<text:p>{value}</text:p></table:table-cell>"
    attribute = "value" if kind == "float" else f"{kind}-value"
    return (
        f'<table:table-cell table:style-name="{style}" office:value-type="{kind}" '
        f'office:{attribute}="{value}" {extra}/>'
    )


def workbook(rows, shapes=""):
    rows = "".join(f"<table:table-row>{''.join(row)}</table:table-row>" for row in rows)
    shapes = f"<table:shapes>{shapes}</table:shapes>" if shapes else ""
    table = f'<table:table table:name="One">{shapes}<table:table-column/>{rows}</table:table>'
    return flat("spreadsheet", table, CELL_STYLES)


COMMENT = "<office:annotation><text:p>Words in a comment</text:p></office:annotation>"
INVOICE = workbook(
    [
        [cell("Total due"), cell(19.99), cell("and paid", extra=COMMENT)],
        [cell("Customer"), cell(20471108), cell(-0.000125), cell(123456789012345)],
        [cell("Sum_x0041_"), cell(0.1 + 0.2, extra='table:formula="of:=0.1+0.2"')],
        [cell("Shipped"), cell("2026-12-24", "date"), cell("1900-03-01", "date")],
        [cell("At"), cell("2026-12-24T09:30:15", "moment"), cell("PT23H59M59S", "time")],
        [cell("Price"), cell(1200.5, "money"), cell(0.19, "percent"), cell("Grüße &amp; 😀")],
    ],
    BOX % "Words in a box" + chart("Words in a chart"),
)
GERMAN_DATES = workbook([[cell("Fällig am"), cell("2027-01-31", "german")]])
SLIDES = flat(
    "presentation",
    f"<draw:page>{BOX % 'Total due &amp; paid'}{chart('Words in a chart')}"
    f"<presentation:notes>{BOX % 'Words in the notes'}</presentation:notes></draw:page>".replace(
        "<presentation:notes><draw:frame",
        '<presentation:notes><draw:frame presentation:class="notes"',
    ),
)
