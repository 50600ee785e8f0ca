"""The blocks of docs/setup.md for fetchmail and getmail, word for word, against Dovecot."""
import re
from functools import partial

from support.home import has, parse, same
from support.machine import User, blocks, on_private_machine
from support.servers import Imap

SCRIPT = """require ["envelope", "variables", "vnd.dovecot.debug", "fileinto", "reject"];
set "from" "unknown sender";
if envelope :matches "from" "*" { set "from" "${1}"; }
if envelope :matches "to" "*" { debug_log "envelope <${from}> <${1}>"; }
if header "subject" "refuse" { reject "Not wanted here"; }
elsif header "subject" "pass" { redirect "bob@example.net"; }
elsif header :matches "subject" "*" { fileinto "${1}"; }
"""
BODY = b"\nFrom here\n.\nGr\xc3\xbc\xc3\x9fe\n"
RETURN_PATH = "Return-Path: <ann@example.org>\n"
MARK = "\ufeff"
# What stands before the Subject field, and the envelope that follows from it.
SAMPLES = {
    "plain": (RETURN_PATH, "ann@example.org", "you@example.com"),
    "detail": (
        RETURN_PATH + "Delivered-To: you+shop@example.com\n",
        "ann@example.org",
        "you+shop@example.com",
    ),
    "foreign": (
        RETURN_PATH + "X-Original-To: other+shop@example.com\n",
        "ann@example.org",
        "you@example.com",
    ),
    "quote": ("Return-Path: <o'brien@example.org>\n", "o'brien@example.org", "you@example.com"),
    "null": ("Return-Path: <>\n", "", "you@example.com"),
    "nameless": ("", "unknown sender", "you@example.com"),
    "marked": (MARK + RETURN_PATH, "ann@example.org", "you@example.com"),
}


def mail(subject):
    return (
        f"Subject: {subject}\nFrom: ann@example.org\nTo: you\nMessage-ID: <{subject}@example.org>\n".encode()
        + BODY
    )


def server_and_user(script):
    far, user = User("far"), User("you")
    far.make_folder()
    far.process_options()
    Imap(you=far)
    user.write(".sieve", script)
    user.write(".config/sieve-deliver/config", "sendmail = ~/sendmail\n")
    return far, user


def check_fetcher(name, file):
    far, user = server_and_user(SCRIPT)
    (settings,) = blocks(name)
    user.write(file, settings, 0o600)
    for subject, (start, sender, recipient) in SAMPLES.items():
        far.write(f"Maildir/new/{subject}", start.encode() + mail(subject))
        output = user.shell(name, status=None)
        assert subject in user.folders(), f"{subject}: {output}{user.log()}"
        has(user.message(subject).data, mail(subject)[: -len(BODY)])
        same(user.message(subject).data.partition(b"\n\n")[2], BODY[1:])
        same(
            (subject, *re.findall(r"envelope <(.*)> <(.*)>", user.log())[-1]),
            (subject, sender, recipient),
        )

    far.write("Maildir/new/patient", mail("patient"))
    user.write(".config/sieve-deliver/config", "compress = perhaps\n")
    user.shell(name, status=None)
    assert "patient" not in user.folders()
    user.write(".config/sieve-deliver/config", "sendmail = ~/sendmail\n")
    far.write("Maildir/new/refuse", RETURN_PATH.encode() + mail("refuse"))
    far.write("Maildir/new/pass", mail("pass"))
    for _ in range(2):
        user.shell(name, status=None)
    same(user.folders(), sorted([*SAMPLES, "patient"]))
    redirect, rejection = sorted(user.sent(), key=lambda sent: len(sent.arguments))
    same(redirect.arguments, ["-i", "--", "bob@example.net"])
    same(rejection.arguments, ["-i", "-f", "<>", "--", "ann@example.org"])
    has(parse(rejection.data).as_string(), "Not wanted here")


def cases():
    tests = {
        "fetchmail": partial(check_fetcher, "fetchmail", ".fetchmailrc"),
        "getmail": partial(check_fetcher, "getmail", ".config/getmail/getmailrc"),
    }
    return [
        (name, partial(on_private_machine, test, *Imap.packages)) for name, test in tests.items()
    ]
