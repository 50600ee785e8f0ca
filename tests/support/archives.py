"""Small office documents and zip files. Each document shows "total due & paid" and hides "unseen"."""
import io
import zipfile

OFFICE_FILES = {
    "docx": {"[Content_Types].xml": "<Types>unseen</Types>", "word/styles.xml": "<s>unseen</s>",
             "word/document.xml": '<?xml version="1.0"?><w:document><w:p><w:r><w:t>to</w:t></w:r><w:r a="x>y"><w:t>tal d&#117;e</w:t><w:tab/>'
                                  "<w:instrText>unseen</w:instrText><w:t>&amp; paid</w:t></w:r></w:p></w:document>"},
    "xlsx": {"xl/worksheets/sheet1.xml": '<row><c t="s"><v>0</v></c><c><f>unseen</f><v>4711</v></c></row>',
             "xl/sharedStrings.xml": "<sst><si><r><t>total </t></r><r><t>due &amp; paid</t></r></si></sst>"},
    "pptx": {"ppt/slideLayouts/slideLayout1.xml": "<a:t>unseen</a:t>", "ppt/slides/slide2.xml": "<a:p><a:t>total\u00a0due &#x26; paid</a:t></a:p>"},
    "odt": {"mimetype": "unseen", "content.xml": "<text:p>total<text:s/><text:span>due</text:span> &amp; paid</text:p>"},
    "ods": {"meta.xml": "<m>unseen</m>", "content.xml": "<table:table-cell><text:p>total due &amp; paid</text:p></table:table-cell>"},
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
