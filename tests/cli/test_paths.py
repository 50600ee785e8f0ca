"""The procmail extension's mailboxes by path, and inboxes that are mbox files."""
import mailbox
import os
import resource
import subprocess
import sys
from functools import partial

from support.home import MAIL, STORED, Home, delivered, has, same

REQUIRE = 'require ["vnd.sieve-deliver.procmail", "variables", "fileinto", "copy", "ihave"];\n'
TO_MBOX = REQUIRE + 'filepath "mail/box";'


def messages(path):
    box = mailbox.mbox(path, create=False)
    return [box.get_bytes(key) for key in box.keys()]


def test_an_mbox_gets_a_from_line_quoting_and_an_empty_line():
    home = delivered(
        TO_MBOX,
        b"From bob@example.net Tue Dec  1 10:00:00 2026\nReturn-Path: <>\n\nFrom here\n"
        b">From there\nFro\nFrom",
        "-f",
        "",
    )
    same(
        home.read("mail/box"),
        b"From bob@example.net Tue Dec  1 10:00:00 2026\nReturn-Path: <>\n\n>From here\n"
        b">From there\nFro\nFrom\n\n",
    )
    home.deliver(mail=MAIL + b"From x\n" * 30000)
    same(messages(home.path / "mail/box")[1], STORED + b">From x\n" * 30000)
    has(home.read("mail/box"), b"\n\nFrom ann@example.org  ")


def test_an_mbox_cut_short_is_continued():
    home = Home(TO_MBOX)
    home.write("mail/box", "From a b\nSubject: cut")
    home.deliver()
    same(messages(home.path / "mail/box"), [b"Subject: cut\n", STORED])


def test_a_failed_append_is_cut_back_with_all_other_copies():
    home = Home(REQUIRE + 'fileinto "A"; filepath "first"; filepath "full";')
    home.write("first", "From a b\n\n")
    home.write("full", "x" * 1048500)
    home.deliver(
        status=75, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (1 << 20, 1 << 20))
    )
    same(home.read("first"), b"From a b\n\n")
    same(len(home.read("full")), 1048500)
    same(home.folders(), [])


def test_an_append_waits_for_both_kinds_of_lock():
    """The holder replaces the file before it lets go, as a mail reader does."""
    for lock, unlock in (
        ("fcntl.lockf(box, fcntl.LOCK_EX)", ""),
        ("open('box.lock', 'w')", "os.unlink('box.lock')"),
    ):
        home = Home(TO_MBOX)
        home.write("mail/box", "")
        holder = (
            f"import fcntl, os, time\nbox = open('box', 'a')\n{lock}\nprint(flush=True)\n"
            "time.sleep(0.3)\nprint('From a b\\nold\\n', file=open('new', 'w'), flush=True)\n"
            f"os.rename('new', 'box')\n{unlock}"
        )
        with subprocess.Popen(
            [sys.executable, "-c", holder], cwd=home.path / "mail", stdout=subprocess.PIPE
        ) as process:
            process.stdout.readline()
            home.deliver()
        same(messages(home.path / "mail/box"), [b"old\n", STORED])


def test_an_mbox_in_a_closed_directory_needs_no_lock_file():
    home = Home(TO_MBOX, unprivileged=True)
    home.write("mail/box", "").parent.chmod(0o500)
    home.deliver()
    same(messages(home.path / "mail/box"), [STORED])


def test_paths_name_maildirs_and_mboxes_once_each():
    home = delivered(
        REQUIRE + 'chdir "~/mail"; filepath "dir/"; filepath :copy "box"; filepath "~/mail/./box"; '
        'filepath "/dev/null";'
    )
    same(home.folders(), ["../mail/dir"])
    same(messages(home.path / "mail/box"), [STORED])


def test_what_is_no_mailbox_sends_its_copy_to_the_inbox():
    for path in ("sent", "/dev/zero", "fifo", "sendmail/x", ""):
        home = Home(REQUIRE + f'filepath "{path}";')
        os.mkfifo(home.path / "fifo")
        home.deliver()
        same(home.folders(), ["INBOX"])


# A path, and a subject that must not be used in it.
ESCAPES = {
    "a parent directory": ("lists/${s}/", "../x"),
    "a parent directory further in": ("lists/${s}/", "a/../../x"),
    "a dot file": ("${s}", ".forward"),
    "an absolute path": ("${s}/", "/tmp/x"),
    "a tilde": ("${s}/", "~/x"),
    "a dot after the script's dot": ("lists/.${s}/", "."),
    "nothing before a slash": ("${s}/x/", ""),
    "a NUL": ("lists/${s}", "=?utf-8?q?a=00?="),
    "/dev/null": ("${s}", "/dev/null"),
}


def folders_by_subject(path, subject):
    script = f'if header :matches "subject" "*" {{ set :lower "s" "${{1}}"; }} filepath "{path}";'
    return delivered(REQUIRE + script, f"Subject: {subject}\n\n").folders()


def test_text_from_the_message_may_add_levels_below_the_constant_part():
    same(folders_by_subject("lists/${s}/", "a/b"), ["../lists/a/b"])


def test_text_from_the_message_may_name_a_maildirpp_folder():
    same(folders_by_subject("Maildir/.${s}/", "a"), ["a"])


def check_escape(path, subject):
    same(folders_by_subject(path, subject), ["INBOX"])


def test_setinbox_counts_only_once_it_has_run():
    same(delivered(REQUIRE + 'if true { keep; stop; } setinbox "~/box";').folders(), ["INBOX"])


def test_a_path_too_long_for_a_file_name_sends_its_copy_to_the_inbox():
    home = Home(REQUIRE)
    for spare in range(0, 90, 3):
        path = ("d" * 99 + "/") * 50
        path = path[: 4090 - len(str(home.path)) - spare].rstrip("/")
        home.write(
            ".sieve",
            REQUIRE
            + f'require "imap4flags"; filepath :flags "word" "{path}/"; filepath "{path}b"; keep;',
        )
        home.run()
    same(len([*home.maildir.glob("new/*"), *home.maildir.glob("cur/*")]), 30)
    subprocess.run(["rm", "-rf", "d" * 99], cwd=home.path, check=True)


def test_fallback_mail_goes_to_an_mbox_inbox():
    for script, settings in (
        ("oops;", "inbox = box"),
        (REQUIRE + 'fileinto "a//b";', "inbox = ~/box"),
        (REQUIRE + 'setinbox "~/box"; oops;', ""),
        (REQUIRE + 'if true { setinbox "box"; } error "no";', ""),
    ):
        home = delivered(script, settings=settings)
        same(messages(home.path / "box")[0], STORED)
        same(home.files(), [])
        same(home.maildir.exists(), not settings)


def cases():
    for name, row in ESCAPES.items():
        yield f"text from the message cannot put {name} in a path", partial(check_escape, *row)
