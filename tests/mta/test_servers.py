"""Each mail server's blocks of docs/setup.md, word for word, with the real server."""
import re
from functools import partial
from pathlib import Path

from support.home import has, parse, same
from support.machine import User, add_account, blocks, on_private_machine, run, write
from support.servers import Exim, OpenSMTPD, Postfix

SCRIPT = """\
require ["envelope", "variables", "vnd.dovecot.debug", "fileinto", "reject", "vacation"];
if envelope :matches "from" "*" { set "from" "${1}"; }
if envelope :matches "to" "*" { debug_log "envelope <${from}> <${1}>"; }
if header "subject" "refuse" { reject "Not wanted here"; }
elsif header "subject" "pass" { redirect "%s"; }
elsif header "subject" "away" { vacation "Away"; }
elsif header :matches "subject" "*" { fileinto "${1}"; }
"""
BODY = b"\nFrom here\n.\nGr\xc3\xbc\xc3\x9fe \n\n>From there\n"
ADDED_FIELDS = (
    rb"(?i)(?:(?:Return-Path|Received|Delivered-To|X-Original-To|Envelope-to|"
    rb"X-Sieve-Redirected-From):.*\n(?:[ \t].*\n)*)*"
)
RELEASED_TRANSPORT = """sieve unix - n n - - pipe flags=DORhu user=vmail null_sender=
  argv=/usr/bin/env HOME=/srv/mail/${domain}/${user} /usr/local/bin/sieve-deliver
  -c /dev/null -o script_paths=home -f ${sender} -a ${original_recipient} -r ${recipient}
"""
(FORWARD,) = blocks("One user, any mail server")


def mail(subject, to="bob@mail.test"):
    return (
        f"From: ann@mail.test\nTo: {to}\nSubject: {subject}\n"
        f"Date: Tue, 01 Dec 2026 10:00:00 +0100\nMessage-ID: <{subject}@mail.test>\n".encode()
        + BODY
    )


def local_users(forward=None):
    users = User("ann"), User("bob")
    for user in users if forward else ():
        user.write(".forward", forward)
    users[1].write(".procmailrc", ":0\n/dev/null\n")  # left over from before the switch
    return *users, "mail.test"


def postfix_forward():
    return Postfix(), *local_users(FORWARD)


def postfix_mailbox_command():
    (main,) = blocks("Postfix")
    return Postfix(main), *local_users()


def virtual_site(master):
    main = blocks("Postfix with virtual users")[2]
    vmail = add_account("vmail")
    users = [User(name, Path("/srv/mail/example.org") / name, vmail) for name in ("ann", "bob")]
    run("chown", "-R", "vmail", "/srv/mail")
    aliases = "virtual_alias_maps = inline:{ sales@example.org=bob@example.org }\n"
    return Postfix(main + aliases, master), *users, "example.org"


def postfix_virtual():
    settings, master, _ = blocks("Postfix with virtual users")
    write("/etc/sieve-deliver.conf", settings)
    return virtual_site(master)


def postfix_virtual_as_released():
    return virtual_site(RELEASED_TRANSPORT)


def exim_transport():
    router, transport, suffix, _ = blocks("Exim")
    return (
        Exim(
            {
                "router/650_sieve": router,
                "transport/40_sieve": transport,
                "router/400_exim4-config_system_aliases": suffix,
            }
        ),
        *local_users(),
    )


def exim_forward():
    _, _, suffix, pipe = blocks("Exim")
    return Exim(
        {
            "router/600_exim4-config_userforward": suffix,
            "transport/30_exim4-config_address_pipe": pipe,
        }
    ), *local_users(FORWARD)


def opensmtpd_forward():
    return OpenSMTPD(), *local_users(FORWARD)


def opensmtpd_action():
    (rules,) = blocks("OpenSMTPD")
    return OpenSMTPD(rules), *local_users()


def stored_after_its_trace(user, folder, sent, sender):
    data = user.message(folder).data
    assert re.fullmatch(ADDED_FIELDS + re.escape(sent), data), data
    same(re.search(rb"(?im)^Return-Path: (.*)", data)[1].decode(), f"<{sender}>")


def bytes_and_envelope_are_right(server, ann, bob, domain):
    samples = {
        "plain": (f"ann@{domain}", f"bob@{domain}"),
        "detail": (f"ann@{domain}", f"bob+shop@{domain}"),
        "alias": (f"ann@{domain}", f"sales@{domain}"),
        "capitals": (f"Ann@{domain}", f"Bob@{domain.title()}"),
        "quote": (f"o'brien@{domain}", f"bob@{domain}"),
        "null": ("", f"bob@{domain}"),
    }
    for subject, (sender, recipient) in samples.items():
        server.send(sender, recipient, b"Return-Path: <forged@mail.test>\n" + mail(subject))
        server.wait_for(lambda: f'"{subject}"' in bob.log())
        stored_after_its_trace(bob, subject, mail(subject), sender)
        seen = re.findall(r"envelope <(.*)> <(.*)>", bob.log())[-1]
        same(seen[0], sender)
        same(seen[1].lower(), recipient.lower())


def deferred_mail_comes_again(server, ann, bob, domain):
    quota = bob.write("Maildir/maildirsize", "1S\n0 0\n")
    server.send(f"ann@{domain}", f"bob@{domain}", mail("patient"))
    server.wait_for_deferral()
    assert "patient" not in bob.folders()
    quota.unlink()
    server.retry()
    server.wait_for(lambda: "patient" in bob.folders())
    stored_after_its_trace(bob, "patient", mail("patient"), f"ann@{domain}")


def answer_to(subject, server, ann, bob, domain):
    for old in ann.files():
        old.path.unlink()
    server.send(f"ann@{domain}", f"bob+shop@{domain}", mail(subject, f"bob+shop@{domain}"))
    server.wait_for(ann.files)
    return ann.message().data


def a_rejection_bounces(server, ann, bob, domain):
    before = bob.folders()
    bounce = parse(answer_to("refuse", server, ann, bob, domain))
    has(" ".join(bounce.as_string().split()), "Not wanted here")
    same(bounce["Return-Path"], "<>")
    same(bob.folders(), before)


def replies_and_redirects_arrive(server, ann, bob, domain):
    reply = parse(answer_to("away", server, ann, bob, domain))
    same(reply.get_content(), "Away\n")
    same(reply["Return-Path"], "<>")
    same(answer_to("pass", server, ann, bob, domain).lower().count(b"return-path:"), 1)
    stored_after_its_trace(ann, "INBOX", mail("pass", f"bob+shop@{domain}"), f"ann@{domain}")


def a_circle_of_redirects_ends(server, ann, bob, domain):
    ann.write(".sieve", f'redirect "bob@{domain}";')
    bob.write(".sieve", f'redirect "ann@{domain}";')
    server.send("other@mail.test", f"bob@{domain}", mail("round"))
    server.wait_for(
        lambda: sum(b"Subject: round" in message.data for message in ann.files() + bob.files()) == 1
    )


def virtual_users_are_kept_apart(server, ann, bob, domain):
    before = ann.contents()
    bob.write(".config/sieve-deliver/config", "script_paths = any\n")
    bob.write(".sieve", 'require "vnd.sieve-deliver.procmail"; filepath "../ann/Maildir/";')
    server.send("other@mail.test", f"bob@{domain}", mail("astray"))
    server.wait_for(bob.notices)
    has(bob.notices()[0], "script_paths is home")
    same(ann.contents().keys(), before.keys())


def check(set_up):
    server, ann, bob, domain = set_up()
    bob.write(".sieve", SCRIPT % f"ann@{domain}")
    for step in (
        bytes_and_envelope_are_right,
        deferred_mail_comes_again,
        a_rejection_bounces,
        replies_and_redirects_arrive,
        a_circle_of_redirects_ends,
    ):
        step(server, ann, bob, domain)
    if set_up in (postfix_virtual, postfix_virtual_as_released):
        virtual_users_are_kept_apart(server, ann, bob, domain)


def test_every_block_is_under_a_heading_that_is_run():
    headings = (
        "One user, any mail server",
        "Without root",
        "Postfix",
        "Postfix with virtual users",
        "ManageSieve",
        "Exim",
        "OpenSMTPD",
        "fetchmail",
        "getmail",
        "dma and nullmailer",
        "mbsync",
    )
    same([block for heading in headings for block in blocks(heading)], blocks())


def cases():
    set_ups = {
        Postfix: (
            postfix_forward,
            postfix_mailbox_command,
            postfix_virtual,
            postfix_virtual_as_released,
        ),
        Exim: (exim_forward, exim_transport),
        OpenSMTPD: (opensmtpd_forward, opensmtpd_action),
    }
    return [
        (
            set_up.__name__.replace("_", " "),
            partial(on_private_machine, partial(check, set_up), *server.packages),
        )
        for server in set_ups
        for set_up in set_ups[server]
    ]
