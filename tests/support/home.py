"""A scratch home directory in which the real binary is run."""
import base64
import contextlib
import email
import email.policy
import gzip
import os
import pwd
import re
import shutil
import subprocess
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("BUILD", ROOT / "build")).resolve()
SANITIZED = "SANITIZED" in os.environ
PORT = os.environ.get("PORT")  # set by make check-ports
EMULATED = PORT in ("arm64", "i386", "s390x")
NOBODY = pwd.getpwnam("nobody")
SENDER, USER = "ann@example.org", "me@example.com"
MAIL = (
    f"From: Ann <{SENDER}>\nTo: {USER}\nSubject: Hello\nMessage-ID: <1@example.org>\n"
    "Date: Tue, 01 Dec 2026 10:00:00 +0100\n\nA short text.\n"
).encode()
STORED = f"Return-Path: <{SENDER}>\n".encode() + MAIL

# Keeps its arguments and input. A number in ~/sendmail-status makes it fail with that status.
SENDMAIL = """#!/bin/sh
home=${0%/*}
if [ -f "$home/sendmail-status" ]; then exit "$(cat "$home/sendmail-status")"; fi
{ printf '%s\\0' "$@"; printf '\\0'; cat; } >"$home/sent/$(date +%s%N).$$"
"""

work = None
homes = []
setting = {}  # see homes_with


class Skip(Exception):
    """The test cannot run here."""


def need_root():
    if os.geteuid() != 0:
        raise Skip("it needs root")


@contextlib.contextmanager
def workspace():
    """Holds a copy of the binary where an unprivileged user can run it."""
    global work
    work = Path(tempfile.mkdtemp(prefix="sieve-deliver."))
    work.chmod(0o755)
    shutil.copy(os.environ.get("PROGRAM", ROOT / "sieve-deliver"), work / "sieve-deliver")
    (work / "sieve-deliver").chmod(0o755)
    if (BUILD / "shim.so").exists():
        shutil.copyfile(BUILD / "shim.so", work / "shim.so")
        (work / "shim.so").chmod(0o755)
    try:
        yield
    finally:
        shutil.rmtree(work)


def program():
    return str(work / "sieve-deliver")


def clean_up(keeping=0):
    while len(homes) > keeping:
        path = homes.pop()
        if os.geteuid() != 0:
            subprocess.run(["chmod", "-R", "u+rwx", path], check=False)
        shutil.rmtree(path)


@contextlib.contextmanager
def clean_homes():
    """Removes the homes that are made inside it."""
    before = len(homes)
    try:
        yield
    finally:
        clean_up(before)


@contextlib.contextmanager
def homes_with(**given):
    """Homes made inside it lie in `parent`, or under the `imitation` of a file system."""
    setting.update(given)
    try:
        with clean_homes():
            yield
    finally:
        setting.clear()


def same(actual, expected):
    assert actual == expected, f"\n     got {actual!r:.1500}\nexpected {expected!r:.1500}"


def has(text, part):
    assert part in text, f"\n{part!r} is not in\n{text!r:.2500}"


def as_bytes(text):
    return text if isinstance(text, bytes) else text.encode(errors="surrogateescape")


def parse(data):
    """Reads a message with an independent parser, which must find no defect."""
    message = email.message_from_bytes(data, policy=email.policy.default)
    for part in message.walk():
        same(part.defects, [])
    return message


def from_utf7(name):
    def decode(match):
        return base64.b64decode(match[1].replace(",", "/") + "==").decode("utf-16-be") or "&"

    return re.sub(r"&([^-]*)-", decode, name)


class Stored:
    """One message file in a Maildir."""

    def __init__(self, path):
        self.path = path
        raw = path.read_bytes()
        self.data = gzip.decompress(raw) if raw[:2] == b"\x1f\x8b" else raw
        self.letters = path.name.partition(":2,")[2]

    @property
    def flags(self):
        names = {
            "D": "\\Draft",
            "F": "\\Flagged",
            "R": "\\Answered",
            "S": "\\Seen",
            "T": "\\Deleted",
        }
        keywords = self.path.parents[1] / "dovecot-keywords"
        for line in keywords.read_text().splitlines() if keywords.exists() else []:
            names[chr(ord("a") + int(line.split()[0]))] = line.split()[1]
        return sorted(names[letter] for letter in self.letters)

    @property
    def is_notice(self):
        return b"\nSubject: Error in your Sieve mail rules\n" in self.data[:600]

    def check_name(self):
        sizes = re.search(r",S=(\d+),W=(\d+)", self.path.name)
        if sizes:
            bare = self.data.count(b"\n") - self.data.count(b"\r\n")
            same(int(sizes[1]), len(self.data))
            same(int(sizes[2]), len(self.data) + bare)


class Sent:
    """One call of sendmail."""

    def __init__(self, path):
        arguments, _, self.data = path.read_bytes().partition(b"\0\0")
        self.arguments = arguments.decode().split("\0")


class Home:
    def __init__(self, script=None, settings="", unprivileged=False, parent=None):
        """With `unprivileged`, the program never runs as root, so file modes hold for it."""
        memory = "/dev/shm" if shm_runs_programs() else None
        self.path = Path(
            tempfile.mkdtemp(prefix="home.", dir=parent or setting.get("parent") or memory)
        )
        homes.append(self.path)
        self.maildir = self.path / "Maildir"
        self.state = self.path / ".local/state/sieve-deliver"
        self.owner = NOBODY
        self.drops_root = unprivileged and os.geteuid() == 0
        self.environment = {
            "HOME": str(self.path),
            "LOGNAME": "me",
            "PATH": "/usr/bin:/bin",
            "TZ": "UTC",
            "SENDER": SENDER,
            "RECIPIENT": USER,
            "ASAN_OPTIONS": "exitcode=99:log_path=stdout:" + os.environ.get("ASAN_OPTIONS", ""),
            "UBSAN_OPTIONS": "exitcode=99:log_path=stdout",
        }
        if PORT == "glibc-2.28":  # its charsets and locale are not where it expects them
            self.environment.update(GCONV_PATH=f"{BUILD}/gconv", LOCPATH=f"{BUILD}/locale")
        if "PROFILES" in os.environ:
            owner = NOBODY.pw_uid if self.drops_root else os.geteuid()
            self.environment["LLVM_PROFILE_FILE"] = f"{os.environ['PROFILES']}/{owner}-%m%c.profraw"
        if "imitation" in setting:
            self.environment.update(
                LD_PRELOAD=str(work / "shim.so"),
                IMITATE=setting["imitation"],
                IMITATE_BELOW=str(self.path),
            )
        (self.path / "sent").mkdir()
        self.write("sendmail", SENDMAIL, 0o755)
        self.write(".config/sieve-deliver/config", f"sendmail = ~/sendmail\n{settings}\n")
        if script is not None:
            self.write(".sieve", script)

    def write(self, name, content, mode=0o644):
        path = self.path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(as_bytes(content))
        with contextlib.suppress(
            OSError if "parent" in setting else ()
        ):  # a mount may have no modes
            path.chmod(mode)
        return path

    def read(self, name):
        return (self.path / name).read_bytes()

    def add_program(self, name, commands):
        self.write(f".config/sieve-deliver/bin/{name}", f"#!/bin/sh\n{commands}\n", 0o755)

    def make_folder(self, directory=""):
        for part in ("cur", "new", "tmp"):
            (self.maildir / directory / part).mkdir(parents=True, exist_ok=True)
        return self.maildir / directory

    def process_options(self, env=None):
        """What subprocess needs to run a program as this home's user. None in `env` unsets."""
        merged = {**self.environment, **(env or {})}
        options = {
            "cwd": self.path,
            "env": {key: value for key, value in merged.items() if value is not None},
        }
        if self.drops_root:
            for path in [self.path, *self.path.rglob("*")]:
                with contextlib.suppress(FileNotFoundError):  # a server may be delivering
                    os.chown(path, self.owner.pw_uid, self.owner.pw_gid, follow_symlinks=False)
            options.update(user=self.owner.pw_uid, group=self.owner.pw_gid, extra_groups=[])
        return options

    def run(self, *arguments, mail=MAIL, status=0, env=None, wrapper=(), **options):
        """Runs the binary. A `status` of None accepts any."""
        if "stdin" not in options:
            options["input"] = as_bytes(mail)
        result = subprocess.run(
            [*wrapper, program(), *map(str, arguments)],
            capture_output=True,
            timeout=120,
            check=False,
            **self.process_options(env),
            **options,
        )
        result.out, result.err = (
            stream.decode(errors="replace") for stream in (result.stdout, result.stderr)
        )
        assert status in (
            None,
            result.returncode,
        ), (
            f"exit {result.returncode}, not {status}\n"
            f"{(result.err + result.out)[:3000]}{self.log()[-600:]}"
        )
        return result

    def deliver(self, *arguments, **options):
        """The same, and holds the run to what every delivery promises."""
        result = self.run(*arguments, **options)
        assert result.returncode in (0, 75, 77), f"exit {result.returncode}\n{result.out[:3000]}"
        same(result.err, "")
        assert re.fullmatch(
            r"5\.7\.1 [ -~]+\n" if result.returncode == 77 else "", result.out
        ), result.out
        same(self.leftovers(), [])
        for message in self.files():
            message.check_name()
        return result

    def leftovers(self):
        return [
            path
            for path in self.path.rglob("*")
            if path.parent.name == "tmp" or ".lock" in path.name
        ]

    def files(self):
        found = [
            path
            for path in self.path.rglob("*")
            if path.parent.name in ("new", "cur") and path.name[0] != "."
        ]
        return [Stored(path) for path in sorted(found, key=lambda path: path.name)]

    def folder_of(self, message):
        directory = os.path.relpath(message.path.parents[1], self.maildir)
        return (
            "INBOX"
            if directory == "."
            else directory
            if directory.startswith("../")
            else from_utf7(directory.lstrip("."))
        )

    def folders(self):
        """The folder of each stored message, error notices aside."""
        return sorted(self.folder_of(message) for message in self.files() if not message.is_notice)

    def message(self, folder="INBOX"):
        """The only message in the folder."""
        found = [
            message
            for message in self.files()
            if self.folder_of(message) == folder and not message.is_notice
        ]
        assert (
            len(found) == 1
        ), f"{folder} has {len(found)} messages; all: {self.folders()}\n{self.log()}"
        return found[0]

    def notices(self):
        return [parse(message.data).get_content() for message in self.files() if message.is_notice]

    def sent(self):
        return [Sent(path) for path in sorted((self.path / "sent").iterdir())]

    def log(self):
        path = self.state / "log"
        return path.read_text() if path.is_file() else ""

    def contents(self):
        """Every file and directory, to show that nothing has changed."""
        return {
            path: path.is_file() and (path.read_bytes(), path.stat().st_mtime_ns)
            for path in self.path.rglob("*")
        }

    def peak_kib(self, *arguments, **options):
        """Runs the binary and returns the most memory that it used."""
        if SANITIZED or EMULATED:
            raise Skip("the memory of the sanitizers or the emulator would be measured")
        self.run(
            *arguments, wrapper=["/usr/bin/time", "-f", "%M", "-o", self.path / "peak"], **options
        )
        return int(self.read("peak").split()[-1])


def shm_runs_programs():
    return os.access("/dev/shm", os.W_OK) and not os.statvfs("/dev/shm").f_flag & os.ST_NOEXEC


def delivered(script, mail=MAIL, *arguments, settings="", **options):
    """A new home after one delivery."""
    home = Home(script, settings)
    home.deliver(*arguments, mail=mail, **options)
    return home
