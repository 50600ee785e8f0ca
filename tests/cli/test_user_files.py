"""Scripts and lists as people save them."""
from functools import partial

from support.home import MAIL, Home, delivered, has, parse, same

# Each lists ann@example.org and bob@example.net, and the number is that of a line without use.
BOOKS = {
    "plain": ("# friends\nAnn <ann@example.org>\nbob@example.net # Bob\nCarl Meier\n", 4),
    "several on a line": ('ann@example.org, "B., Bob" <bob@example.net>; ann@example.org\n', None),
    "commas": (
        'Name,E-mail 1 - Value,Notes\n"A, Ann",ann@example.org,"knows\neve@example.com"\nCarl,,\n'
        ',,\nBob,"bob@example.net ::: ann@example.org",\n',
        4,
    ),
    "semicolons and a title": (
        "sep=;\nKontakte\nName;E-Mail-Adresse\nAnn Müller;ann@example.org\nBob;'bob@example.net'\n",
        None,
    ),
    "tabs in another language": (
        "Nimi\tOsoite\nAnn\tann@example.org\nBob\tmailto:bob@example.net\n",
        None,
    ),
    "bars without a header": ("Ann|ann@example.org\nBob|bob@example.net\n", None),
    "one column": ('Email\n"ann@example.org"\nbob@example.net\u00a0\n', None),
    "vCard": (
        "BEGIN:VCARD\nFN:Ann\nitem1.EMAIL;TYPE=HOME:ann@exam\n ple.org\nNOTE:eve@example.com\n"
        "EMAIL:none\nEND:VCARD\nBEGIN:VCARD\nemail:bob@example.net\nEND:VCARD\n",
        6,
    ),
    "mutt": (
        "alias ann Ann <ann@example.org>\n"
        "alias -group x both ann@example.org, bob@example.net (Bob)\nalias team ann, bob\n",
        3,
    ),
    "LDIF": (
        "dn: cn=Ann,mail=ann@example.org\nmail: ann@example.org\n"
        "mozillaSecondEmail: bob@example.net\n",
        None,
    ),
    "abook": (
        "[format]\nprogram=abook\n[0]\nname=Ann\nemail=ann@example.org,bob@example.net\n",
        None,
    ),
}
LISTED = (
    'require ["extlists", "fileinto"]; if header :list "from" "file:~/book" { fileinto "Known"; }'
)


def is_listed(home, author):
    return 'fileinto "Known"' in home.run("-n", mail=f"From: {author}\n\n").out


def check_book(data, unused_line):
    home = Home(LISTED)
    home.write("book", data)
    assert is_listed(home, "Ann <ANN@example.org>")
    assert is_listed(home, "x@y.z, bob@example.net")
    assert not is_listed(home, '"ann@example.org" <eve@example.com>')
    report = home.run("--check")
    same(report.out, f"{home.path}/book has 2 entries\n")
    same(report.err.count("warning:"), unused_line is not None)
    has(report.err, f"book:{unused_line}: " if unused_line else "")


def test_a_list_can_hold_whole_domains():
    home = Home(LISTED)
    home.write("book", "@example.org\n*@example.net\nann*@example.com\n")
    assert is_listed(home, "ann@example.org")
    assert is_listed(home, "ann@Example.NET")
    assert not is_listed(home, "ann@sub.example.org")
    assert not is_listed(home, "ann@example.com")
    has(home.run("--check").err, "book:3: ")


def test_a_list_of_other_texts_stays_as_it_is():
    home = Home(
        'require ["extlists", "fileinto"]; '
        'if header :list "subject" "file:~/book" { fileinto "Known"; }'
    )
    subjects = ("Mail delivery failed", "Re: one, two", "Meet @ noon", "Mail from ann@example.org")
    home.write("book", "\n".join(subjects))

    def is_known(subject):
        return '"Known"' in home.run("-n", mail=f"Subject: {subject}\n\n").out

    same([subject for subject in subjects if not is_known(subject)], [])
    assert not is_known("Hi <ann@example.org>")


def test_a_script_in_windows_1252_matches_with_a_warning():
    script = (
        'require ["body", "fileinto", "regex"]; if allof (header :regex "subject" "^Grüße €$", '
        'body :raw :contains "für") { fileinto "Büro"; }'
    )
    for body in ("für".encode(), "für".encode("cp1252")):
        home = delivered(script.encode("cp1252"), "Subject: Grüße €\n\n".encode() + body)
        same(home.folders(), ["Büro"])
    has(home.run("--check").err, "read as Windows-1252")


def test_an_entity_that_names_its_charset_keeps_its_bytes():
    script = (
        'require "vacation"; vacation :subject "Grüße" :mime "Content-Type: text/plain; '
        'charset=iso-8859-1\n\nGrüße";'
    )
    reply = parse(delivered(script.encode("cp1252"), MAIL).sent()[0].data)
    same(reply["Subject"], "Grüße")
    same(reply.get_content().strip(), "Grüße")


def cases():
    for name, (text, unused_line) in BOOKS.items():
        for encoding, data in {
            "UTF-8": text.encode(),
            "Windows-1252 with CRLF": text.replace("\n", "\r\n").encode("cp1252"),
            "UTF-16": text.encode("utf-16"),
        }.items():
            yield f"a list as {name}, in {encoding}", partial(check_book, data, unused_line)
