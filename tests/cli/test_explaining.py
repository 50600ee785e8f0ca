"""--check, --dry-run and --trace."""
import gzip
import os
import pty
import subprocess

from support.home import MAIL, Home, has, program, same


def test_check_reports_all_errors_like_a_compiler():
    home = Home(
        'require "fileinto";\nif heder "ü" "b" {\n\tfileinto "ü" keep;\n}\n'
        'if size :over "1" { stop; keep; }\n'
    )
    same(
        home.run("--check", ".sieve", status=1).err,
        """\
.sieve:2:4: error: unknown test "heder"; did you mean "header"?
    2 | if heder "ü" "b" {
      |    ^
.sieve:3:14: error: missing ";" after "fileinto"
    3 | \tfileinto "ü" keep;
      | \t            ^
.sieve:5:15: error: expected a number, not a string
    5 | if size :over "1" { stop; keep; }
      |               ^
.sieve:5:27: warning: this never runs, because it follows "stop"
    5 | if size :over "1" { stop; keep; }
      |                           ^
""",
    )


def test_check_takes_several_files():
    home = Home("keep;")
    same(home.run("--check", ".sieve", "-", mail="keep;").err, "")
    has(
        home.run("--check", ".sieve", "absent", status=1).err,
        "absent: error: cannot use the script: No such file",
    )


def test_check_warns_of_text_that_is_not_utf8():
    home = Home(b'# Gr\xfc\xdfe\nif header "subject" "Gr\xfc\xdfe" { }', "maildir = B\udcfcro")
    same(
        [
            line.split(": warning: ")[1][:24]
            for line in home.run("--check").err.splitlines()
            if "warning" in line
        ],
        ["the value of maildir is ", "this string is not UTF-8"],
    )


def test_check_prints_no_control_characters():
    assert "\x1b" not in Home('require "\x1b[2J"; \0\xa0').run("--check", status=1).err


def test_check_uses_colour_on_a_terminal_only():
    def on_terminal(**variables):
        reading, writing = pty.openpty()
        subprocess.run(
            [program(), "--check"],
            stderr=writing,
            check=False,
            **Home("kep;").process_options(variables),
        )
        text = os.read(reading, 9999)
        os.close(reading), os.close(writing)
        return text

    has(on_terminal(), b"\x1b[31merror")
    assert b"\x1b" not in on_terminal(NO_COLOR="1")
    assert "\x1b" not in Home("kep;").run("--check", status=1).err


def test_check_alone_is_silent_about_a_good_setup():
    same(Home("keep;").run("--check").err, "")


def test_check_alone_warns_that_there_is_no_script():
    has(Home().run("--check").err, "warning: there is no script")


def test_check_alone_warns_of_an_unknown_setting():
    has(Home("keep;", "odd = 1").run("--check").err, 'config:2:1: warning: unknown setting "odd"')


def test_check_alone_reports_an_inbox_that_is_no_mailbox():
    has(Home("keep;", "inbox = sent").run("--check", status=1).err, "Is a directory")


def test_check_alone_reports_every_problem_with_permissions():
    home = Home("keep;", unprivileged=True)
    (home.make_folder() / "new").chmod(0o500)
    home.maildir.chmod(0o777)
    home.write(".local", "")
    (home.path / ".sieve").chmod(0o666)
    report = home.run("--check", status=1).err
    for text in (
        "new: error: cannot write here, so mail would be deferred",
        "Maildir: warning: anyone may write",
        ".sieve: error",
        "nothing is logged",
    ):
        has(report, text)


EVERYTHING = """\
require ["fileinto", "imap4flags", "vacation", "duplicate", "vnd.dovecot.pipe", \
"vnd.dovecot.filter", "editheader", "fcc"];
if duplicate { discard; }
fileinto :flags "\\\\Seen work" "Büro";
filter "touch" "filtered";
addheader "X" "1";
fileinto "a//b";
redirect "bob@example.net";
vacation :fcc "Sent" "away";
pipe "touch" "piped";
"""


def test_a_dry_run_prints_the_plan_and_changes_nothing():
    home = Home(EVERYTHING)
    before = home.contents()
    same(
        home.run("-n").out.replace(str(home.path), "~"),
        """\
note: not run, and taken as failed: "touch" "filtered"
fileinto "Büro" in ~/Maildir/.B&APw-ro/ (new) with flags \\Seen work  # ~/.sieve:3
note: cannot use "a//b": a level of the name is empty; \
"/" and "." both separate levels  # ~/.sieve:6
keep in ~/Maildir/, edited  # ~/.sieve:6
redirect "bob@example.net"  # ~/.sieve:7
vacation "ann@example.org", with a copy in ~/Maildir/.Sent/ (new)  # ~/.sieve:8
pipe "touch" "piped"  # ~/.sieve:9
""",
    )
    same(home.contents(), before)


def test_a_dry_run_reads_state():
    home = Home(EVERYTHING)
    home.deliver()
    before = home.contents()
    plan = home.run("--dry-run").out
    has(plan, "\ndiscard  #")
    has(plan, "no vacation reply: the sender has had one lately")
    same(home.contents(), before)


def test_a_dry_run_shows_a_runtime_error_and_the_keep_that_follows():
    result = Home('require "ihave"; error "no";').run("-n", status=1)
    has(result.err, ".sieve:1:18: error: no")
    has(result.out, "keep in")


def test_a_dry_run_shows_a_syntax_error():
    has(Home("kep;").run("-n", status=1).err, "did you mean")


def test_a_dry_run_shows_a_rejection():
    has(Home('require "reject"; reject "no";').run("-n").out, 'reject "no"')


def test_a_dry_run_sees_what_a_delivery_would_in_any_kind_of_file():
    size = len(MAIL) + MAIL.count(b"\n")
    home = Home(
        'require "body"; if allof (body :contains "short", '
        f'header "return-path" "<ann@example.org>", size :over {size - 1}, '
        f"size :under {size + 1}) {{ discard; }}"
    )
    for mail in (MAIL, b"From x y\n" + MAIL, gzip.compress(MAIL)):
        has(home.run("-n", mail=mail).out, "discard")
        has(home.run("-n", "-p", home.write("mail", mail)).out, "discard")


def test_a_dry_run_reports_a_message_that_it_cannot_read():
    home = Home('require "body"; if body :contains "short" { discard; }')
    has(home.run("-n", mail=gzip.compress(MAIL)[:-20], status=1).err, "cannot read the message")
    has(home.run("-n", "-p", "sent", status=1).err, "cannot read the message: Is a directory")


def test_a_dry_run_cuts_header_and_body_where_a_delivery_would():
    home = Home(
        'require "vnd.sieve-deliver.procmail"; '
        'if allof (egrep :body "^^A short", not egrep "short|Return-Path") { keep; }'
    )
    same(home.run("-n").out, f"keep in {home.maildir}/  # {home.path}/.sieve:1\n")


def test_a_trace_explains_each_test():
    home = Home(
        """require ["variables", "body", "relational"];
if anyof (size :over 1K, address :domain "from" ["a.org", "b.org"]) { stop; }
if header :matches "subject" "G*" { set "rest" "${1}"; }
if allof (header :count "eq" "from" "1", body :contains "text") { discard; }
"""
    )
    same(
        home.run(
            "--trace", mail=b"From: x@c.org\nSubject: =?utf-8?q?Gr=C3=BC=1B[2J?=\n\ntext\n"
        ).out.replace(str(home.path), "~"),
        """\
.sieve:2:   "60" :over "1024": no
.sieve:2: size is false
.sieve:2:   "c.org" :is "a.org": no
.sieve:2:   "c.org" :is "b.org": no
.sieve:2: address "from" is false
.sieve:2: anyof is false
.sieve:3:   ${0} = "Grü\\x1b[2J"
.sieve:3:   ${1} = "rü\\x1b[2J"
.sieve:3:   "Grü\\x1b[2J" :matches "G*": yes
.sieve:3: header "subject" is true
.sieve:3:   ${rest} = "rü\\x1b[2J"
.sieve:4:   "1" :count eq "1": yes
.sieve:4: header "from" is true
.sieve:4:   text "text\\r\\n"
.sieve:4:   :contains "text"
.sieve:4: body is true
.sieve:4: allof is true
discard  # ~/.sieve:4
""",
    )
