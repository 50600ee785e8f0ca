"""A private machine for one test: its own users, /etc, /usr, /var and processes, and only loopback.

Servers run there from their usual paths, so the documents' lines work unchanged. All that they
write lands in a temporary folder.
"""
import ctypes
import os
import pwd
import re
import shutil
import subprocess
import tempfile
import time
import traceback
from pathlib import Path

from . import home as scratch

NEW_MOUNTS, NEW_HOST_NAME, NEW_PROCESSES, NEW_NETWORK = 0x20000, 0x4000000, 0x20000000, 0x40000000
HOST = "mail.test"


def run(*arguments, status=0, **options):
    """Output goes through a file, because a daemon would hold a pipe open."""
    with tempfile.TemporaryFile() as output:
        code = subprocess.run(
            list(map(str, arguments)),
            stdout=output,
            stderr=output,
            timeout=120,
            check=False,
            **options,
        ).returncode
        output.seek(0)
        text = output.read().decode(errors="replace")
    assert status in (None, code), f"{arguments}: exit {code}\n{text}"
    return text


def write(path, text, mode=0o644):
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    Path(path).write_text(text)
    os.chmod(path, mode)


def wait_for(condition, explain=str):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline, explain()
        time.sleep(0.03)


def blocks(heading=None):
    """The fenced blocks of docs/setup.md, or those under one heading."""
    text = (scratch.ROOT / "docs/setup.md").read_text()
    if heading:
        text = re.search(rf"^#+ {heading}\n(.*?)(?=^#|\Z)", text, re.M | re.S)[1]
    return re.findall(r"^```\w*\n(.*?)^```", text, re.M | re.S)


def add_account(name, *options):
    if subprocess.run(["id", name], capture_output=True, check=False).returncode:
        run("useradd", "--no-create-home", "--no-log-init", "--shell", "/bin/sh", *options, name)
    return pwd.getpwnam(name)


class User(scratch.Home):
    def __init__(self, name, path=None, account=None):
        super().__init__(unprivileged=True, parent="/home")
        (self.path / ".config/sieve-deliver/config").unlink()
        if path:
            path.parent.mkdir(parents=True, exist_ok=True)
            self.path = Path(shutil.move(self.path, path))
            self.maildir, self.state = path / "Maildir", path / ".local/state/sieve-deliver"
        self.owner = account or add_account(name, "--home-dir", self.path)
        self.environment = {
            "HOME": str(self.path),
            "USER": name,
            "LOGNAME": name,
            "PATH": "/usr/local/bin:/usr/bin:/bin",
        }
        self.process_options()

    def write(self, name, content, mode=0o644):
        path = super().write(name, content, mode)
        self.process_options()
        return path

    def shell(self, command, status=0):
        return run("sh", "-c", command, status=status, **self.process_options())


def set_up(folder, packages):
    run("mount", "--make-rprivate", "/")
    for top in ("etc", "usr", "var"):
        upper, work = folder / top, folder / f"{top}.work"
        upper.mkdir()
        work.mkdir()
        lower = [
            path for name in packages if (path := scratch.BUILD / "servers" / name / top).exists()
        ]
        run(
            "mount",
            "-t",
            "overlay",
            "-o",
            f"lowerdir={':'.join(map(str, [*lower, '/' + top]))},upperdir={upper},workdir={work}",
            "overlay",
            f"/{top}",
        )
    for top in ("run", "srv", "home"):
        run("mount", "-t", "tmpfs", "-o", "mode=755", "tmpfs", f"/{top}")
    run("mount", "-t", "proc", "proc", "/proc")
    run("ip", "link", "set", "lo", "up")
    run("hostname", HOST)
    write("/etc/hosts", f"127.0.0.1 {HOST} localhost imap.example.com\n")
    write("/etc/mailname", f"{HOST}\n")
    shutil.copy(scratch.program(), "/usr/local/bin/sieve-deliver")


def in_child(function):
    """Runs the function in a process of its own, and raises its failure here."""
    with tempfile.TemporaryFile("w+") as report:
        if not (child := os.fork()):
            try:
                function()
                os._exit(0)
            except BaseException as failure:
                report.write(
                    str(failure)
                    if isinstance(failure, ChildProcessError)
                    else traceback.format_exc(limit=-4)
                )
                report.flush()
                os._exit(1)
        if os.waitpid(child, 0)[1]:
            report.seek(0)
            raise ChildProcessError(report.read())


def on_private_machine(test, *packages):
    """`packages` name folders of build/servers, which are laid over the system's files."""

    def boot():
        os.umask(0o022)
        os.environ["PATH"] = "/usr/sbin:/usr/bin:/sbin:/bin"
        set_up(folder, packages)
        test()

    def isolate():
        if ctypes.CDLL(None, use_errno=True).unshare(
            NEW_MOUNTS | NEW_HOST_NAME | NEW_PROCESSES | NEW_NETWORK
        ):
            raise OSError(ctypes.get_errno(), "cannot make namespaces")
        in_child(boot)  # process 1, so every server ends with it

    scratch.need_root()
    folder = scratch.Home().path
    in_child(isolate)
