"""Small office documents and zip files. Each shows "total due & paid" and hides "unseen"."""
import io
import struct
import zipfile

OFFICE_FILES = {
    "docx": {
        "[Content_Types].xml": "<Types>unseen</Types>",
        "word/styles.xml": "<s>unseen</s>",
        "word/document.xml": '<?xml version="1.0"?><w:document><w:p><w:r><w:t>to</w:t></w:r><w:r '
        'a="x>y"><w:t>tal d&#117;e</w:t><w:tab/>'
        "<w:instrText>unseen</w:instrText><w:t>&amp; paid</w:t></w:r></w:p></w:document>",
    },
    "xlsx": {
        "xl/worksheets/sheet1.xml": (
            "<row><c " 't="s"><v>0</v></c><c><f>unseen</f><v>4711</v></c></row>'
        ),
        "xl/sharedStrings.xml": (
            "<sst><si><r><t>total </t></r><r><t>due &amp; " "paid</t></r></si></sst>"
        ),
    },
    "pptx": {
        "ppt/slideLayouts/slideLayout1.xml": "<a:t>unseen</a:t>",
        "ppt/slides/slide2.xml": "<a:p><a:t>total\u00a0due &#x26; paid</a:t></a:p>",
    },
    "odt": {
        "mimetype": "unseen",
        "content.xml": "<text:p>total<text:s/><text:span>due</text:span> &amp; paid</text:p>",
    },
    "ods": {
        "meta.xml": "<m>unseen</m>",
        "content.xml": "<table:table-cell><text:p>total due &amp; paid</text:p></table:table-cell>",
    },
    "zip": {"a.bin": "\0unseen", "docs/notes.txt": "total due & paid\n"},
}


class Unseekable(io.BytesIO):
    """So that sizes follow the data, as in an archive that was written to a pipe."""

    def seek(self, *_):
        raise OSError


def zipped(files, method=zipfile.ZIP_DEFLATED, streamed=False):
    output = Unseekable() if streamed else io.BytesIO()
    with zipfile.ZipFile(output, "w", method) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return output.getvalue()


def workbook(cells, formats="", styles="", properties="", strings=""):
    """The members come in Excel's order, with the tables after the sheet."""
    return {
        "xl/worksheets/sheet1.xml": f"<worksheet><row>{cells}</row></worksheet>",
        "xl/styles.xml": f"<s><numFmts>{formats}</numFmts><cellXfs><xf/>{styles}</cellXfs></s>",
        "xl/workbook.xml": f"<workbook><workbookPr {properties}/></workbook>",
        "xl/sharedStrings.xml": f"<sst>{strings}</sst>",
    }


def tnef(name, data):
    """A winmail.dat with one attached file."""

    def attribute(level, number, kind, value):
        head = struct.pack("<BHHI", level, number, kind, len(value))
        return head + value + struct.pack("<H", sum(value) & 0xFFFF)

    return b"".join(
        [
            struct.pack("<IH", 0x223E9F78, 1),
            attribute(1, 0x9006, 8, struct.pack("<I", 0x10000)),
            attribute(2, 0x9002, 6, struct.pack("<HiHHI", 1, -1, 0, 0, 0)),
            attribute(2, 0x8010, 1, name.encode() + b"\0"),
            attribute(2, 0x800F, 6, data),
        ]
    )


# Starting points for the fuzzer.
RICH_FILES = [
    workbook(
        '<c s="1"><v>46380.5</v></c><c t="s"><v>0</v></c><c s="2"><v>1.5E-3</v></c>',
        '<numFmt numFmtId="164" formatCode="[$-407]d\\.m&quot;x&quot;h"/>',
        '<xf numFmtId="164"/><xf numFmtId="10"/>',
        'date1904="1"',
        "<si><t>a_x000D_<![CDATA[b]]></t></si>",
    ),
    {
        "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
        "content.xml": "<spreadsheet><table-row><table-cell value='1'><p>a<s c='2'/><note><p>b",
        "styles.xml": "<header display='false'><p>a</p></header>",
    },
    {
        "a.eml": "Subject: a\nContent-Type: multipart/mixed; boundary=b\n\n--b\n\na\n--b--\n",
        "a.ics": "BEGIN:VCALENDAR\nA:b\\,\n c\n",
        "a.xml": "<?xml version='1.0'?><!-- a --><a>&#233;</a>",
        "a.pdf": "%PDF-",
        "a.doc": b"\xd0\xcf\x11\xe0" + bytes(26) + b"\x07" + bytes(97) + b"B\0o\0o\0k\0\0",
    },
]
