"""Appending to an mbox, by a script and by an rc file: locks, times, and missing homes."""
import fcntl
import mailbox
import os
import subprocess
import time
from functools import partial

from cli.test_procmailrc import as_procmail
from support.home import MAIL, Home, need_root, program, same

RULES = {"a script": (), "an rc file": ("--procmailrc", "/dev/null")}


def with_mbox(**options):
    home = Home(settings="inbox = ~/spool/me", **options)
    return home, home.write("spool/me", b"From a@b.c  Tue Dec  1 10:00:00 2026\n\nold\n\n")


def check_new_mail_shows(arguments):
    home, box = with_mbox()
    os.utime(box, (1000, 1000))
    home.run(*arguments)
    same(box.stat().st_atime, 1000)


def check_new_mail_shows_in_a_new_file(arguments):
    home, box = with_mbox()
    box.unlink()
    home.run(*arguments)
    assert int(box.stat().st_atime) < int(box.stat().st_mtime)


def check_new_mail_shows_in_a_shared_file(arguments):
    need_root()
    home, box = with_mbox(unprivileged=True)
    options = home.process_options()
    os.chown(box, 0, 0)
    box.chmod(0o666)
    subprocess.run([program(), *arguments], input=MAIL, check=True, **options)
    assert box.stat().st_atime_ns < box.stat().st_mtime_ns


def check_reader_gets_its_dot_lock(arguments):
    """A reader takes the fcntl lock first, and then waits for the dot lock."""
    home, box = with_mbox()
    lock = box.with_name("me.lock")
    with open(box, "r+") as reader, open(home.write("mail", MAIL)) as mail:
        fcntl.lockf(reader, fcntl.LOCK_EX)
        delivery = subprocess.Popen([program(), *arguments], stdin=mail, **home.process_options())
        time.sleep(0.2)
        deadline = time.monotonic() + 20
        while subprocess.run(["ln", "-s", "x", lock], capture_output=True).returncode:
            assert time.monotonic() < deadline
        lock.unlink()
    same(delivery.wait(), 0)
    same(len(mailbox.mbox(box)), 2)


def check_dot_lock_comes_first(arguments):
    """A recipe takes the dot lock first, and then waits for the fcntl lock."""
    home, box = with_mbox()
    lock = home.write("spool/me.lock", "")
    with open(box, "r+") as writer, open(home.write("mail", MAIL)) as mail:
        delivery = subprocess.Popen([program(), *arguments], stdin=mail, **home.process_options())
        time.sleep(0.2)
        fcntl.lockf(writer, fcntl.LOCK_EX | fcntl.LOCK_NB)
        lock.unlink()
    same(delivery.wait(), 0)
    same(len(mailbox.mbox(box)), 2)


def check_without_home(state, sandbox, arguments):
    home, box = with_mbox(unprivileged=True)
    closed = home.path / "closed"
    closed.mkdir(mode=0o500)
    settings = ("-o", f"inbox={box}", "-o", f"sandbox={sandbox}")
    place = closed / "absent" if state == "missing" else closed
    home.run(*settings, *arguments, env={"HOME": str(place)})
    has_text = [message for message in mailbox.mbox(box) if message["Subject"] == "Hello"]
    same(len(has_text), 1)


def test_programs_of_an_rc_file_run_without_a_home():
    home, box = with_mbox(unprivileged=True)
    (home.path / "closed").mkdir(mode=0o500)
    rc = home.write("rc", f"DEFAULT={box}\n:0 fw\n| sed s/Hello/Seen/\n")
    home.run("--procmailrc", rc, env={"HOME": f"{home.path}/closed/absent", "SHELL": "/bin/sh"})
    same(mailbox.mbox(box)[1]["Subject"], "Seen")


def test_without_a_sender_the_from_line_names_the_account():
    home = Home()
    as_procmail(home, "-f-", home.write("rc", ":0\n* ! ^FROM_DAEMON\nbox\n"), env={"SENDER": None})
    same(home.read("box").split()[:2], [b"From", b"me"])


def cases():
    checks = {
        "new mail shows": check_new_mail_shows,
        "new mail shows in a new file": check_new_mail_shows_in_a_new_file,
        "new mail shows in another's file": check_new_mail_shows_in_a_shared_file,
        "a reader gets its dot lock": check_reader_gets_its_dot_lock,
        "the dot lock comes first": check_dot_lock_comes_first,
    }
    for state in ("missing", "read-only"):
        for sandbox in ("auto", "no"):
            name = f"the home is {state}, and the sandbox {sandbox}"
            checks[name] = partial(check_without_home, state, sandbox)
    for rules, arguments in RULES.items():
        for name, check in checks.items():
            yield f"by {rules}: {name}", partial(check, arguments)
