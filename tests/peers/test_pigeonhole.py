"""Gives the same scripts and messages to Debian's dovecot-lda and to us, and compares results."""
import base64
import quopri
import random
import re
import subprocess
from functools import partial

from support.cases import Case, all_cases, outcome
from support.home import ROOT, SENDER, USER, has, same

LDA = "/usr/lib/dovecot/dovecot-lda"
CONFIG = """
ssl = no
mail_location = maildir:{home}/Maildir
log_path = {home}/dovecot.log
base_dir = {home}/run
stats_writer_socket_path =
sendmail_path = {home}/sendmail
postmaster_address = postmaster@example.com
lda_mailbox_autocreate = yes
mail_fsync = never
mail_plugins = sieve
plugin {{
  sieve = file:{home}/sieve;active={home}/.sieve
  sieve_extensions = +editheader +imapflags +vacation-seconds +vnd.dovecot.debug +spamtest \
+spamtestplus +virustest +special-use +notify +mboxmetadata +servermetadata
  sieve_max_redirects = 32
  sieve_vacation_min_period = 0
}}
"""


def theirs(case):
    home = case.home(unprivileged=True)
    for folder in [home.maildir, *home.maildir.glob(".*")]:
        home.make_folder(folder)
    config = home.write("dovecot.conf", CONFIG.format(home=home.path))
    arguments = [LDA, "-c", config, "-e", "-f", SENDER, "-a", USER, *case.options]
    result = subprocess.run(
        arguments,
        input=case.mail,
        capture_output=True,
        check=False,
        timeout=60,
        **home.process_options({"USER": "me"}),
    )
    log = "".join(
        path.read_text(errors="replace")
        for path in (home.path / "dovecot.log", home.path / ".sieve.log")
        if path.exists()
    )
    return outcome(home, result.returncode), bool(re.search(r"\berror: ", log)), log


def ours(case):
    home = case.home()
    return outcome(home, home.deliver(*case.options, mail=case.mail, status=None).returncode), bool(
        home.notices()
    )


def compare(case):
    *expected, log = theirs(case)
    actual = list(ours(case))
    if case.difference:
        has((ROOT / "docs/compatibility.md").read_text(), f"| {case.difference} |")
        assert actual != expected, "Pigeonhole agrees now; take the mark off"
    else:
        assert (
            actual == expected
        ), f"we: {actual}\nPigeonhole: {expected}\n{log[-600:]}\n{case.script}\n{case.mail[:1500]}"


class Generator:
    """Makes scripts and well-formed messages from a few words, so that tests often match."""

    WORDS = ["alpha", "Beta", "grüße", "x1", "10", "007", "a.b", "Re:", "list"]
    ADDRESSES = [
        "ann@example.org",
        "Bob+tag@Example.NET",
        "list@lists.example.org",
        "me@example.com",
    ]
    REQUIRE = [
        "fileinto",
        "copy",
        "body",
        "variables",
        "regex",
        "relational",
        "comparator-i;ascii-numeric",
        "envelope",
        "subaddress",
        "imap4flags",
        "index",
        "date",
        "mime",
        "editheader",
        "foreverypart",
    ]

    def __init__(self, seed):
        self.chance = random.Random(seed)
        self.pick = self.chance.choice
        self.folders = 0
        self.edits = seed % 2  # Pigeonhole fails to read the body once the header is edited

    def words(self):
        return " ".join(self.chance.choices(self.WORDS, k=self.chance.randint(1, 4)))

    def leaf(self):
        charset, encoding = self.pick(["utf-8", "iso-8859-1"]), self.pick(
            ["base64", "quoted-printable", "8bit"]
        )
        data = (self.words() + "\r\n" * (encoding == "base64")).encode(charset)
        data = (
            base64.encodebytes(data)
            if encoding == "base64"
            else quopri.encodestring(data)
            if encoding != "8bit"
            else data
        )
        kind = self.pick(["text/plain", "text/plain", "text/x-other"])
        return (
            (
                f"Content-Type: {kind}; charset={charset}\n"
                f"Content-Transfer-Encoding: {encoding}\n\n"
            ).encode()
            + data
            + b"\n"
        )

    def entity(self, depth=0):
        if depth == 2 or self.chance.random() < 0.5:
            return self.leaf()
        parts = b"".join(
            b"--b%d\n" % depth + self.entity(depth + 1) for _ in range(self.chance.randint(1, 3))
        )
        return b"Content-Type: multipart/mixed; boundary=b%d\n\n%s--b%d--\n" % (depth, parts, depth)

    def mail(self):
        def text():
            words = self.words()
            return (
                words.replace(" ", "\n ", 1)
                if words.isascii()
                else f"=?utf-8?b?{base64.b64encode(words.encode()).decode()}?="
            )

        def addresses():
            return ", ".join(
                self.pick(["%s", "Name <%s>", '"A, B" <%s> (c)']) % address
                for address in self.chance.sample(self.ADDRESSES, self.chance.randint(1, 3))
            )

        fields = [
            f"Return-Path: <{SENDER}>",
            "MIME-Version: 1.0",
            f"From: {addresses()}",
            f"To: {addresses()}",
            f"Subject: {text()}",
            f"Date: {self.chance.randint(1, 28)} Feb 2026 {self.chance.randint(10, 23)}:30:00 "
            f"{self.pick(['+0000', '-0800', '+0545'])}",
        ]
        fields += [f"X-Tag: {text()}" for _ in range(self.chance.randint(0, 3))]
        return "\n".join(fields).encode() + b"\n" + self.entity()

    def matching(self, fields, vocabulary, of_string=False):
        word = self.pick(vocabulary)
        piece = word[self.chance.randint(0, 1) :][: self.chance.randint(2, 30)]
        comparator = self.pick(
            [':comparator "i;ascii-casemap"' if of_string else ""] * 2 + [':comparator "i;octet"']
        )
        return self.pick(
            [
                f'{comparator} :is {fields} ["{word}", "{self.pick(vocabulary)}"]',
                f'{comparator} :contains {fields} "{piece}"',
                f"{comparator} :matches {fields} "
                f'"{self.pick(["*%s*", "%s*", "?*%s", "*%s*?*"]) % piece}"',
                f'{comparator} :regex {fields} "({re.sub("[^A-Za-z0-9]", "", piece) or "z"}|zz)+"',
                f'{comparator} :contains {fields} "${{v}}"',
                f':count "{self.pick(["eq", "gt", "le"])}" :comparator "i;ascii-numeric" {fields} '
                f'"{self.chance.randint(0, 3)}"',
            ]
        )

    def test(self, depth=0):
        parts = ["example.org", "example.net", "ann", "bob", "tag", *self.ADDRESSES]
        tests = [
            lambda: "header " + self.matching(self.pick(['"subject"', '"x-tag"']), self.WORDS),
            lambda: (
                f'header {self.pick([":index 1", ":index 2 :last"])} '
                f':contains "x-tag" "{self.pick(self.WORDS)}"'
            ),
            lambda: (
                f'header :value "{self.pick(["lt", "ge", "ne"])}" '
                f':comparator "i;ascii-numeric" ["subject", "x-tag"] "{self.pick(["7", "10"])}"'
            ),
            lambda: f'address {self.pick([":all", ":localpart", ":domain", ":user"])} '
            + self.matching('["from", "to"]', parts),
            lambda: f'envelope {self.pick([":all", ":domain"])} ' + self.matching('"from"', parts),
            lambda: (
                f'date :zone "{self.pick(["+0000", "+1100"])}" :value "ge" "date" '
                f'"{self.pick(["hour", "day", "weekday"])}" "{self.pick(["15", "3"])}"'
            ),
            lambda: f'exists "{self.pick(["x-tag", "x-new"])}"',
            lambda: f'hasflag "{self.pick("ab")}"',
            lambda: "string " + self.matching('"${v}"', self.WORDS, of_string=True),
        ]
        if not self.edits:
            tests += [
                lambda: "body "
                + self.pick([":text", ":raw", ':content "text/plain"'])
                + f' :contains "{self.pick(self.WORDS)}"'
            ] * 3
            tests += [
                lambda: (
                    "header :mime :anychild "
                    f':param "charset" "content-type" "{self.pick(["utf-8", "iso-8859-1"])}"'
                )
            ]
        if depth < 2:
            tests += [
                lambda: f"not {self.test(depth + 1)}",
                lambda: (
                    f'{self.pick(["allof", "anyof"])} '
                    f"({self.test(depth + 1)}, {self.test(depth + 1)})"
                ),
            ] * 2
        return self.pick(tests)()

    def command(self, depth):
        self.folders += 1
        commands = [
            lambda: f'fileinto {self.pick(["", ":copy"])} "f{self.folders}";',
            lambda: f'set :length "n" "${{v}}"; fileinto :copy "f{self.folders}-${{n}}";',
            lambda: (
                f'set {self.pick(["", ":lower", ":upperfirst"])} "v" "{self.pick(self.WORDS)}";'
            ),
            lambda: (
                f'if header :matches "subject" "{self.pick(["* *", "*a*", "*"])}" {{ '
                f'set "v" "${{{self.chance.randint(0, 2)}}}"; }}'
            ),
            lambda: (
                f'{self.pick(["addflag", "removeflag", "setflag"])} '
                f'"{self.pick(["a", "a b", "b"])}";'
            ),
            lambda: self.pick(
                [
                    "discard;",
                    f'redirect :copy "r{self.folders}@example.net";',
                    "stop;" if depth else "",
                ]
            ),
        ]
        if self.edits:
            commands += [
                lambda: (
                    f'addheader {self.pick(["", ":last"])} '
                    f'"{self.pick(["X-New", "X-Tag"])}" "{self.words()}";'
                ),
                lambda: f'deleteheader :contains "x-tag" "{self.pick(self.WORDS)}";',
            ]
        if depth < 2:
            commands += [
                lambda: (
                    f"if {self.test()} {{\n{self.block(depth + 1)}}} elsif {self.test()} {{\n"
                    f"{self.block(depth + 1)}}}"
                )
            ] * (10 - 8 * depth)
        return self.pick(commands)()

    def block(self, depth):
        return "".join(self.command(depth) + "\n" for _ in range(2 if depth else 8))

    def case(self):
        names = ", ".join(f'"{name}"' for name in self.REQUIRE)
        return Case("", "gives", "", f"require [{names}];\n{self.block(0)}", self.mail(), [], {})


def compare_generated(seed):
    case = Generator(seed).case()
    same(ours(case)[1], False)
    compare(case)


def cases():
    """Cases that set our own settings, or that only look at warnings, have no counterpart."""
    written = [
        case
        for case in all_cases()
        if "-o" not in case.options and case.kind not in ("warns", "quiet")
    ]
    return [(case.name, partial(compare, case)) for case in written] + [
        (f"generated {seed}", partial(compare_generated, seed)) for seed in range(300)
    ]
