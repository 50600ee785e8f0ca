"""replace, enclose and editheader. Every result is read back with Python's own parser."""
import random

from support.home import MAIL, STORED, Home, delivered, has, parse, same

REQUIRE = (
    'require ["foreverypart", "mime", "replace", "enclose", "editheader", "fileinto", '
    '"variables", "encoded-character", "ihave"];\n'
)
TEXT_PART = b"Content-Type: text/plain;\n  charset=iso-8859-1\n\nGr\xfc\xdfe  \n"
PROGRAM_PART = (
    b"Content-Type: application/x-msdownload\nContent-Transfer-Encoding: base64\n\nTVo=\n"
)
MIXED = (
    b"Return-Path: <ann@example.org>\nFrom: ann@example.org\nTo: me@example.com\nSubject: files\n"
    b"MIME-Version: 1.0\n"
    b"Content-Type: multipart/mixed; boundary=b\n\nprologue\n--b\n"
    + TEXT_PART
    + b"\n--b \n"
    + PROGRAM_PART
    + b"\n--b--\nepilogue\n"
)


def edited(commands, mail=MIXED):
    """The stored bytes, which must differ between LF and CRLF input only in their line ends."""
    home = delivered(REQUIRE + commands, mail)
    same(home.notices(), [])
    with_crlf = delivered(REQUIRE + commands, mail.replace(b"\n", b"\r\n")).message().data
    same(with_crlf.count(b"\n"), with_crlf.count(b"\r\n"))
    same(with_crlf.count(b"\n"), home.message().data.count(b"\n"))
    assert b"\r" not in home.message().data
    return home.message().data


def replacing_program(arguments):
    return edited(
        'foreverypart { if header :mime :type "content-type" "application" { replace %s; } }'
        % arguments
    )


def test_replacing_a_part_leaves_every_other_byte():
    before, after = MIXED.split(PROGRAM_PART)
    data = replacing_program('"removed"')
    assert data.startswith(before)
    assert data.endswith(after)
    same([part.get_content() for part in parse(data).iter_parts()], ["Grüße  \n", "removed"])


def test_replacement_text_cannot_break_the_structure():
    for text in (
        "--b\nContent-Type: x/y\n\n--b--\n",
        "entfernt: böse.exe",
        "x" * 2000,
        "trailing \n.\n",
        "",
    ):
        data = replacing_program(f'"{text}"')
        same([part.get_content() for part in parse(data).iter_parts()][1:], [text])
        assert max(map(len, data.split(b"\n"))) <= 998


def test_a_mime_replacement_cannot_break_the_structure():
    for body in ("--b\nx", "<p>é</p>"):
        part = list(
            parse(
                replacing_program(f':mime "Content-Type: text/html; charset=utf-8\n\n{body}"')
            ).iter_parts()
        )[1]
        same(part.get_content_type(), "text/html")
        same(part.get_content(), body)


EMPTY_PARTS = b"Content-Type: multipart/mixed; boundary=b\n\n--b\n--b\n\n--b\nA: b\n--b--\n"
REPLACE_EACH = 'foreverypart { foreverypart { replace "x"; } break; }'


def test_an_empty_part_can_be_replaced():
    data = edited(REPLACE_EACH, EMPTY_PARTS)
    same([part.get_content().strip() for part in parse(data).iter_parts()], ["x"] * 3)


def test_size_follows_the_replacement_of_empty_parts():
    size = len(edited(REPLACE_EACH, EMPTY_PARTS).partition(b"\n")[2].replace(b"\n", b"\r\n"))
    test = f" if allof (size :over {size - 1}, size :under {size + 1}) {{ discard; }}"
    same(delivered(REQUIRE + REPLACE_EACH + test, EMPTY_PARTS).folders(), [])


def test_replacing_the_message_keeps_its_other_fields():
    message = parse(
        edited(
            'replace :subject "Geändert" :from "Filter <f@example.com>" "new"; '
            'deleteheader "Original-Subject"; deleteheader "original-from";'
        )
    )
    same(message["Subject"], "Geändert")
    same(message["Original-Subject"], "files")
    same(message["From"], "Filter <f@example.com>")
    same(message["Original-From"], "ann@example.org")
    same(message["To"], "me@example.com")
    same(message.get_content_type(), "text/plain")
    same(message.get_content().strip(), "new")


def test_a_plain_replace_keeps_the_subject_and_adds_no_original_fields():
    message = parse(edited('replace "new";'))
    same(message["Subject"], "files")
    same(message["Original-Subject"], None)
    same(message["Original-From"], None)


def test_enclose_holds_the_original_octet_for_octet():
    data = edited('enclose :subject "Warnung: ü" :headers ["To", "Content-Type"] "Vorsicht: ö";')
    has(data, b"\n\n" + MIXED + b"\n--")
    message = parse(data)
    text, original = message.iter_parts()
    same(message["Subject"], "Warnung: ü")
    same(message["To"], "me@example.com")
    same(message["From"], "me@example.com")
    same(text.get_content(), "Vorsicht: ö")
    same(original.get_content_type(), "message/rfc822")
    assert message["Date"].datetime


def test_enclose_holds_a_message_without_mime_octet_for_octet():
    has(edited('enclose "x";', MAIL), b"\n\n" + MAIL + b"\n--")


def test_each_enclose_adds_a_wrapper():
    message = parse(edited('enclose "one"; enclose "two";'))
    same(
        [part.get_content() for part in message.walk() if part.get_content_type() == "text/plain"],
        ["two", "one", "Grüße  \n"],
    )
    same(message["Subject"], "files")


def test_a_redirect_leaves_the_wrapper_out():
    home = delivered(REQUIRE + 'enclose "x"; redirect "bob@example.net";', MIXED)
    same(
        home.sent()[0].data,
        b"X-Sieve-Redirected-From: me@example.com\n" + MIXED.partition(b"\n")[2],
    )


def test_added_fields_are_folded_and_encoded():
    for value in ("word " * 60 + "end", "Grüße " * 40 + "€", "x" * 1500, "short"):
        data = edited(f'addheader "X-Note" "{value}";', MAIL)
        same(parse(data)["X-Note"].strip(), value)
        assert data.isascii()
        assert data.endswith(MAIL)
        assert max(map(len, data.split(b"\n"))) <= 78


def test_a_value_cannot_start_another_field():
    for line_end in ("${hex:0a}", "${hex:0d}", "${hex:0d 0a}", "${hex:0a 0a}"):
        message = parse(edited(f'addheader :last "X-Note" "a{line_end}Bcc: x@y";', MAIL))
        same(message["Bcc"], None)
        same(message.get_content(), "A short text.\n")


def test_a_field_can_follow_an_unfinished_header():
    same(
        delivered(REQUIRE + 'addheader :last "B" "c";', b"A: b", env={"SENDER": None})
        .message()
        .data,
        b"A: b\nB: c\n",
    )


def test_each_copy_is_the_message_as_it_stood():
    home = delivered(
        'require ["editheader", "fileinto", "copy"]; fileinto :copy "A"; addheader "X" "1"; '
        'fileinto :copy "B"; deleteheader "to";'
    )
    with_field = STORED.replace(b"From:", b"X: 1\nFrom:")
    same(home.message("A").data, STORED)
    same(home.message("B").data, with_field)
    same(home.message("INBOX").data, with_field.replace(b"To: me@example.com\n", b""))


def test_after_an_error_the_inbox_gets_the_original():
    same(
        delivered(REQUIRE + 'addheader "X" "1"; replace "new"; fileinto "A"; error "no";', MIXED)
        .message()
        .data,
        MIXED,
    )


def test_size_follows_any_series_of_edits():
    edits = [
        'addheader "X" "ü";',
        'deleteheader "subject";',
        'enclose "e";',
        'replace :subject "s" "r";',
        'addheader :last "Y" "y";',
        'foreverypart { if header :mime :type "content-type" "text" { replace "t"; } }',
    ]
    chance = random.Random(1)
    for _ in range(25):
        commands = " ".join(chance.choices(edits, k=3))
        data = delivered(REQUIRE + commands, MIXED).message().data
        parse(data)
        size = len(data) + data.count(b"\n")
        same(
            delivered(
                REQUIRE
                + commands
                + f"if allof (size :over {size - 1}, size :under {size + 1}) {{ discard; }}",
                MIXED,
            ).folders(),
            [],
        )


def test_dropping_a_huge_attachment_takes_little_memory():
    home = Home(
        REQUIRE + 'foreverypart { if header :mime :type "content-type" "application" { '
        'replace "removed"; } }',
        parent="/tmp",
    )
    before, after = MIXED.split(b"TVo=\n")
    with open(home.path / "mail", "w+b") as mail:
        mail.writelines([before, *[(b"A" * 76 + b"\n") * 13000] * 200, after])
        mail.seek(0)
        assert home.peak_kib(stdin=mail) <= 8192
    same(list(parse(home.message().data).iter_parts())[1].get_content(), "removed")
