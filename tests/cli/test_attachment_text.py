"""The text that is taken out of each kind of attachment."""

import struct
from functools import partial

from cli.test_attachments import ON, attached
from support.archives import OFFICE_FILES, workbook, zipped
from support.home import delivered, parse, same

EXTRACT = """require ["foreverypart", "extracttext", "variables", "replace"];
foreverypart { extracttext "t"; } replace "${t}|";"""
DOCX = zipped(OFFICE_FILES["docx"])
DOCX_TYPE = "application/vnd.openxmlformats-officedocument.wordprocessingml.document"
PHRASE = "total due & paid"
UNKNOWN = "application/octet-stream"
WORD_OLE = (b"\xd0\xcf\x11\xe0".ljust(30, b"\0") + struct.pack("<H", 9)).ljust(640, b"\0")
WORD_OLE += "WordDocument".encode("utf-16-le")

# Content, name, label and text.
TYPES = {
    "a docx as msword": (DOCX, "a.doc", "application/msword", PHRASE),
    "a docx as a picture": (DOCX, "a.jpg", "image/jpeg", PHRASE),
    "a docx as text": (DOCX, "a.txt", "text/plain", PHRASE),
    "a CSV as Excel": (b"a;b", "a.csv", "application/vnd.ms-excel", "a;b"),
    "a CSV named xls": (b"a;b", "a.xls", "application/vnd.ms-excel", "a;b"),
    "HTML named doc": (b"<html><p>a&amp;b", "a.doc", "application/msword", "a&b"),
    "a nameless patch": (b"+a", "", "application/x-patch", "+a"),
    "UTF-16": ("Grüße".encode("utf-16"), "", UNKNOWN, "Grüße"),
    "XML": (b"<a>b&amp;c</a>", "", "application/xml", "b&c\n<a>b&amp;c</a>"),
    "a calendar": (b"BEGIN:VCALENDAR\r\nA:b\r\n c", "", UNKNOWN, "BEGIN:VCALENDAR\nA:bc"),
    "a signed text": (b"-----BEGIN PGP SIGNED M", "", UNKNOWN, "-----BEGIN PGP SIGNED M"),
    "code with HTML in it": (b"<?php a ?><html>", "", UNKNOWN, "<?php a ?><html>"),
    "HTML that is labelled as text": (b"a<b>c", "a.html", "text/plain", "ac\na<b>c"),
    "a table without <html>": (b"<meta>a&amp;b", "a.xls", UNKNOWN, "a&b"),
    "a message after a blank line": (b"\nA: =?utf-8?q?b?=\n\nc", "a.eml", UNKNOWN, "A: b\nc"),
    "a text that only starts like a zip": (b"PK\3\4 hello", "", "text/plain", "PK\3\4 hello"),
}
# Content, name and label; the types that have a converter; and whose converter runs.
CONVERSIONS = {
    "a PDF under another label": (b"%PDF-", "", "application/x-pdf", "", "application/pdf"),
    "a PDF after junk": (b"x\n%PDF-\n1 0 obj", "", UNKNOWN, "", "application/pdf"),
    "any file without a label": (b"%PDF-", "", UNKNOWN, "", UNKNOWN),
    "a docx without a label": (DOCX, "", UNKNOWN, "application/zip", DOCX_TYPE),
    "the label's": (DOCX, "a.docx", "application/msword", DOCX_TYPE, "application/msword"),
    "a Word file without a name": (WORD_OLE, "", UNKNOWN, "", "application/msword"),
    "the content's": (b"%PDF-", "a.doc", UNKNOWN, "application/msword", "application/pdf"),
    "a PDF in a zip": (zipped({"a": "%PDF-\0"}), "", UNKNOWN, "", "application/pdf"),
    "a PDF in a message": (attached(b"%PDF-"), "a.eml", UNKNOWN, "", "application/pdf"),
}
BOX = "<w:txbxContent><w:p><w:t>box</w:t></w:p></w:txbxContent>"
PARAGRAPHS = {
    "<w:r>\n  <w:t>to</w:t>\n</w:r>\n<w:r>\n  <w:t>tal</w:t>\n</w:r>": "total",
    "<w:t>\n  to\n</w:t><w:t>tal\n  due</w:t>": "total due",
    "<wp14:pctWidth>40000</wp14:pctWidth><w:t>Datum</w:t>": "Datum",
    "<w:t><![CDATA[a <b> &amp; ]]]]></w:t>": "a <b> &amp; ]]",
    "<w:t>a<!-- <w:t>b --><?c d>e ?>f</w:t>": "af",
    "<w:t>INV</w:t><w:noBreakHyphen/><w:t>47</w:t><w:softHyphen/><w:t>11</w:t>": "INV-4711",
    "<w:t>a</w:t><w:del><w:tab/><w:delText>b</w:delText></w:del><w:t>c</w:t>": "ac",
    "<w:moveFrom><w:t>a</w:t></w:moveFrom><w:moveTo><w:t>b</w:t></w:moveTo>": "b",
    f"<w:t>a</w:t><Choice>{BOX}</Choice><Fallback>{BOX}</Fallback><w:t>b</w:t>": "ab\nbox",
    "<Choice><symEx/></Choice><Fallback><w:t>😀</w:t></Fallback>": "😀",
    "<w:ruby><w:rt><w:t>にほん</w:t></w:rt><w:t>日本</w:t></w:ruby><w:t>語</w:t>": "日本語\nにほん",
    "<w:t>R&D &unknown; &#x20ac;</w:t>": "R&D &unknown; €",
}
NUMBERS = {
    "19.989999999999998": "19.99",
    "2.0471108E7": "20471108",
    "1.25E-7": "0.000000125",
    "-1234.5000000000001": "-1234.5",
    "1234567890123456789": "1234567890123460000",
    "0.99999999999999989": "1",
    "100.0": "100",
    "-0": "0",
    "0.00120": "0.0012",
    "999999999999999.9": "1000000000000000",
    "1e": "1e",
}
# A format's ID or code, a value, and its text.
FORMATS = [
    (14, "46380", "2026-12-24"),
    (14, "1", "1900-01-01"),
    (14, "61", "1900-03-01"),
    (14, "1E9", "1000000000"),
    (22, "46380.395833333336", "2026-12-24T09:30:00"),
    (21, "0.5", "12:00:00"),
    (4, "1200.5", "1200.50"),
    (2, "3.14159", "3.14159"),
    (9, "0.07", "7%\n0.07"),
    ("[$-407]d\\.\\ mmmm\\ yyyy;@", "46380", "2026-12-24"),
    ("00000", "1234", "01234"),
    ("mmm", "46380", "2026-12-24"),
    ("[h]:mm", "1.5", "36:00:00"),
    ("[Red]0 &quot;days&quot;", "46380", "46380"),
    ("#,##0\\ \\d_m", "46380", "46380"),
    ("General", "46380", "46380"),
]
OTHER_PARTS = {
    "xl/drawings/drawing1.xml": "<from><col>3</col></from><a:p><a:t>found</a:t></a:p>",
    "word/diagrams/data1.xml": "<dgm:t><a:p><a:t>found</a:t></a:p></dgm:t>",
    "word/charts/chart1.xml": (
        "<strCache><c:v>found</c:v></strCache><numCache><c:v>7</c:v></numCache>"
    ),
    "xl/comments1.xml": "<comment><text>\n<r><t>fo</t></r>\n<r><t>und</t></r></text></comment>",
    "ppt/comments/comment1.xml": "<p:cm><p:text>found</p:text></p:cm>",
    "Word\\Footer2.XML": "<w:p><w:t>found</w:t></w:p>",
}


def text_of(data, name="a", label=UNKNOWN, settings=""):
    home = delivered(EXTRACT, attached(data, name, label), settings=ON + settings)
    return parse(home.message().data).get_content().rpartition("|")[0].rstrip("\n")


def check_type(data, name, label, text):
    same(text_of(data, name, label), text)


def check_conversion(data, name, label, other, chosen):
    settings = "".join(f"convert.{kind} = echo {kind}\n" for kind in (other, chosen) if kind)
    same(text_of(data, name, label, settings).splitlines()[-1], chosen)


def check_files(files, text):
    same(text_of(zipped(files)), text)


def check_format(code, value, text):
    custom = f'<numFmt numFmtId="170" formatCode="{code}"/>'
    style = f'<xf numFmtId="{code if isinstance(code, int) else 170}"/>'
    check_files(workbook(f'<c s="1"><v>{value}</v></c>', custom, style), text)


def test_our_reader_stands_in_for_a_converter_that_fails():
    settings = "convert.application/msword = exit 1"
    same(text_of(DOCX, "a.doc", "application/msword", settings), PHRASE)


def test_a_converter_may_give_a_zip():
    wrapped = b"junk\0" + zipped({"a.docx": DOCX})
    same(text_of(wrapped, "", "a/b", "convert.a/b = tail -c +6"), PHRASE)


def test_cells_stand_in_their_rows():
    cells = '<c t="s"><v>1</v></c><c/><c><v>5</v></c><c t="b"><v>1</v></c></row><row>'
    cells += '<c t="inlineStr"><is><t>a</t></is></c><c t="str"><f>A1</f><v>1E3</v></c>'
    strings = "<si><t>unused</t></si><si><t>Total</t><rPh><t>reading</t></rPh></si>"
    check_files(workbook(cells, strings=strings), "Total 5 TRUE\na 1E3")


def test_escapes_in_cells_are_undone():
    strings = "<si><t>a_x000D_\nb _x005F_x0041_ _xD83D__xDE00_ _x12 __x0041_</t></si>"
    check_files(workbook('<c t="s"><v>0</v></c>', strings=strings), "a\nb _x0041_ 😀 _x12 _A")


def test_a_workbook_may_count_from_1904():
    files = workbook('<c s="1"><v>44918</v></c>', "", '<xf numFmtId="14"/>', 'date1904="1"')
    check_files(files, "2026-12-24")


def test_the_strings_may_have_a_capital():
    files = workbook('<c t="s"><v>0</v></c>')
    del files["xl/sharedStrings.xml"]
    check_files({**files, "xl/SharedStrings.xml": "<si><t>Total</t></si>"}, "Total")


def test_a_folder_called_word_is_a_folder():
    check_files({"Word/a.txt": "one", "docProps/b.txt": "two"}, "one\ntwo")


def test_a_file_that_is_embedded_in_a_document_is_read():
    files = {"word/document.xml": "<p><t>own</t></p>", "word/embeddings/a.docx": DOCX}
    check_files(files, f"own\n{PHRASE}")


def test_a_stored_document_in_a_streamed_zip_ends_where_it_should():
    inner = zipped(OFFICE_FILES["docx"], 0, True)
    same(text_of(zipped({"a.docx": inner, "b.txt": "end"}, 0, True)), f"{PHRASE}\nend")


def test_an_archive_that_is_cut_off_gives_what_is_left():
    archive = zipped({"a.txt": "one", "b.txt": "two three"}, 0)
    same(text_of(archive[: archive.index(b" three")]), "one\ntwo")


def test_a_message_file_gives_its_fields_and_its_parts():
    mail = b"DKIM-Signature: a\nSubject: =?utf-8?q?=C3=A4?=\nContent-Type: message/rfc822\n\n"
    lines = text_of(mail + attached(DOCX), "").splitlines()
    kept = [line for line in lines if not line.startswith("Content-Type")]
    same(kept, ["Subject: ä", "Subject: x", "See this.", PHRASE])


def test_files_with_the_names_of_a_documents_members_make_no_document():
    files = {"word/documentation.xml": "one", "content.xml": "two", "meta.xml": "three"}
    same(set(text_of(zipped(files)).split()), {"one", "two", "three"})


def cases():
    for name, row in TYPES.items():
        yield f"the type of {name}", partial(check_type, *row)
    for name, row in CONVERSIONS.items():
        yield f"the converter: {name}", partial(check_conversion, *row)
    for xml, text in PARAGRAPHS.items():
        files = {"word/document.xml": f"<w:p>{xml}</w:p>"}
        yield f"the paragraph {xml!r}", partial(check_files, files, text)
    for value, text in NUMBERS.items():
        yield f"the number {value}", partial(check_format, 0, value, text)
    for code, value, text in FORMATS:
        yield f"{value} in format {code}", partial(check_format, code, value, text)
    for name, xml in OTHER_PARTS.items():
        files = {"word/document.xml": "<w:p/>", name: xml}
        yield f"the part {name}", partial(check_files, files, "found")
