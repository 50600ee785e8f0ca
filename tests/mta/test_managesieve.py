"""A site with Postfix, and Dovecot's IMAP and ManageSieve servers, as docs/setup.md has it."""

import base64
import imaplib
import socket
from pathlib import Path

from mta.test_servers import mail
from support.home import same
from support.machine import add_account, blocks, on_private_machine, run, write
from support.servers import Postfix, wait_for_port

USER = "bob@example.org"
INTO = 'require "fileinto"; fileinto "%s";'
DOVECOT = """listen = 127.0.0.1
log_path = /var/log/dovecot
ssl = no
passdb {
  driver = static
  args = password=secret
}
userdb {
  driver = static
  args = uid=vmail gid=vmail
}
"""


def manage(*commands):
    login = base64.b64encode(f"\0{USER}\0secret".encode()).decode()
    with socket.create_connection(("127.0.0.1", 4190), 60) as link, link.makefile("rwb") as stream:
        for command in ("", f'AUTHENTICATE "PLAIN" "{login}"', *commands):
            if command:
                stream.write(command.encode() + b"\r\n")
                stream.flush()
            answer = next(line for line in stream if line.startswith((b"OK", b"NO", b"BYE")))
            assert answer.startswith(b"OK"), (command, answer)


def upload(name, script):
    return f'PUTSCRIPT "{name}" {{{len(script)}+}}\r\n{script}'


def folders_over_imap(subject):
    with imaplib.IMAP4("127.0.0.1") as client:
        client.login(USER, "secret")
        names = [line.decode().split()[-1] for line in client.list()[1]]
        return [
            name
            for name in names
            if client.select(name) and client.search(None, "SUBJECT", subject)[1][0]
        ]


def start_site():
    home, master, main = blocks("Postfix with virtual users")
    scripts, dovecot = blocks("ManageSieve")
    add_account("vmail")
    run("install", "-d", "-o", "vmail", "/srv/mail")
    write("/etc/sieve-deliver.conf", home + scripts)
    write("/etc/dovecot/default.sieve", INTO % "Default")
    write("/etc/dovecot/dovecot.conf", DOVECOT + dovecot)
    run("dovecot")
    wait_for_port(4190, Path("/var/log/dovecot").read_text)
    return Postfix(main, master)


def edits_take_effect():
    postfix = start_site()
    for subject, commands, folder in (
        ("none", [], "Default"),
        ("activated", [upload("one", INTO % "First"), 'SETACTIVE "one"'], "First"),
        ("edited", [upload("one", INTO % "Second")], "Second"),
        ("switched", [upload("two", INTO % "Third"), 'SETACTIVE "two"'], "Third"),
        ("deactivated", ['SETACTIVE ""'], "Default"),
    ):
        if commands:
            manage(*commands)
        sent = postfix.log().count("status=sent")
        postfix.send("ann@mail.test", "Bob+shop@example.org", mail(subject))
        postfix.wait_for(lambda: postfix.log().count("status=sent") > sent)
        same(folders_over_imap(subject), [folder])


def test_edits_over_managesieve_take_effect():
    on_private_machine(edits_take_effect, "imap", "managesieve")
