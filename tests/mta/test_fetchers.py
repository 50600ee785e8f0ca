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
FETCHERS = {"fetchmail": ".fetchmailrc", "getmail": ".config/getmail/getmailrc"}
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
        f"Subject: {subject}\nFrom: ann@example.org\nTo: you\n"
        f"Message-ID: <{subject}@example.org>\n".encode() + BODY
    )


def server_and_user(script):
    far, user = User("far"), User("you")
    far.make_folder()
    far.process_options()
    Imap(you=far)
    user.write(".sieve", script)
    user.write(".config/sieve-deliver/config", "sendmail = ~/sendmail\n")
    return far, user


def with_fetcher(name):
    far, user = server_and_user(SCRIPT)
    (settings,) = blocks(name)
    user.write(FETCHERS[name], settings, 0o600)
    return far, user


def check_sample(name, subject):
    start, sender, recipient = SAMPLES[subject]
    far, user = with_fetcher(name)
    far.write(f"Maildir/new/{subject}", start.encode() + mail(subject))
    output = user.shell(name, status=None)
    assert subject in user.folders(), f"{output}{user.log()}"
    has(user.message(subject).data, mail(subject)[: -len(BODY)])
    same(user.message(subject).data.partition(b"\n\n")[2], BODY[1:])
    seen_sender, seen_recipient = re.findall(r"envelope <(.*)> <(.*)>", user.log())[-1]
    same(seen_sender, sender)
    same(seen_recipient, recipient)
    user.shell(name, status=None)
    same(user.folders(), [subject])  # The second run has not fetched it again.


def check_deferral(name):
    far, user = with_fetcher(name)
    far.write("Maildir/new/patient", mail("patient"))
    user.write(".config/sieve-deliver/config", "compress = perhaps\n")
    user.shell(name, status=None)
    assert "patient" not in user.folders()
    user.write(".config/sieve-deliver/config", "sendmail = ~/sendmail\n")
    for _ in range(2):
        user.shell(name, status=None)
    same(user.folders(), ["patient"])


def sent_for(name, message):
    """The only call of sendmail after two runs of the fetcher, which must store nothing."""
    far, user = with_fetcher(name)
    far.write("Maildir/new/1", message)
    for _ in range(2):
        user.shell(name, status=None)
    same(user.folders(), [])
    (sent,) = user.sent()
    return sent


def check_redirect(name):
    same(sent_for(name, mail("pass")).arguments, ["-i", "--", "bob@example.net"])


def check_rejection(name):
    rejection = sent_for(name, RETURN_PATH.encode() + mail("refuse"))
    same(rejection.arguments, ["-i", "-f", "<>", "--", "ann@example.org"])
    has(parse(rejection.data).as_string(), "Not wanted here")


def cases():
    for name in FETCHERS:
        checks = {
            f"keeps the bytes and envelope of the {subject} sample": partial(
                check_sample, name, subject
            )
            for subject in SAMPLES
        }
        checks["fetches deferred mail again"] = partial(check_deferral, name)
        checks["has a redirect sent once"] = partial(check_redirect, name)
        checks["has a rejection sent once"] = partial(check_rejection, name)
        for title, check in checks.items():
            yield f"{name} {title}", partial(on_private_machine, check, *Imap.packages)
