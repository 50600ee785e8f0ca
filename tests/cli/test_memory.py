"""The bound on memory: each command, on each of the most costly messages within the limits."""

import base64
import functools

from support.home import EMULATED, SANITIZED, USER, Home, same

MIB = 1 << 20
PARTS = 9990
TOP = f"From: ann@example.org\nTo: {USER}\nMessage-ID: <1@example.org>\n".encode()
REQUIRE = """\
require ["body", "copy", "duplicate", "editheader", "enclose", "enotify", "extracttext",
    "fileinto", "foreverypart", "include", "mime", "regex", "reject", "replace", "spamtest",
    "vacation", "variables", "virustest", "vnd.dovecot.filter", "vnd.sieve-deliver.savepart",
    "vnd.sieve-deliver.procmail"];
"""


def multipart(parts, boundary=b"b", fields=b""):
    body = b"".join(b"--%s\n%s\n" % (boundary, part) for part in parts)
    return b"%sContent-Type: multipart/mixed; boundary=%s\n\n%s--%s--\n" % (
        fields,
        boundary,
        body,
        boundary,
    )


def one_field(letter=b"a"):
    return b"Subject: " + letter * (MIB - 2000) + b"\n"


def many_fields():
    return b"Subject:a\nX-Other:b\n" * 49950


def attachment(number):
    return b"Content-Type: application/x-exe; name=%d.exe\n\nMZ" % number


def long_labels(number):
    label = b"%06d" % number
    return b'Content-Type: %s/%s; charset=%s; name="%s.exe"\n\nMZ' % (
        label * 21,
        label * 21,
        label * 6,
        label * 150,
    )


def long_boundary(number):
    return b"Content-Type: multipart/mixed; boundary=%s\n\ntext" % (b"%05d" % number * 190)


def encoded_message(text):
    fields = b"Content-Type: message/rfc822\nContent-Transfer-Encoding: base64\n\n"
    return fields + base64.encodebytes(text)


def nested(inner, depth):
    for level in range(depth):
        inner = multipart([inner], b"%03d" % level * 300)
    return inner


def attachments(count=PARTS):
    return [attachment(number) for number in range(count)]


MESSAGES = {
    "a 1 MiB field": lambda: one_field() + b"\ntext\n",
    "a 1 MiB field in Latin-1": lambda: one_field(b"\xe9") + b"\ntext\n",
    "100,000 fields": lambda: many_fields() + b"\ntext\n",
    "long types and names": lambda: multipart(map(long_labels, range(PARTS))),
    "1 MiB file names": lambda: multipart(
        [b"Content-Type: a/b; name=" + b"\xe9" * (MIB - 100) + b".exe\n\nMZ"] * 5
    ),
    "long boundaries": lambda: multipart(map(long_boundary, range(PARTS))),
    "long texts": lambda: multipart(b"\n" + b"%05d " % n * 10000 for n in range(200)),
    "1 MiB part headers": lambda: multipart(
        [many_fields() + attachment(0), one_field() + attachment(1)] * 3
    ),
    "depth 100": lambda: nested(multipart(attachments(9900)), 99),
    "encoded messages": lambda: multipart(map(encoded_message, attachments(PARTS // 2))),
    "100,000 subjects": lambda: b"Subject:a\n" * 99900 + b"\ntext\n",
    "a 1 MiB field and 10,000 parts": lambda: multipart(attachments(), fields=one_field()),
    "100,000 fields and 10,000 parts": lambda: multipart(attachments(), fields=many_fields()),
    "every limit at once": lambda: multipart(
        attachments() + [many_fields() + attachment(0), one_field(b"\xe9") + attachment(1)],
        fields=many_fields(),
    ),
}

IF_NAMED = 'if header :mime :param "name" :matches "content-type" "*.exe"'
SCRIPTS = {
    "header": 'if header :contains "subject" "x" { }',
    "captures": 'if header :matches "subject" "*" { set "s" "${1}"; }',
    "regex": 'if header :regex "subject" "(.*)x" { }',
    "address": 'if address :contains ["subject", "to"] "zz" { }',
    "body": (
        'if anyof (body :contains "zz", body :raw :contains "zz", '
        'body :content "" :regex "z+y") { }'
    ),
    "anychild": 'if header :mime :anychild :param "name" :is ["content-type", "subject"] "x" { }',
    "extracttext": 'foreverypart { extracttext "t"; }',
    "replace": 'foreverypart { %s { replace "removed ${1}"; fileinto "Held"; } }' % IF_NAMED,
    "replace with text": """foreverypart { extracttext "t";
        if not string "${t}" "" { replace "EXTERNAL ${t}"; } }""",
    "replace :mime": (
        'foreverypart { %s { replace :mime "Content-Type: text/plain; name=${1}\n\nx"; } }'
        % IF_NAMED
    ),
    "replace the message": 'replace :subject "new" "x"; if exists "x" { }',
    "savepart": (
        'foreverypart { if header :mime :param "name" "content-type" "1.exe" '
        '{ savepart "~/s"; } }'
    ),
    "addheader": 'foreverypart { %s { addheader "X-Name" "${1}"; fileinto "Held"; } }' % IF_NAMED,
    "deleteheader": (
        'fileinto "A"; deleteheader "subject"; fileinto "B"; deleteheader "x-other"; keep;'
    ),
    "enclose": 'enclose "x"; if body :contains "zz" { }',
    "enclose five times": 'enclose "x"; if exists "x" { }' * 5,
    "filter": 'filter "cat"; if anyof (exists "x", body :contains "zz") { }' * 4,
    "filter after enclose": 'enclose "x";' + 'filter "cat"; if exists "x" { }' * 4,
    "redirect": 'redirect "bob@example.net";',
    "vacation": 'vacation "away";',
    "reject": 'reject "não";',
    "notify": 'notify "mailto:bob@example.net";',
    "duplicate": 'if duplicate :header "subject" { }',
    "spamtest": 'if anyof (spamtest "5", virustest "5") { }',
    "clone": 'if body :contains "zz" { }' + 'clone { if body :contains "zz" { } keep; }' * 5,
}

RC_FILTER = ":0 fw\n| cat\n:0\n* ^Subject:.*zz\nzz/\n"
RC_FILES = {
    "rc filters": RC_FILTER * 4,
    "rc MATCH": ":0\n* ^Subject:\\/.*\n{ }\n" * 2,
    "rc copied blocks": (":0 c\n{\n" + RC_FILTER) * 3 + "}\n" * 3,
}


def bound_kib(message, command):
    """The exceptions are the manual's."""
    rewrites_header = command == "replace the message" or command.startswith(("enclose", "filter"))
    if message in ("100,000 fields and 10,000 parts", "every limit at once") or (
        message.startswith("100,000") and rewrites_header
    ):
        return 12 << 10
    return (9 if command == "rc MATCH" else 8) << 10  # MATCH is a variable of 1 MiB.


@functools.lru_cache(maxsize=2)
def mail_for(message):
    return TOP + MESSAGES[message]()


def check(home, message, command, *arguments):
    peak = home.peak_kib(*arguments, mail=mail_for(message))
    assert peak <= bound_kib(message, command), f"{peak} KiB"
    same(home.notices(), [])


def check_script(message, command):
    home = Home(REQUIRE + SCRIPTS[command], "reject = mail")
    home.add_program("cat", "exec cat")
    check(home, message, command)


def check_rc_file(message, command):
    home = Home()
    rc_file = home.write("rc", "DEFAULT=$HOME/Maildir/\n" + RC_FILES[command])
    check(home, message, command, "--procmailrc", rc_file)


def check_dry_run(message):
    check(Home(REQUIRE + SCRIPTS["replace"]), message, "dry run", "--dry-run")


def check_refilter(message):
    home = Home(REQUIRE + SCRIPTS["body"] + 'fileinto "Moved";')
    (home.make_folder() / "cur/1.host:2,").write_bytes(mail_for(message))
    check(home, message, "refilter", "--refilter", "INBOX", "--apply")


def cases():
    if SANITIZED or EMULATED:
        return
    for message in MESSAGES:
        for command in SCRIPTS:
            yield f"{command} on {message}", functools.partial(check_script, message, command)
        for command in RC_FILES:
            yield f"{command} on {message}", functools.partial(check_rc_file, message, command)
        yield f"dry run on {message}", functools.partial(check_dry_run, message)
        yield f"refilter on {message}", functools.partial(check_refilter, message)
