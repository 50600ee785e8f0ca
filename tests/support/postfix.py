"""A private Postfix with throw-away users. It listens on no network and relays nothing."""
import contextlib
import os
import pwd
import subprocess
import time
from pathlib import Path

from .home import Home

MAIN = """compatibility_level = 3.6
queue_directory = {root}/queue
data_directory = {root}/data
command_directory = {root}/bin
maillog_file = {root}/log
maillog_file_prefixes = {root}
myhostname = mail.test
mydestination = mail.test
inet_interfaces = loopback-only
inet_protocols = ipv4
default_transport = error:nothing is relayed
relay_transport = error:nothing is relayed
alias_maps =
alias_database =
biff = no
recipient_delimiter = +
mailbox_size_limit = 0
mail_spool_directory = {root}/spool
mailbox_command = {mailbox_command}
"""
MASTER = """pickup unix n - n 60 1 pickup
cleanup unix n - n - 0 cleanup
qmgr unix n - n 300 1 qmgr
rewrite unix - - n - - trivial-rewrite
bounce unix - - n - 0 bounce
defer unix - - n - 0 bounce
trace unix - - n - 0 bounce
flush unix n - n 1000 0 flush
proxymap unix - - n - - proxymap
showq unix n - n - - showq
error unix - - n - - error
retry unix - - n - - error
local unix - n n - - local
postlog unix-dgram n - n - 1 postlogd
"""


def run(*arguments, **options):
    return subprocess.run(arguments, check=True, capture_output=True, **options).stdout


class Postfix:
    def __init__(self, root):
        self.root = root
        self.users = []

    def add_user(self, script=None, settings=""):
        home = Home(script, settings + "\nsendmail = /usr/sbin/sendmail", unprivileged=True, parent="/tmp")
        name = f"sievetest{os.getpid()}u{len(self.users)}"
        run("useradd", "--no-create-home", "--home-dir", home.path, "--shell", "/bin/sh", name)
        self.users.append(name)
        home.owner, home.name, home.address = pwd.getpwnam(name), name, f"{name}@mail.test"
        home.process_options()
        return home

    def send(self, sender, recipient, mail):
        run("/usr/sbin/sendmail", "-C", self.root / "etc", "-i", "-f", sender, "--", recipient, input=mail)

    def log(self):
        return (self.root / "log").read_text()

    def wait_for(self, condition):
        deadline = time.monotonic() + 60
        while not condition():
            assert time.monotonic() < deadline, self.log()
            time.sleep(0.05)

    def queued(self, *queues):
        return [path for queue in queues for path in (self.root / "queue" / queue).rglob("*") if path.is_file()]

    def wait_until_logged(self, status, count):
        self.wait_for(lambda: self.log().count(f"status={status}") >= count and not self.queued("maildrop", "incoming", "active"))

    def flush(self):
        run("postqueue", "-c", self.root / "etc", "-f")


@contextlib.contextmanager
def postfix(mailbox_command=""):
    place = Home(parent="/tmp")
    place.path.chmod(0o755)
    place.write("etc/main.cf", MAIN.format(root=place.path, mailbox_command=mailbox_command))
    place.write("etc/master.cf", MASTER)
    (place.path / "queue").mkdir()
    # The system's postdrop is setgid, and so serves only the system's Postfix. A plain copy serves
    # this one, once the queue is open to its users.
    place.write("bin/postdrop", Path("/usr/sbin/postdrop").read_bytes(), 0o755)
    for command in Path("/usr/sbin").glob("post*"):
        if command.name != "postdrop":
            (place.path / "bin" / command.name).symlink_to(command)
    server = Postfix(place.path)
    try:
        started = subprocess.run(["postfix", "-c", place.path / "etc", "start"], capture_output=True, text=True, check=False)
        assert started.returncode == 0, started.stderr + server.log()
        (place.path / "queue/maildrop").chmod(0o1733)
        (place.path / "queue/public").chmod(0o711)
        yield server
    finally:
        subprocess.run(["postfix", "-c", place.path / "etc", "stop"], capture_output=True, check=False)
        for name in server.users:
            run("userdel", "--force", name)
