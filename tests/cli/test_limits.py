"""Every limit from both sides. Past it, the mail is in the inbox and the log says why."""
import resource
from functools import partial

from support.home import EMULATED, MAIL, SANITIZED, STORED, Home, delivered, has, same

REQUIRE = (
    'require ["fileinto", "variables", "body", "regex", "include", "enotify", "foreverypart", '
    '"extlists", "enclose"];\n'
)
DONE = 'fileinto "Done";'
BODY_TEST = 'if body :contains "x" { }'


def script(text):
    return {"script": text}


def nested_mail(depth):
    return (
        b"".join(
            b"Content-Type: multipart/mixed; boundary=%d\n\n--%d\n" % (i, i) for i in range(depth)
        )
        + b"\nend\n"
    )


def header_of(size):
    return b"A: " + b"b" * (size - 4) + b"\n\nbody"


def include_chain(depth):
    files = {f"sieve/{i}.sieve": f'require "include"; include "{i + 1}";' for i in range(1, depth)}
    return {"script": 'include "1";', "files": {**files, f"sieve/{depth}.sieve": ""}}


def doubled(count):
    return 'set "a" "' + "x" * 65536 + '"; if string "' + "${a}" * count + '" "" { }'


# Name, the largest amount that works, a function from an amount to a delivery, and the error.
LIMITS = [
    (
        "script size",
        4 << 20,
        lambda n: script("#" * (n - len(REQUIRE + DONE) - 1) + "\n"),
        "larger than 4 MiB",
    ),
    ("nested blocks", 64, lambda n: script("if true {" * n + "}" * n), "blocks nest deeper"),
    ("nested tests", 64, lambda n: script("if " + "not " * n + "true { }"), "tests nest deeper"),
    ("include depth", 16, include_chain, "includes nest deeper"),
    (
        "includes",
        255,
        lambda n: {
            "script": "".join(f'include "{i}";' for i in range(n)),
            "files": {f"sieve/{i}.sieve": "" for i in range(n)},
        },
        "included scripts",
    ),
    (
        "variables",
        1024,
        lambda n: script("".join(f'set "v{i}" "";' for i in range(n))),
        "more than 1024 variables",
    ),
    ("variable size", 65536, lambda n: script(f'set "a" "{"x" * n}";'), "at most 64 KiB"),
    ("expansion", 16, lambda n: script(doubled(n)), "more than 1 MiB"),
    ("match variables", 99, lambda n: script(f'set "a" "${{{n}}}";'), "match variables end"),
    (
        "actions",
        1024,
        lambda n: script("".join(f'fileinto "f{i}";' for i in range(n - 1))),
        "more than 1024 actions",
    ),
    (
        "redirects",
        32,
        lambda n: script("".join(f'redirect "u{i}@example.net";' for i in range(n))),
        "more than 32 redirects",
    ),
    (
        "redirects to a list",
        32,
        lambda n: {
            "script": 'redirect :list "file:~/l";',
            "files": {"l": "".join(f"u{i}@example.net\n" for i in range(n))},
        },
        "more than 32 redirects",
    ),
    (
        "notifications",
        32,
        lambda n: script("".join(f'notify "mailto:u{i}@example.net";' for i in range(n))),
        "more than 32 notifications",
    ),
    (
        "encoded messages",
        8,
        lambda n: {
            "script": 'if body :contains "x" { }',
            "mail": b"Content-Type: message/rfc822\nContent-Transfer-Encoding: quoted-printable\n\n"
            * n
            + b"\ntext\n",
        },
        "deeper than 8",
    ),
    (
        "regex nesting",
        64,
        lambda n: script('if header :regex "subject" "' + "(" * n + "h" + ")" * n + '" { }'),
        "bad regular expression",
    ),
    (
        "regex repeat count",
        1000,
        lambda n: script(f'if header :regex "subject" "h{{{n}}}" {{ }}'),
        "limit of 1000",
    ),
    (
        "regex expansion",
        2048,
        lambda n: script(f'if header :regex "subject" "a{{1000}}b{{1000}}c{{{n - 1997}}}" {{ }}'),
        "repeats",
    ),
    (
        "list size",
        64 << 20,
        lambda n: {"script": 'if header :list "to" "file:~/l" { }', "files": {"l": "x" * n}},
        "File too large",
    ),
    (
        "header size",
        1 << 20,
        lambda n: {"script": 'if exists "a" { }', "mail": header_of(n)},
        "larger than 1 MiB",
    ),
    (
        "header fields",
        100000,
        lambda n: {
            "script": 'if exists "a" { }',
            "mail": b"Return-Path: <>\n" + b"A:\n" * (n - 1) + b"\n",
        },
        "more than 100000 fields",
    ),
    (
        "part header size",
        1 << 20,
        lambda n: {"script": BODY_TEST, "mail": b"Content-Type: message/rfc822\n\n" + header_of(n)},
        "larger than 1 MiB",
    ),
    ("MIME depth", 100, lambda n: {"script": BODY_TEST, "mail": nested_mail(n)}, "deeper than 100"),
    ("MIME depth by enclose", 50, lambda n: script('enclose "x";' * n), "deeper than 100"),
    (
        "MIME parts",
        10000,
        lambda n: {
            "script": "foreverypart { }",
            "mail": b"Content-Type: multipart/mixed; boundary=b\n\n" + b"--b\n\n.\n" * n,
        },
        "more than 10000 MIME parts",
    ),
]


def cap_resources():
    resource.setrlimit(resource.RLIMIT_CPU, (30, 30) if SANITIZED or EMULATED else (8, 8))
    if not (SANITIZED or EMULATED):
        resource.setrlimit(resource.RLIMIT_AS, (256 << 20, 256 << 20))


def deliver(script, mail=MAIL, files=None):
    home = Home(REQUIRE + script + DONE)
    for name, content in (files or {}).items():
        home.write(name, content)
    home.deliver(mail=mail, preexec_fn=cap_resources)
    return home


def check_at_limit(limit, make):
    home = deliver(**make(limit))
    same(home.notices(), [])
    has(home.folders(), "Done")


def check_past_limit(limit, make, error):
    home = deliver(**make(limit + 1))
    same(home.folders(), ["INBOX"])
    same(home.sent(), [])
    assert home.message().data.endswith(make(limit + 1).get("mail", MAIL))
    has(home.log(), error)


def cases():
    for name, limit, make, error in LIMITS:
        yield f"{name}, at the limit", partial(check_at_limit, limit, make)
        yield f"{name}, past the limit", partial(check_past_limit, limit, make, error)


def test_a_limit_matters_only_to_a_script_that_needs_it():
    same(deliver("if size :over 1 { }", header_of(3 << 20)).folders(), ["Done"])
    same(
        deliver('if anyof (exists "a", body :raw :contains "x") { }', nested_mail(500)).folders(),
        ["Done"],
    )


def test_far_past_the_limits_nothing_overflows():
    for text in (
        "if true {" * 200000,
        "if " + "not " * 200000,
        "if " + "anyof(" * 200000,
        'if header :regex "a" "' + "(" * 200000 + '" {}',
        "}" * 200000,
        "a;" * 200000,
    ):
        same(deliver(text).folders(), ["INBOX"])


def test_stacked_repeats_compile_at_once():
    same(
        deliver('if not header :regex "subject" "x*%sHel++o" { stop; }' % ("+" * 40)).folders(),
        ["Done"],
    )


def test_hostile_text_takes_no_quadratic_time():
    mail = b"Subject: " + b"a" * 900000 + b"\nTo: " + b'"(<' * 30000 + b"\n\n" + b"a" * 3000000
    script = (
        'if anyof (header :matches "subject" "*a*a*a*a*a*a*a*a*b", '
        'header :matches "subject" "*%s?b*", header :contains "subject" "%sb",\n'
        '        header :regex "subject" "a.*[bc].*a", address "to" "x", '
        'body :matches "*a*a*a*b", body :contains "%sb", body :regex "a.*[bc]") { stop; }'
    ) % (("a" * 200,) * 3)
    same(deliver(script, mail).folders(), ["Done"])


def test_the_largest_header_and_tree_fit_in_8_mib():
    script = (
        REQUIRE + 'if anyof (header :contains "a" "x", address :contains "a" "x", '
        'body :contains "x") { stop; }' + DONE
    )
    for mail in (
        header_of(1 << 20),
        b"A: \xe9@c.de\n" * 99999 + b"\n",
        b"A: " + b"b@c," * 260000 + b"\n\n",
        b"Content-Type: multipart/mixed; boundary=b\n\n"
        + b"--b\nContent-Type: a/b; charset=c\n\n.\n" * 9999,
    ):
        home = Home(script)
        peak = home.peak_kib(mail=mail)
        assert peak <= 8192, (mail[:20], peak)
        same(home.folders(), ["Done"])


def test_a_list_of_100000_addresses_works():
    entries = "".join(f"user{i}@example.org\n" for i in range(100000)) + "ann@example.org"
    same(
        deliver('if not address :list "from" "file:~/l" { stop; }', files={"l": entries}).folders(),
        ["Done"],
    )


def stored_flags(words):
    return delivered('require "imap4flags"; addflag "%s";' % " ".join(words)).message().flags


def test_a_flag_of_more_than_255_bytes_is_ignored():
    same(stored_flags(["a" * 255, "b" * 256]), ["a" * 255])


def test_a_flag_that_takes_the_list_past_4096_bytes_is_ignored():
    # These are 4,094 bytes, with the spaces.
    long = [letter * 255 for letter in "abcdefghijklmno"] + ["p" * 254]
    same(stored_flags(long + ["qq", "r"]), long + ["r"])


def test_a_programs_output_may_be_twice_the_message_and_64_mib():
    for excess, folder in ((0, "Done"), (1, "INBOX")):
        home = Home(
            'require ["vnd.dovecot.execute", "variables", "fileinto"]; '
            'if execute :output "o" "p" { %s }' % DONE
        )
        home.add_program("p", f"head -c {2 * len(STORED) + (64 << 20) + excess} /dev/zero")
        home.deliver()
        same(home.folders(), [folder])


def test_many_8_bit_fields_take_no_quadratic_time():
    """Each of them needs the charset, which stands in a long field at the end."""
    mail = b"A: \xe9\n" * 90000 + b"Content-Type: a/b" + b"; c=d" * 90000 + b"\n\n"
    same(deliver('if header :contains "a" "x" { stop; }', mail).folders(), ["Done"])
