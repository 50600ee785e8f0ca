"""What a Maildir++ quota counts. tests/peers/test_quota.py asks Courier and Dovecot the same."""

import resource
from functools import partial

from support.home import EMULATED, MAIL, PORT, SANITIZED, STORED, Home, Skip, has, same

FULL = "1C\n10 1\n"
# A file, and whether it counts without and with Dovecot.
FILES = [
    ("cur/a:2,S", True, True),
    (".A/new/T", True, True),
    (".A/cur/a.hosT,S=10:2,S", True, True),
    (".Trash.Old/cur/a:2,", True, True),
    (".trash/cur/a:2,", True, True),
    ("cur/a:2,ST", False, True),
    (".A/cur/a,S=10:2,Tab", False, True),
    (".Trash/cur/a:2,S", False, True),
    ("plain/cur/a:2,S", False, False),
    (".A/.B/cur/a:2,S", False, False),
    ("tmp/cur/a:2,S", False, False),
]
NESTED_FILES = [("A/B/cur/a", True), ("A/Trash/cur/a", True), ("Trash/cur/a", False)]
TO_TRASH = 'require "fileinto"; fileinto "Trash";'
AS_DELETED = 'require "imap4flags"; addflag "\\\\Deleted";'


def with_quota(text, script=None, has_dovecot=False, **options):
    home = Home(script, **options)
    home.make_folder()
    home.write("Maildir/maildirsize", text)
    if has_dovecot:
        home.write("Maildir/dovecot-uidlist", "")
    return home


def usage_lines(home):
    return home.read("Maildir/maildirsize").decode().splitlines()[1:]


def check_recount(file, counts, **options):
    home = with_quota("9999S\n", **options)
    home.write(f"Maildir/{file}", "x" * 10)
    home.run()
    same(usage_lines(home)[0], "10 1" if counts else "0 0")


def check_free(script, **options):
    home = with_quota(FULL, script, **options)
    home.deliver()
    same(usage_lines(home), ["10 1"])


def check_charged_under_dovecot(script):
    with_quota(FULL, script, has_dovecot=True).deliver(status=75)


def check_recipe(folder, status):
    home = with_quota(FULL)
    rc = home.write("rc", f"DEFAULT=$HOME/Maildir/\n:0\n$HOME/Maildir/{folder}\n")
    home.deliver("--procmailrc", rc, status=status)


def check_negative_sum(line):
    home = with_quota(f"9999S\n{line}\n")
    home.deliver()
    same(usage_lines(home), ["0 0", f"{len(STORED)} 1"])


def test_a_folder_that_is_closed_to_the_user_is_left_out():
    home = with_quota("9999S\n", unprivileged=True)
    home.write("Maildir/.A/cur/a", "x" * 10)
    home.write("Maildir/.Closed/cur/a", "x" * 99).parent.chmod(0)
    home.run()
    same(usage_lines(home)[0], "10 1")


def test_a_failed_recount_defers_and_writes_no_sum():
    if SANITIZED or EMULATED:
        raise Skip("the sanitizers and the emulator need descriptors of their own")
    home = with_quota("9999S\n", settings="layout = fs")
    home.make_folder("a/" * 30)
    limit = partial(resource.setrlimit, resource.RLIMIT_NOFILE, (24, 24))
    home.deliver(status=75, preexec_fn=limit)
    has(home.log(), "No file descriptors" if PORT == "musl" else "Too many open files")
    same(usage_lines(home), [])


def check_refilter(script):
    home = with_quota("9999S\n999 1\n", script)
    home.write("Maildir/cur/a:2,S", MAIL)
    home.run("--refilter", "INBOX", "--set-flags", "--apply")
    same(usage_lines(home), ["999 1", f"-{len(MAIL)} -1"])


def cases():
    for file, counts, counts_for_dovecot in FILES:
        yield f"recount of {file}", partial(check_recount, file, counts)
        check = partial(check_recount, file, counts_for_dovecot, has_dovecot=True)
        yield f"recount of {file} under Dovecot", check
    for file, counts in NESTED_FILES:
        check = partial(check_recount, file, counts, settings="layout = fs")
        yield f"recount of {file} in the fs layout", check
    for name, script in (("for Trash", TO_TRASH), ("flagged as deleted", AS_DELETED)):
        yield f"mail {name} is free", partial(check_free, script)
        yield f"mail {name} counts under Dovecot", partial(check_charged_under_dovecot, script)
        yield f"mail that is refiltered {name} makes room", partial(check_refilter, script)
    yield "Trash is free in the fs layout", partial(check_free, TO_TRASH, settings="layout = fs")
    for folder, status in ((".Trash/", 0), ("/./.Trash//", 0), ("plain/", 0), (".A/", 75)):
        yield f"a recipe for {folder} exits {status}", partial(check_recipe, folder, status)
    for line in ("-5 1", "5 -1"):
        yield f"the sum {line} is recounted", partial(check_negative_sum, line)
