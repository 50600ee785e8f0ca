"""A confined delivery still reaches syslog."""
import os
import socket
from functools import partial

from support.home import has
from support.machine import User, on_private_machine, run


def check():
    """The socket is the test's own, in a /dev that only the private machine sees."""
    run("mount", "-t", "tmpfs", "-o", "mode=755", "tmpfs", "/dev")
    user = User("ann")
    user.write("Maildir/maildirsize", "1S\n0 0\n")
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as listener:
        listener.bind("/dev/log")
        listener.settimeout(30)
        os.chmod("/dev/log", 0o666)
        user.deliver(status=75)
        line = listener.recv(4096).decode()
    for part in ("<19>", "sieve-deliver[", "deferred", "quota"):
        has(line, part)


def cases():
    return [("a deferral is reported", partial(on_private_machine, check))]
