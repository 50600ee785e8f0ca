"""The sandbox under a seccomp filter, and with a C library in an unusual place."""

import errno
import glob
import platform
import shutil
import sys
from functools import partial

from cli.test_sandbox import REFUSED, intrude, link, prepared, written
from support.home import BUILD, PORT, SANITIZED, Skip, same

KILL, TRAP, FAIL, NOT_PERMITTED = 0x80000000, 0x30000, 0x50000, 0x50001
CALLS = {"create_ruleset": 444, "add_rule": 445, "restrict_self": 446, "openat2": 437}
# Runs a command under a filter that gives one answer to one system call.
FILTER = """
import ctypes, os, struct, sys
call, answer = map(int, sys.argv[1:3])
steps = [(0x20, 0, 0, 0), (0x15, 0, 1, call), (6, 0, 0, answer), (6, 0, 0, 0x7fff0000)]
code = ctypes.create_string_buffer(b"".join(struct.pack("HBBI", *step) for step in steps))
program = struct.pack("HP", len(steps), ctypes.addressof(code))
prctl, zero = ctypes.CDLL(None).prctl, ctypes.c_long(0)
assert prctl(38, ctypes.c_long(1), zero, zero, zero) == 0
assert prctl(22, ctypes.c_long(2), program, zero, zero) == 0
os.execv(sys.argv[3], sys.argv[3:])
"""


def under_filter(call, answer):
    if platform.system() != "Linux" or PORT:
        raise Skip("it needs seccomp, and the usual build")
    return [sys.executable, "-c", FILTER, str(call), str(answer)]


def check_mail_is_delivered(call, answer):
    home = prepared('fileinto "A";')
    home.deliver(wrapper=under_filter(call, answer))
    same(home.folders(), ["A"])


def check_linked_folder_is_reached(call, answer):
    home = prepared('fileinto "A";')
    link(home, "Maildir/.A", "far")
    home.run(wrapper=under_filter(call, answer))
    same(written(home), ["far"])


def test_a_filter_that_allows_the_calls_leaves_the_delivery_confined():
    wrapper = [*under_filter(9999, KILL), "/usr/bin/env", f"LD_PRELOAD={BUILD}/intruder.so"]
    same(intrude(prepared('fileinto "A";'), wrapper=wrapper), REFUSED)


def test_yes_defers_under_a_filter_that_kills():
    prepared("", "sandbox = yes").deliver(wrapper=under_filter(444, KILL), status=75)


def test_charsets_work_with_a_library_for_newer_processors():
    modules = glob.glob("/usr/lib/x86_64-linux-gnu/gconv")
    if PORT or SANITIZED or not modules:
        raise Skip("it needs Debian's glibc for x86-64")
    home = prepared('if string "${seen}" "yes" { fileinto "A"; }')
    (home.path / "lib/glibc-hwcaps/x86-64-v2").mkdir(parents=True)
    shutil.copy(f"{modules[0]}/../libc.so.6", home.path / "lib/glibc-hwcaps/x86-64-v2")
    home.environment["LD_LIBRARY_PATH"] = str(home.path / "lib")
    same(intrude(home), REFUSED)
    same(home.folders(), ["A"])


def cases():
    for name, call in CALLS.items():
        for verb, answer in (("kills", KILL), ("traps", TRAP), ("refuses", NOT_PERMITTED)):
            yield f"a filter that {verb} {name}", partial(check_mail_is_delivered, call, answer)
    for name, call in CALLS.items():
        for error in (errno.EACCES, errno.EINVAL, errno.ENOENT, errno.ENOTDIR):
            check = partial(check_linked_folder_is_reached, call, FAIL | error)
            yield f"a filter that fails {name} with {errno.errorcode[error]}", check
