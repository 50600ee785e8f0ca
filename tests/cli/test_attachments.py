"""attachment_text, converters and savepart."""
import base64
import resource
import shutil
import struct
from functools import partial

from support.archives import OFFICE_FILES, workbook, zipped
from support.home import Home, Skip, delivered, has, same

ON = "attachment_text = yes\n"
SEARCH = """require ["body", "fileinto", "regex"];
if body :text :contains "total due & paid" { fileinto "Found"; }
if body :text :regex "unse+n" { fileinto "Hidden"; }"""
SAVE = (
    'require ["foreverypart", "mime", "vnd.sieve-deliver.savepart"]; '
    'foreverypart { if exists :mime "Content-Disposition" { savepart "in"; } }'
)
SAVED_LINES = {
    "quoted-printable text": ("quoted-printable", "a=\nb\nc\n", "\n", "a.patch", b"ab\nc\n"),
    "the same in CRLF mail": ("quoted-printable", "a=\nb\nc\n", "\r\n", "a.patch", b"ab\nc\n"),
    "8bit text in CRLF mail": ("8bit", "ab\nc\n", "\r\n", "a.patch", b"ab\nc\n"),
    "an encoded CR": ("quoted-printable", "a=0D\nb=0D=0A", "\n", "a.patch", b"a\r\nb\r\n"),
    "a quoted-printable PDF": ("quoted-printable", "%PDF-\n", "\n", "a.pdf", b"%PDF-\r\n"),
    "a key": ("quoted-printable", "-----BEGIN A\n", "\n", "a.asc", b"-----BEGIN A\n"),
    "base64 text": ("base64", "YQ0K\n", "\r\n", "a.txt", b"a\r\n"),
}


def attached(data, name="a", kind="application/octet-stream"):
    return (
        (
            "Subject: x\nContent-Type: multipart/mixed; boundary=b\n\n--b\n\nSee this.\n--b\n"
            f"Content-Type: {kind}\n"
            f'Content-Disposition: attachment; filename="{name}"\n'
            "Content-Transfer-Encoding: base64\n\n"
        ).encode()
        + base64.encodebytes(data)
        + b"--b--\n"
    )


def check_document(ending, method, streamed):
    same(
        delivered(
            SEARCH,
            attached(zipped(OFFICE_FILES[ending], method, streamed), f"a.{ending}"),
            settings=ON,
        ).folders(),
        ["Found"],
    )


def cases():
    for name, row in SAVED_LINES.items():
        yield f"savepart and {name}", partial(check_saved_lines, *row)
    yield from [
        (
            f"{ending}, method {method}, streamed {streamed}",
            partial(check_document, ending, method, streamed),
        )
        for ending in OFFICE_FILES
        for method in (0, 8)
        for streamed in (False, True)
    ]


def test_attachments_have_no_text_unless_asked():
    same(delivered(SEARCH, attached(zipped(OFFICE_FILES["docx"]), "a.docx")).folders(), ["INBOX"])


def test_a_document_in_a_zip_is_read():
    mail = attached(zipped({"a.docx": zipped(OFFICE_FILES["docx"])}))
    same(delivered(SEARCH, mail, settings=ON).folders(), ["Found"])


def test_a_text_without_a_type_is_read():
    mail = attached(b"total due & paid", "a.TXT")
    same(delivered(SEARCH, mail, settings=ON).folders(), ["Found"])


def test_a_bomb_is_cut_off_in_little_memory():
    home = Home(SEARCH, ON)
    assert (
        home.peak_kib(mail=attached(zipped({"a.txt": b"x" * (70 << 20) + b"total due & paid"})))
        < 8192
    )
    same(home.folders(), ["INBOX"])
    has(home.log(), "only the first 64 MiB")


def test_the_limit_holds_for_all_parts_together():
    part = attached(zipped({"a.txt": b"x" * (40 << 20)})).partition(b"See this.\n")[2]
    last = attached(zipped({"a.txt": "total due & paid"}))
    home = delivered(SEARCH, last.replace(b"See this.\n", b"\n" + 2 * part[:-6]), settings=ON)
    same(home.folders(), ["INBOX"])


def test_further_tests_do_not_use_the_limit_up():
    script = SEARCH.replace("if body", 'if allof (true, body :regex "y+") {} if body', 1)
    mail = attached(zipped({"a.txt": b"x" * (40 << 20) + b"total due & paid"}))
    same(delivered(script, mail, settings=ON).folders(), ["Found"])


def test_a_string_that_many_cells_share_ends_at_the_limit():
    files = workbook('<c t="s"><v>0</v></c>' * 200_000, strings=f"<si><t>{'a' * 300_000}</t></si>")
    home = delivered(SEARCH, attached(zipped(files)), settings=ON)
    has(home.log(), "only the first 64 MiB")
    same(home.notices(), [])


def test_packed_data_that_gives_nothing_counts_for_the_limit():
    empty_blocks = b"\0\0\0\xff\xff" * (5 << 20)
    header = struct.pack("<4sHHHIIIIHH", b"PK\3\4", 20, 0, 8, 0, 0, len(empty_blocks), 0, 1, 0)
    home = delivered(SEARCH, attached(zipped({"a.zip": header + b"a" + empty_blocks})), settings=ON)
    has(home.log(), "only the first 64 MiB")


def test_archives_nest_four_deep():
    data = b"total due & paid"
    for folder in ["Found"] * 4 + ["INBOX"]:
        data = zipped({"a": data})
        same(delivered(SEARCH, attached(data), settings=ON).folders(), [folder])


def test_a_large_workbook_is_searched_in_little_memory():
    strings = "".join(f"<si><t>entry number {n}</t></si>" for n in range(300_000))
    files = workbook("", strings=strings + "<si><t>total due &amp; paid</t></si>")
    home = Home(SEARCH, ON)
    assert home.peak_kib(mail=attached(zipped(files))) < 8192
    same(home.folders(), ["Found"])


def test_all_limits_together_need_little_memory():
    strings = "".join(f"<si><t>entry {n}</t></si>" for n in range(40_000))
    strings += "<si><t>total due &amp; paid</t></si>"
    mail = attached(zipped(workbook("", "", "<xf/>" * 70_000, strings=strings)))
    for level, parts in enumerate((490, 490, 9900)):
        head = b"a:\n" * 10_000 + b"Content-Type: multipart/mixed; boundary=%d\n\n" % level
        inner = b"--%d\nContent-Type: a/b; name=a.eml\n\n" % level + mail
        mail = head + b"--%d\n\n" % level * parts + inner + b"\n--%d--\n" % level
    home = Home(SEARCH, ON)
    assert home.peak_kib(mail=mail) < 8192
    same(home.folders(), ["Found"])


def test_a_limit_on_the_size_of_files_is_no_error():
    limit = partial(resource.setrlimit, resource.RLIMIT_FSIZE, (1 << 20, 1 << 20))
    mail = attached(zipped({"a.txt": b"total due & paid" + b"x" * (2 << 20)}))
    home = delivered(SEARCH, mail, settings=ON, preexec_fn=limit)
    same(home.folders(), ["Found"])
    same(home.notices(), [])


def test_a_signature_is_not_searched():
    mail = attached(b"-----BEGIN PGP SIGNATURE-----\nunseen", "a.asc", "application/pgp-signature")
    same(delivered(SEARCH, mail, settings=ON).folders(), ["INBOX"])


def test_an_invitation_is_unfolded_without_the_setting():
    script = 'require "body"; if body :contains "Grüße, Ann\nRoom 1" { discard; }'
    text = b"DESCRIPTION:Gr\xc3\r\n \xbc\xc3\x9fe\\\n\t, Ann\\nRoom 1\r\n"
    same(delivered(script, attached(text, "", "text/calendar; charset=utf-8")).folders(), [])


def saved(mail):
    return {path.name: path.read_bytes() for path in (delivered(SAVE, mail).path / "in").iterdir()}


def test_a_nameless_part_gets_the_ending_of_its_true_type():
    same(saved(attached(b"%PDF-", "")), {"attachment.pdf": b"%PDF-"})


def check_saved_lines(encoding, body, line_end, name, data):
    mail = f"Content-Disposition: attachment; filename={name}\nContent-Type: a/b\n"
    mail += f"Content-Transfer-Encoding: {encoding}\n\n{body}"
    same(saved(mail.replace("\n", line_end)), {name: data})


CONVERTER = ON + "convert.application/pdf = echo ran >>runs; tr x t"
PDF_MAIL = attached(b"%PDF- xoxal due & paid")


def test_a_converter_runs_once_for_two_tests():
    home = delivered(SEARCH, PDF_MAIL, settings=CONVERTER)
    same(home.folders(), ["Found"])
    same(home.read("runs"), b"ran\n")


def test_a_converter_runs_in_a_dry_run():
    has(Home(SEARCH, CONVERTER).run("-n", mail=PDF_MAIL).out, 'fileinto "Found"')


def test_a_converter_does_not_run_if_no_test_needs_the_text():
    home = delivered('if exists "x" { discard; }', attached(b"%PDF-"), settings=CONVERTER)
    assert not (home.path / "runs").exists()


def test_a_converter_that_fails_gives_no_text():
    for command in ("cat; exit 1", "cat; sleep 20"):
        home = delivered(
            SEARCH,
            attached(b"total due & paid", "a.pdf"),
            settings=f"{ON}program_timeout = 1\nconvert.application/pdf = {command}",
        )
        same(home.folders(), ["INBOX"])
        has(home.log(), "an attachment has no text")


def test_pdftotext_works_as_a_converter():
    if not shutil.which("pdftotext"):
        raise Skip("pdftotext is not installed")
    text = b"BT /F 12 Tf 20 50 Td (total d) Tj (ue & paid) Tj ET"
    pdf = (
        b"%%PDF-1.4\n1 0 obj<</Type/Catalog/Pages 2 0 R>>endobj\n"
        b"2 0 obj<</Type/Pages/Kids[3 0 R]/Count 1>>endobj\n"
        b"3 0 obj<</Type/Page/Parent 2 0 R/MediaBox[0 0 300 100]/Contents 4 0 "
        b"R/Resources<</Font<</F<</Type/Font/Subtype/Type1/BaseFont/Helvetica>>>>>>>>endobj\n"
        b"4 0 obj<</Length %d>>stream\n%s\nendstream endobj\ntrailer<</Root 1 0 R>>\n"
        % (len(text), text)
    )
    same(
        delivered(
            SEARCH,
            attached(pdf, kind="application/pdf"),
            settings=ON + "convert.application/pdf = pdftotext - -",
        ).folders(),
        ["Found"],
    )


def test_savepart_stores_the_bytes_and_never_overwrites():
    home = delivered(SAVE, attached(b"\0one\n", "bill.pdf"))
    home.deliver(mail=attached(b"two", "bill.pdf"))
    same(
        {path.name: path.read_bytes() for path in (home.path / "in").iterdir()},
        {"bill.pdf": b"\0one\n", "bill-2.pdf": b"two"},
    )
    same(home.folders(), ["INBOX"] * 2)


def test_savepart_makes_names_safe():
    for given, safe in (
        ("../../.profile", "profile"),
        ("-rf $(x)\x1b.txt", "rf _(x)_.txt"),
        ("..", "attachment"),
        ("ä" * 200 + ".pdf", "ä" * 90 + ".pdf"),
    ):
        same(
            [path.name for path in (delivered(SAVE, attached(b"x", given)).path / "in").iterdir()],
            [safe],
        )


def test_a_part_that_cannot_be_saved_keeps_the_message():
    home = Home(SAVE + " discard;")
    home.write("in", "a file is in the way")
    home.deliver(mail=attached(b"x"))
    same(home.folders(), ["INBOX"])


def test_a_deferral_takes_saved_parts_back():
    home = Home(SAVE)
    home.write("Maildir/maildirsize", "10S\n0 0\n")
    home.deliver(mail=attached(b"x"), status=75)
    same(list((home.path / "in").iterdir()), [])


def test_a_dry_run_names_the_part_and_does_not_save_it():
    home = Home(SAVE)
    has(home.run("-n", mail=attached(b"x")).out, f'savepart "{home.path}/in/a"')
    assert not (home.path / "in").exists()


def test_a_converter_runs_in_a_refilter():
    home = Home(SEARCH, ON + "convert.application/x-rot = tr a-z n-za-m")
    home.write("Maildir/cur/1:2,", attached(b"gbgny qhr & cnvq", kind="application/x-rot"))
    home.run("--refilter", "INBOX", "--apply")
    same(home.folders(), ["Found"])
