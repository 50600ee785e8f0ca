"""What users made with earlier releases still works. Those wrote the files in tests/releases."""
import gzip
import struct
import time
from functools import partial

from support.home import MAIL, ROOT, Home, has, same
from support.stored import Store, mail, mbox, objects

RELEASES = ROOT / "tests/releases"
OLD = RELEASES / "0.1.0"


def aged(path, days):
    """The state file, with its times moved as if it had been written so many days ago."""
    data = bytearray(gzip.decompress(path.read_bytes()))
    for slot in range(512, len(data), 32):
        made, expires = struct.unpack_from("<QQ", data, slot + 16)
        if made:
            then = int((time.time() - days * 86400) * 1000)
            struct.pack_into("<QQ", data, slot + 16, then, then + expires - made)
    return bytes(data)


def delivered_again(release, days):
    """A home that gets the message which that release delivered so many days ago."""
    home = Home((OLD / "remember.sieve").read_text())
    for name in ("duplicate", "vacation"):
        home.write(home.state / name, aged(RELEASES / release / f"{name}.gz", days), 0o600)
    home.deliver()
    same(list(home.state.glob("*.damaged")), [])
    return home


def check_state_is_remembered(release):
    home = delivered_again(release, days=0)
    same(home.folders(), ["Again", "Handle"])
    same(home.sent(), [])


def check_state_expires(release):
    home = delivered_again(release, days=400)
    same(home.folders(), ["INBOX"])
    same(len(home.sent()), 1)


def check_translation(message, place):
    home = Home((OLD / "translation.sieve").read_text())
    home.deliver(mail=message)
    (stored,) = home.path.glob(place)
    has(stored.read_bytes(), b"\nX-Sorted: yes\n")
    same([sent.arguments[-1] for sent in home.sent()], ["copy@example.net"])


def cases():
    for release in ("0.1.0", "0.2.0"):
        yield f"the state of {release} is remembered", partial(check_state_is_remembered, release)
        yield f"the state of {release} expires", partial(check_state_expires, release)
    for message, place in (
        (MAIL, "Maildir/new/*"),
        (b"List-Id: <work.example.org>\n" + MAIL, "Maildir/.Lists.work/new/*"),
        (MAIL + b"money money\n", "Mail/offers"),
        (MAIL.replace(b"Hello", b"A receipt"), "Maildir/.Bills/new/*"),
    ):
        yield f"an old translation sorts into {place}", partial(check_translation, message, place)


def test_every_setting_keeps_its_meaning():
    home = Home(settings=(OLD / "config").read_text())
    home.write("before", 'require "editheader"; addheader "X-Before" "1";')
    home.write("after", 'require "fileinto"; fileinto "Missing";')
    home.write("books/default", "ann@example.org\n")
    home.write("programs/yes", "#!/bin/sh\ncat >/dev/null\n", 0o755)
    home.write("everyones/all.sieve", 'require "include"; include "junk";')
    home.write(
        "mine/junk.sieve",
        (
            r'require ["fileinto", "special-use", "copy"]; fileinto :copy :specialuse "\\Junk" '
            r'"Other";'
        ),
    )
    home.write(
        "rules",
        """require ["include", "extlists", "envelope", "subaddress", "spamtestplus", "virustest",
            "vnd.dovecot.execute", "reject"];
        if allof (address :list "from" ":addrbook:default", envelope :detail "to" "shop",
                  spamtest :percent "70", virustest "1", execute "yes") {
            include :global "all";
        } else { reject "No."; }""",
    )
    for part in ("cur", "new", "tmp"):
        (home.path / "Post/Müll" / part).mkdir(parents=True)
    same(home.run("--check").err.count("error"), 0)
    home.deliver("-r", "me-shop@example.com", mail=b"X-Score: 7\nX-Virus-Status: Clean\n" + MAIL)
    same(home.folders(), ["../Post/In", "../Post/Müll"])
    same({message.path.read_bytes()[:2] for message in home.files()}, {b"\x1f\x8b"})
    home.deliver()
    same(len(home.files()), 2)
    same(len(home.sent()), 1)
    same(home.read("own.log").count(b"\n"), 2)


def test_every_flag_keeps_its_meaning():
    home = Home()
    script = home.write(
        "other",
        (
            'require ["envelope", "fileinto"]; if allof (envelope "from" "f@example.org", '
            'envelope "to" "a@example.com") { fileinto "A"; keep; }'
        ),
    )
    flags = [
        "-f",
        "f@example.org",
        "-a",
        "a@example.com",
        "-r",
        "r@example.com",
        "-m",
        "Kept",
        "-p",
        home.write("mail", MAIL),
        "-c",
        "/dev/null",
        "-o",
        "log=no",
    ]
    for mode in ("-n", "--dry-run", "--trace"):
        has(home.run(mode, "--script", script, *flags, mail=b"").out, '"A"')
    home.deliver("--verbose", "-s", script, *flags, mail=b"")
    home.deliver("--procmailrc", home.write("rc", ":0\nMaildir/.B/\n"))
    home.run(
        "--refilter",
        "Kept",
        "--apply",
        "-s",
        home.write("move", 'require "fileinto"; fileinto "C";'),
    )
    same(home.folders(), ["A", "B", "C"])
    for arguments in (
        ["--check", script],
        ["--from-procmail", "rc"],
        ["--capabilities"],
        ["--help"],
        ["--version"],
    ):
        home.run(*arguments)


BEFORE_THE_RUN = [".A/cur/there:2,F", "cur/both:2,S", "cur/flag:2,F", "cur/there:2,F", "new/move"]
OLD_IMPORT = "new/1000000000.O0H5bed90458bc9b15e.mbox,S=39,W=43"


def with_journal(store, name, damage=bytes):
    journal = (RELEASES / "0.2.0" / name).read_bytes()
    journal = damage(journal).replace(b"/home/me", bytes(store.path))
    store.write(store.state / "refilter-journal", journal, 0o600)
    return store


def refiltered_by_0_2_0(damage=bytes):
    files = ("cur/flag:2,S", ".A/cur/there:2,F", ".A/cur/move:2,a", ".A/cur/both:2,S")
    store = Store("", *files, ".B/cur/both:2,S")
    store.write("Maildir/.A/dovecot-keywords", "0 paid\n")
    return with_journal(store, "refilter-journal", damage)


def imported_by_0_2_0():
    store = Store("")
    store.add(OLD_IMPORT, mail("1"))
    store.write("box", mbox(b"Status: RO\n" + mail("1")))
    return with_journal(store, "import-journal")


def test_a_journal_of_format_1_is_previewed_without_a_change():
    store = refiltered_by_0_2_0()
    before = store.contents()
    has(store.run("--undo").out, "5 changes would be taken back")
    same(store.contents(), before)


def test_a_journal_of_format_1_is_undone():
    store = refiltered_by_0_2_0()
    store.undo()
    same(store.names(), BEFORE_THE_RUN)
    has(store.undo().out, "no refilter")


def test_a_journal_of_format_1_keeps_its_number_after_a_later_run():
    store = refiltered_by_0_2_0()
    (listed,) = objects(store.run("--history", "--json"))
    same(listed["moved"], 3)
    store.set_script('fileinto "C";')
    store.refilter()
    store.undo()
    store.undo(listed["run"])
    same(store.names(), BEFORE_THE_RUN)


def test_a_journal_that_two_runs_wrote_at_once_is_undone_where_it_is_whole():
    for spoiled in (b"m=555:2,S\0/home/me/Maildir/.A\0", bytes(99), b"m/home/me/x/cur/move\0"):
        whole = b"m/home/me/Maildir/new/move\0"
        store = refiltered_by_0_2_0(lambda journal: journal.replace(whole, spoiled))
        store.undo(status=1)
        same(store.names(), sorted([".A/cur/move:2,a", *BEFORE_THE_RUN[:-1]]))
        same(
            sorted(path.name for path in store.path.glob("[!.]*")), ["Maildir", "sendmail", "sent"]
        )


def test_a_first_run_that_keeps_everything_shields_old_mail_from_later_ones():
    store = Store('fileinto "A";', "cur/rescued:2,S")
    store.refilter("--new", "-s", store.write("keep.sieve", "keep;"))
    store.refilter("--new")
    same(store.names(), ["cur/rescued:2,S"])


def test_what_0_2_0_imported_is_not_imported_again():
    has(imported_by_0_2_0().refilter(source="box").out, "0 copied")


def test_what_0_2_0_imported_is_taken_back():
    store = imported_by_0_2_0()
    store.undo()
    same(store.names(), [])
