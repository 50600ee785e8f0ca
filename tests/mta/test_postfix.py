"""Mail through a real Postfix, by mailbox_command and by .forward, read back by Dovecot."""
import base64
import contextlib
from functools import partial

from support.dovecot import Dovecot
from support.home import Home, has, need_root, parse, program, same
from support.postfix import postfix

SORTING = r"""require ["fileinto", "body", "imap4flags", "envelope", "subaddress"];
if body :contains "Rechnung" { fileinto :flags "\\Seen $Paid" "Büro/Rechnungen"; }
elsif body :contains "Grüße" { fileinto "Greetings"; }
elsif envelope :detail "to" "shop" { fileinto "Shop"; }
elsif envelope "from" "o'brien@mail.test" { fileinto "Irish"; }
elsif header "subject" "junk" { discard; }
"""


def mail(subject, to="someone@mail.test", rest=b"\ntext\n"):
    return f"From: sender@mail.test\nTo: {to}\nSubject: {subject}\n".encode() + rest


@contextlib.contextmanager
def server_and_users(way, *scripts):
    need_root()
    with postfix(f'{program()} -a "$EXTENSION"' if way == "mailbox_command" else "") as server:
        homes = [server.add_user(script) for script in scripts]
        for home in homes:
            if way == ".forward":
                home.write(".forward", f'"|{program()}"\n')
                home.process_options()
        yield server, *homes


def mail_is_sorted(way):
    with server_and_users(way, SORTING) as (server, home):
        for subject, rest in (("base64", b"Content-Transfer-Encoding: base64\n\n" + base64.encodebytes(b"Ihre Rechnung\n")),
                              ("latin", b"Content-Type: text/plain; charset=iso-8859-1\nContent-Transfer-Encoding: quoted-printable\n\nGr=FC=\n=DFe\n"),
                              ("junk", b"\ntext\n"), ("plain", b"\nFrom here\n.\n")):
            server.send("sender@mail.test", home.address, mail(subject, rest=rest))
        server.send("sender@mail.test", f"{home.name}+shop@mail.test", mail("tagged"))
        server.send("o'brien@mail.test", home.address, mail("odd sender"))
        server.wait_until_logged("sent", 6)
        assert home.message().data.startswith(b"Return-Path: <sender@mail.test>\n") and home.message().data.endswith(b"\nFrom here\n.\n")
        dovecot = Dovecot(home)
        has(dovecot.run("mailbox", "list").split(), "Büro.Rechnungen")
        same(sorted((folder, subject, set(flags.split()) - {"\\Recent"}) for folder, subject, flags, _ in dovecot.fetch("mailbox hdr.subject flags text")),
             [("Büro.Rechnungen", "base64", {"\\Seen", "$Paid"}), ("Greetings", "latin", set()), ("INBOX", "plain", set()), ("Irish", "odd sender", set()), ("Shop", "tagged", set())])


def mail_waits_in_the_queue_until_the_maildir_is_mended(way):
    with server_and_users(way, None) as (server, home):
        home.make_folder()
        home.process_options()
        (home.maildir / "tmp").chmod(0o500)
        server.send("sender@mail.test", home.address, mail("patient"))
        server.wait_until_logged("deferred", 1)
        same((len(server.queued("deferred")), home.folders()), (1, []))
        (home.maildir / "tmp").chmod(0o700)
        server.flush()
        server.wait_until_logged("sent", 1)
        same((server.queued("deferred"), home.folders()), ([], ["INBOX"]))


def rejections_replies_and_redirects_arrive(way):
    script = """require ["reject", "vacation", "copy"];
        if header "subject" "refuse" { reject "Not wanted here"; } elsif header "subject" "pass" { redirect "%s"; } else { vacation "Away"; }"""
    with server_and_users(way, None, None, None) as (server, user, friend, other):
        user.write(".sieve", script % other.address)
        for subject in ("refuse", "pass", "first", "second"):
            server.send(friend.address, user.address, mail(subject, user.address))
        server.wait_until_logged("sent", 6)
        bounce, reply = sorted((parse(message.data) for message in friend.files()), key=lambda message: not message.is_multipart())
        has(" ".join(bounce.as_string().split()), "Not wanted here")
        has(bounce.as_string(), "Status: 5.7.1")
        same((reply.get_content(), reply["Return-Path"], user.folders()), ("Away\n", "<>", ["INBOX", "INBOX"]))
        same([parse(other.message().data)[name] for name in ("Subject", "Return-Path")], ["pass", f"<{friend.address}>"])


def test_two_users_who_redirect_to_each_other_lose_nothing():
    with server_and_users("mailbox_command", None, None) as (server, first, second):
        first.write(".sieve", f'redirect "{second.address}";')
        second.write(".sieve", f'redirect "{first.address}";')
        server.send("sender@mail.test", first.address, mail("round"))
        server.wait_until_logged("sent", 2)
        same((first.folders(), second.folders()), ([], ["INBOX"]))


def test_dovecot_reads_both_layouts_compressed_files_and_subscriptions():
    for settings, layout, name in (("compress = yes", "", "Ü.b"), ("layout = fs", ":LAYOUT=fs", "Ü/b")):
        home = Home('require "fileinto"; fileinto "Ü/b";', settings, unprivileged=True)
        home.make_folder()
        dovecot = Dovecot(home, layout)
        dovecot.run("mailbox", "subscribe", "INBOX")
        home.deliver(mail=mail("big", rest=b"\n" + b"text\n" * 50000))
        same(dovecot.fetch("mailbox text"), [(name, home.files()[0].data.decode())])
        has(dovecot.run("mailbox", "list", "-s").split(), name)


def cases():
    tests = (mail_is_sorted, mail_waits_in_the_queue_until_the_maildir_is_mended, rejections_replies_and_redirects_arrive)
    return [(f"{way}: {test.__name__.replace('_', ' ')}", partial(test, way)) for test in tests for way in ("mailbox_command", ".forward")]
