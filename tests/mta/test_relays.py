"""dma and nullmailer as sendmail. They relay to the test's own server, on a private loopback."""

import os
import socket
import subprocess
from functools import partial

from support.home import MAIL, USER, has, same
from support.machine import User, blocks, on_private_machine, run, write

(DMA_SETTINGS,) = blocks("dma and nullmailer")


def set_up_dma():
    write("/etc/dma/dma.conf", "SMARTHOST 127.0.0.1\nMAILNAME /etc/mailname\n")
    write("/etc/aliases", "")
    run("install", "-d", "-o", "root", "-g", "mail", "-m", "2770", "/var/spool/dma")
    return "sendmail = /usr/sbin/dma\n"


def set_up_nullmailer():
    write("/etc/nullmailer/remotes", "127.0.0.1 smtp\n")
    for part in ("queue", "tmp", "failed"):
        run("install", "-d", "-o", "mail", f"/var/spool/nullmailer/{part}")
    os.mkfifo("/var/spool/nullmailer/trigger")
    run("chown", "mail", "/var/spool/nullmailer/trigger")
    subprocess.Popen(["nullmailer-send"], user="mail", stdout=subprocess.DEVNULL)
    return ""


def receive(listener):
    """Takes one message by SMTP. Returns its MAIL command and its text as it was on the wire."""
    connection, _ = listener.accept()
    connection.settimeout(30)
    lines, sender = connection.makefile("rb"), None
    connection.sendall(b"220 test\r\n")
    while not (line := next(lines)).startswith(b"DATA"):
        sender = line if line.startswith(b"MAIL") else sender
        connection.sendall(b"250 ok\r\n")
    connection.sendall(b"354 go on\r\n")
    return sender, b"".join(iter(partial(next, lines), b".\r\n"))


def relayed(settings, script):
    with socket.create_server(("127.0.0.1", 25)) as listener:
        listener.settimeout(30)
        user = User("ann")
        user.write(".config/sieve-deliver/config", settings)
        user.write(".sieve", script)
        user.deliver("-f", "ann@example.org", "-r", USER, mail=MAIL.replace(b"\n", b"\r\n"))
        assert ";" not in user.log(), user.log()
        return receive(listener)


def check_redirect(set_up):
    _, text = relayed(set_up(), 'redirect "bob@example.net";')
    assert b"\r\r" not in text, text
    same(text.partition(b"\r\n\r\n")[2], b"A short text.\r\n")


def check_vacation():
    sender, _ = relayed(set_up_dma() + DMA_SETTINGS, 'require "vacation"; vacation "Away";')
    has(sender.decode(), f"<{USER}>")


def cases():
    for name, set_up in (("dma", set_up_dma), ("nullmailer", set_up_nullmailer)):
        check = partial(check_redirect, set_up)
        yield f"{name} relays a CRLF message whole", partial(on_private_machine, check, name)
    yield "dma sends a vacation reply", partial(on_private_machine, check_vacation, "dma")
