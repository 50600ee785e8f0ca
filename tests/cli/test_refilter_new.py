"""--new and --expunge."""
import gzip
import os
from functools import partial

from support.home import has, same
from support.stored import Store, mail, mbox, objects

JUNK = 'if header :contains "subject" "spam" { fileinto "Junk"; }'


def rescued_as(file, rewrite=bytes):
    """Spam has been filed by --new, and has come back to the inbox in this form."""
    store = Store(JUNK)
    store.add("new/spam", b"X-TUID: abc\n" + mail("spam"))
    store.refilter("--new")
    filed = store.maildir / ".Junk/new/spam"
    store.add(file, rewrite(filed.read_bytes()))
    filed.unlink()
    return store


REWRITES = {
    "unchanged": bytes,
    "compressed": gzip.compress,
    "with CRLF": lambda data: data.replace(b"\n", b"\r\n"),
    "with another X-TUID": lambda data: data.replace(b"X-TUID: abc\n", b"").replace(
        b"\n\n", b"\nX-TUID: def\n\n"
    ),
    "with a reader's fields": lambda data: data.replace(
        b"\n\n", b"\nContent-Length: 5\nLines: 1\nStatus: RO\n\n"
    ),
}


def check_rescued_mail_stays(rewrite):
    store = rescued_as("cur/other,U=9:2,S", rewrite)
    has(
        store.refilter("--new").out,
        "0 messages: 0 moved, 0 copied, 0 failed; 1 more is not new.",
    )
    same(store.names(), ["cur/other,U=9:2,S"])


def test_a_run_without_new_takes_it_again():
    store = rescued_as("new/spam")
    store.refilter()
    same(store.names(), [".Junk/new/spam"])


def test_a_different_message_is_new_though_its_header_is_the_same():
    store = rescued_as("new/spam", lambda data: data.replace(b"text", b"next"))
    store.refilter("--new")
    same(store.names(), [".Junk/new/spam"])


def test_a_difference_at_the_end_of_a_long_message_counts():
    store = Store("keep;")
    store.add("new/1", mail("spam", "x" * 999999 + "a"))
    store.refilter("--new")
    store.add("new/2", mail("spam", "x" * 999999 + "b"))
    store.set_script(JUNK)
    store.refilter("--new")
    same(store.names(), [".Junk/new/2", "new/1"])


def test_other_content_is_new_in_a_file_of_the_same_name_inode_size_and_time():
    store = Store(JUNK)
    path = store.add("new/1", mail("mail"))
    os.utime(path, (1e9, 1e9))
    store.refilter("--new")
    while path.stat().st_ctime_ns == store.write("now", "").stat().st_ctime_ns:
        pass
    path.write_bytes(mail("spam"))
    os.utime(path, (1e9, 1e9))
    store.refilter("--new")
    same(store.names(), [".Junk/new/1"])


def test_kept_mail_is_decided_too():
    store = Store("keep;", "new/spam")
    store.refilter("--new")
    store.set_script(JUNK)
    store.add("new/more spam")
    store.refilter("--new")
    same(store.names(), [".Junk/new/more spam", "new/spam"])


def test_only_new_with_apply_remembers():
    store = Store("keep;", "new/spam")
    store.preview("--new")
    store.refilter()
    store.set_script(JUNK)
    has(store.refilter("--new").out, "1 moved")


def test_a_preview_skips_old_mail_and_writes_nothing():
    store = rescued_as("new/back")
    before = store.contents()
    same(objects(store.preview("--new", "--json"))[-1]["old"], 1)
    same(store.contents(), before)


def test_two_copies_that_arrive_together_are_both_new():
    store = Store(r'if hasflag "\\Seen" { fileinto "Read"; }')
    for file in ("cur/1:2,", "cur/2:2,S", "cur/3:2,S"):
        store.add(file, mail("same"))
    store.refilter("--new")
    same(store.folders(), ["INBOX", "Read", "Read"])


def check_still_new(script):
    store = Store(script, "new/spam")
    store.write("Maildir/.Blocked", "a file, in the folder's way")
    store.refilter("--new", status=None)
    store.set_script(JUNK)
    has(store.refilter("--new").out, "1 moved")


def test_mail_that_an_undo_has_returned_is_not_new():
    store = Store(JUNK, "new/spam")
    store.refilter("--new")
    store.undo()
    has(store.refilter("--new").out, "0 moved")


def test_nothing_is_forgotten_among_many_messages():
    store = Store("keep;")
    store.refilter(
        "--new",
        "--expunge",
        "-s",
        store.write("drop", "discard;"),
        source=store.write("box", mbox(*map(mail, range(45000)))),
    )
    store.set_script('fileinto "A";')
    has(store.preview("--new", source="box").out, "0 messages: 0 would be moved")
    same(objects(store.preview("--new", "--json", source="box"))[-1]["old"], 45000)


def test_deleting_the_state_makes_all_mail_new():
    store = Store("keep;", "new/spam")
    store.refilter("--new")
    (store.state / "refilter/decided").unlink()
    store.set_script(JUNK)
    has(store.refilter("--new").out, "1 moved")


def test_state_of_another_format_stops_the_run():
    store = rescued_as("new/back")
    store.write(store.state / "refilter/decided", "sieve-deliver decided messages, format 2\n" * 2)
    has(store.refilter("--new", status=1).err, "format is unknown")
    same(store.names(), ["new/back"])


def test_a_damaged_cache_changes_nothing():
    store = Store("keep;", "new/spam")
    store.refilter("--new")
    (cache,) = store.state.glob("refilter/stamps-*")
    cache.write_bytes(cache.read_bytes()[:-3])
    store.set_script(JUNK)
    has(store.refilter("--new").out, "0 moved")


def check_needs_a_refilter(option):
    has(Store("").run("--audit", option, status=64).err, f"{option} goes with --refilter")


def test_expunge_deletes_only_discarded_mail():
    store = Store(
        """if header "subject" "drop" { discard; }
        if header "subject" "pass" { discard; redirect "bob@example.net"; }
        if header "subject" "file" { discard; fileinto "A"; }
        if header "subject" "doubt" { discard; if execute "cat" { keep; } }""",
        *("new/drop", "new/pass", "new/file", "new/doubt", "new/stay"),
    )
    has(store.refilter("--expunge").out, "1 expunged")
    same(store.names(), [".A/new/file", "new/doubt", "new/pass", "new/stay"])


def test_the_preview_says_that_expunging_cannot_be_undone():
    store = Store("discard;", "new/1")
    report = store.preview("--expunge").out
    has(report, 'would expunge: "1" (1)')
    has(report, "cannot be undone")
    same(store.names(), ["new/1"])


def test_an_undo_names_what_was_expunged():
    store = Store("discard;", "new/1")
    store.refilter("--expunge")
    has(store.undo().out, "which cannot be undone: 1")


def test_expunging_frees_quota():
    store = Store("discard;", "new/1")
    store.write("Maildir/maildirsize", "9999S\n99 1\n")
    store.refilter("--expunge")
    same(store.read("Maildir/maildirsize").decode().splitlines()[-1], f"-{len(mail('1'))} -1")


def test_a_discard_inside_trash_says_why_it_does_nothing():
    store = Store("discard;", ".Trash/new/1")
    has(store.refilter(source="Trash").err, "add --expunge")
    same(store.names(), [".Trash/new/1"])


def test_expunge_never_changes_an_mbox():
    store = Store("discard;")
    has(store.refilter("--expunge", source=store.write("box", mbox(mail("1")))).err, "only read")
    same(store.read("box"), mbox(mail("1")))
    same(store.names(), [])


def test_a_message_for_a_folder_with_a_bad_name_stays_new():
    store = Store('fileinto "a..b";', "new/1")
    store.refilter("--new")
    store.set_script('fileinto "A";')
    store.refilter("--new")
    same(store.names(), [".A/new/1"])


def test_a_status_field_of_the_senders_own_tells_messages_apart():
    store = Store("keep;")
    store.add("new/1", b"Status: disk 1 failed\n" + mail("disk"))
    store.refilter("--new")
    store.add("new/2", b"Status: disk 2 is well\n" + mail("disk"))
    same(objects(store.refilter("--new", "--json"))[-1]["messages"], 1)


def cases():
    for name, rewrite in REWRITES.items():
        yield f"rescued mail stays if it comes back {name}", partial(
            check_rescued_mail_stays, rewrite
        )
    for name, script in {
        "an unknown outcome": 'if execute "cat" { }',
        "a failed move": 'fileinto "Blocked";',
    }.items():
        yield f"mail is still new after {name}", partial(check_still_new, script)
    for option in ("--new", "--expunge", "--leave-tree"):
        yield f"{option} needs a refilter", partial(check_needs_a_refilter, option)
