"""Many deliveries at once into the same folders, while Dovecot reads and a refilter moves."""
import collections
import os
import re
import subprocess
import threading
from concurrent.futures import ThreadPoolExecutor

from support.dovecot import Dovecot
from support.home import Home, program, same

DELIVERIES = int(os.environ.get("DELIVERIES", 10000))
SCRIPT = """require ["fileinto", "imap4flags", "variables", "duplicate"];
if duplicate { discard; stop; }
if header :matches "x-keyword" "*" { addflag "${1}"; }
if header :matches "x-folder" "*" { fileinto "${1}"; }
keep;"""


def mail(number):
    return b"Message-ID: <%d@x>\nX-Keyword: k%d\nX-Folder: F%d\nSubject: %d\n\ntext\n" % (
        number,
        number % 20,
        number % 5,
        number,
    )


def while_dovecot_reads(dovecot, work):
    done = threading.Event()

    def read():
        while not done.is_set():
            dovecot.run("search", "all")

    with ThreadPoolExecutor(1) as reader:
        reading = reader.submit(read)
        try:
            work()
        finally:
            done.set()
        reading.result()


def deliver_all(options, numbers):
    with ThreadPoolExecutor(32) as pool:
        list(
            pool.map(
                lambda number: subprocess.run(
                    [program()], input=mail(number), check=True, **options
                ),
                numbers,
            )
        )


def test_every_message_is_there_once():
    """One delivery in ten repeats the one before it, at the same moment."""
    home = Home(SCRIPT, unprivileged=True)
    home.make_folder()
    home.write("Maildir/maildirsize", "999999999S\n0 0\n")
    dovecot = Dovecot(home)
    numbers = [number - (number % 10 == 9) for number in range(DELIVERIES)]
    while_dovecot_reads(dovecot, lambda: deliver_all(dovecot.options, numbers))
    seen = collections.Counter(
        (folder, int(subject), re.findall(r"k\d+", flags)[0])
        for folder, subject, flags in dovecot.fetch("mailbox hdr.subject flags")
    )
    same(
        seen,
        {
            (folder, number, f"k{number % 20}"): 1
            for number in numbers
            for folder in ("INBOX", f"F{number % 5}")
        },
    )
    same(
        sum(int(line.split()[1]) for line in home.read("Maildir/maildirsize").splitlines()[1:]),
        len(seen),
    )
    same(home.leftovers(), [])


def test_refiltering_is_safe_beside_dovecot_and_deliveries():
    home = Home(unprivileged=True)
    home.make_folder()
    rules = home.write(
        "rules",
        'require ["fileinto", "variables"]; if header :matches "x-folder" "*" { fileinto "${1}"; }',
    )
    dovecot = Dovecot(home)

    def refilter():
        subprocess.run(
            [program(), "-s", rules, "--refilter", "INBOX", "--apply"],
            stdout=subprocess.DEVNULL,
            check=True,
            **dovecot.options,
        )

    def work():
        with ThreadPoolExecutor(1) as pool:
            delivering = pool.submit(deliver_all, dovecot.options, range(1000))
            while not delivering.done():
                dovecot.run("flags", "add", "\\Seen", "mailbox", "INBOX", check=False)
                refilter()
            delivering.result()

    while_dovecot_reads(dovecot, work)
    refilter()
    same(
        sorted((int(subject), folder) for folder, subject in dovecot.fetch("mailbox hdr.subject")),
        [(number, f"F{number % 5}") for number in range(1000)],
    )
