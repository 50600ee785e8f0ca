"""--undo, --history, the journal and the log."""
import os
import re
import shutil
from functools import partial

from support.home import has, same
from support.stored import Store, mail, objects


def check_restored(store, *arguments):
    before = store.names()
    store.refilter(*arguments)
    assert store.names() != before
    store.undo()
    same(store.names(), before)


def after_runs(count):
    """Run N has moved the message N to the folder N."""
    store = Store('if header :matches "subject" "*" { fileinto "${1}"; }')
    for number in range(1, count + 1):
        store.add(f"new/{number}")
        store.refilter()
    return store


def run_numbers(store):
    return [item["run"] for item in objects(store.run("--history", "--json"))]


def test_a_copy_that_was_there_gets_its_own_flags_back():
    store = Store(r'fileinto :flags "\\Answered" "A";', "cur/1:2,FP", ".A/cur/1:2,S")
    check_restored(store)


def test_a_copy_that_was_there_gets_back_the_flags_that_were_replaced():
    store = Store('fileinto :flags "paid" "A";', "cur/1:2,F", ".A/cur/1:2,RS")
    check_restored(store, "--set-flags")


def test_a_copy_that_was_there_and_unread_goes_back_to_new():
    check_restored(Store('fileinto "A";', "cur/1:2,S", ".A/new/1"))


def test_a_letter_without_a_name_survives_a_folder_that_has_a_name_for_it():
    store = Store('fileinto "A";', "cur/1:2,a")
    store.write("Maildir/.A/dovecot-keywords", "0 paid\n")
    store.refilter()
    same(store.message("A").flags, ["unknown-0"])
    store.undo()
    same(store.names(), ["cur/1:2,a"])


def test_two_files_of_one_name_both_return():
    store = Store('fileinto "A";', "new/1")
    store.add("cur/1:2,S", mail("other"))
    check_restored(store)


def test_a_copy_of_a_message_that_the_run_marked_deleted_is_removed():
    store = Store(r'fileinto :copy "A"; addflag "\\Deleted";', "cur/1:2,")
    check_restored(store, "--set-flags")


def check_copy_is_kept(change):
    store = Store('fileinto :copy "A";', "cur/1:2,")
    store.refilter()
    change(store.maildir / "cur/1:2,")
    has(store.run("--undo").out, "keep the copy")
    has(store.undo().out, "0 changes taken back")
    same(store.read("Maildir/.A/cur/1:2,"), mail("1"))


def test_a_copy_is_kept_if_its_original_is_gone():
    check_copy_is_kept(lambda path: path.unlink())


def test_a_copy_is_kept_if_its_original_is_marked_deleted():
    check_copy_is_kept(lambda path: path.rename(f"{path}T"))


def test_a_copy_is_kept_if_another_message_has_the_originals_name():
    check_copy_is_kept(lambda path: path.unlink() or path.write_bytes(mail("2")))


def test_a_copy_is_kept_if_its_original_has_become_a_link_to_it():
    check_copy_is_kept(lambda path: path.unlink() or path.symlink_to("../.A/cur/1:2,"))


def test_a_copy_is_kept_if_the_source_has_become_a_link_to_its_folder():
    check_copy_is_kept(lambda path: shutil.rmtree(path.parent) or path.parent.symlink_to(".A/cur"))


def test_a_message_returns_beside_a_stranger_that_has_taken_its_name():
    store = Store('fileinto "A";', "new/1")
    store.refilter()
    store.add("new/1", mail("stranger"))
    store.undo()
    same([message.data for message in store.files()], [mail("stranger"), mail("1")])
    same(store.folders(), ["INBOX", "INBOX"])


def test_a_deleted_folder_of_the_store_is_made_again():
    store = Store('fileinto "A";', ".B/new/1")
    store.refilter(source="B")
    shutil.rmtree(store.maildir / ".B")
    store.undo()
    same(store.names(), [".B/new/1"])


def test_no_folder_is_made_outside_the_store():
    store = Store('fileinto "A";', "../Old/new/1")
    store.refilter(source="Old")
    shutil.rmtree(store.path / "Old")
    has(store.run("--undo", status=1).err, "none is made outside")
    store.undo(status=1)
    assert not (store.path / "Old").exists()


def test_an_entry_that_does_not_check_out_is_refused_and_the_rest_is_undone():
    store = Store('fileinto "A";', "new/first", "new/second")
    store.refilter()
    journal = store.state / "refilter/journal-1"
    journal.write_bytes(journal.read_bytes().replace(b"new/first", b"new/fiRst", 1))
    has(store.undo(status=1).err, "damaged in 1 place")
    same(store.names(), [".A/new/first", "new/second"])


def test_odd_names_and_subjects_pass_through_the_journal():
    store = Store('fileinto "A";')
    store.add("new/a\tb\nc\\d\udcff", mail("=?utf-8?q?x=00=09=0A\\-?="))
    check_restored(store)


def test_history_lists_only_the_runs_that_changed_something():
    store = after_runs(2)
    store.refilter()
    store.preview(source="1")
    assert re.fullmatch(
        r"(   [12]  \d{4}-\d\d-\d\d \d\d:\d\d  INBOX: 1 moved, 0 copied\n){2}",
        store.run("--history").out,
    )


def test_an_empty_history_says_so_and_writes_nothing():
    store = Store("")
    has(store.run("--history").out, "No refilter")
    same(store.run("--history", "--json").out, "")
    assert not store.state.exists()


def test_history_keeps_the_last_twenty_under_their_numbers():
    store = after_runs(23)
    same(run_numbers(store), list(range(4, 24)))
    same(len(list(store.state.glob("refilter/journal-*"))), 20)
    has(store.undo("3", status=1).err, "there is no run 3")


def test_an_earlier_run_is_taken_back_by_its_number():
    store = after_runs(3)
    store.undo("2")
    same(store.names(), [".1/new/1", ".3/new/3", "new/2"])
    same(
        [item["undone"] for item in objects(store.run("--history", "--json"))], [False, True, False]
    )


def test_the_number_of_an_undone_run_is_not_used_again():
    store = after_runs(1)
    store.undo()
    store.refilter()
    same(run_numbers(store), [1, 2])


def test_a_run_is_not_taken_back_twice():
    store = after_runs(1)
    store.undo()
    store.refilter()
    has(store.undo("1").out, "taken back already")
    same(store.names(), [".1/new/1"])


def test_a_bare_undo_does_not_reach_past_the_last_run():
    store = after_runs(2)
    store.undo()
    has(store.undo().out, "no refilter")
    same(store.names(), [".1/new/1", "new/2"])


def test_what_a_later_run_had_taken_away_is_returned_at_the_second_attempt():
    store = after_runs(1)
    store.set_script('fileinto "B";')
    store.refilter(source="1")
    has(store.undo("1").out, "1 gone")
    store.undo("2")
    store.undo("1")
    same(store.names(), ["new/1"])


def check_no_run_number(word):
    has(Store("").run("--undo", word, status=64).err, "the number of a run")


def test_each_change_and_its_undoing_get_a_line_in_the_log():
    store = Store(
        r"""if header "subject" "1" { fileinto "A"; fileinto "B"; }
        if header "subject" "2" { discard; } if header "subject" "3" { addflag "\\Seen"; }""",
        *("new/1", "new/2", "new/3"),
    )
    store.refilter("--set-flags", "--expunge", "-s", ".sieve")
    store.undo()
    same(
        re.findall(r'subject="(\d)" size=\d+ (.*)', store.log()),
        [
            ("1", 'refilter 1: copied from "INBOX" to "A" by .sieve:3'),
            ("1", 'refilter 1: moved from "INBOX" to "B" by .sieve:3'),
            ("2", 'refilter 1: expunged from "INBOX" by .sieve:4'),
            ("3", r'refilter 1: reflagged in "INBOX" adding "\\Seen"'),
            ("1", 'undo 1: removed from "A" as a copy is in "INBOX"'),
            ("1", 'undo 1: moved from "B" to "INBOX"'),
            ("3", r'undo 1: reflagged in "INBOX" removing "\\Seen"'),
        ],
    )


def test_the_log_rotates_during_a_long_run():
    store = Store('fileinto "A";')
    for number in range(4000):
        store.add(f"new/{number}", b"Message-ID: %s\n" % (b"i" * 300) + mail("s" * 300))
    store.refilter()
    assert (store.state / "log.1").stat().st_size < (1 << 20) + 999


def test_nothing_changes_if_the_journal_cannot_be_written():
    store = Store('fileinto "A";', "new/1")
    (store.state / "refilter/journal-new").mkdir(parents=True)
    has(store.refilter(status=1).err, "cannot write the journal")
    same(store.names(), ["new/1"])


def test_new_flags_that_would_give_a_file_anothers_name_are_set_and_taken_back():
    store = Store(r'addflag "\\Seen";', "cur/1:2,")
    store.add("cur/1:2,S", mail("other"))
    store.refilter("--set-flags")
    same(store.names(), ["cur/1-2:2,S", "cur/1:2,S"])
    store.undo()
    same(store.names(), ["cur/1-2:2,", "cur/1:2,S"])


def copied_and_moved_on():
    store = Store('fileinto :copy "A";', "new/1")
    store.refilter()
    store.set_script('fileinto "B";')
    store.refilter(source="A")
    return store


def test_a_copy_that_a_later_run_has_moved_on_is_named_as_gone():
    has(copied_and_moved_on().undo("1").out, "0 changes taken back, 1 gone")


def test_such_a_copy_is_removed_once_the_later_run_is_undone():
    store = copied_and_moved_on()
    for run in "121":
        store.undo(run)
    same(store.names(), ["new/1"])


def test_another_message_with_the_same_name_does_not_return():
    store = Store('fileinto "A";', "cur/1:2,")
    store.refilter()
    (store.maildir / ".A/cur/1:2,").unlink()
    os.utime(store.add(".A/cur/1:2,S", mail("2")), (9, 9))
    has(store.undo().out, "1 gone")
    same(store.names(), [".A/cur/1:2,S"])


def test_a_message_that_was_restored_from_a_backup_returns():
    store = Store('fileinto "A";', "cur/1:2,")
    store.refilter()
    os.utime(store.add(".A/tmp/backup", mail("1")), (9, 9))
    (store.maildir / ".A/tmp/backup").rename(store.maildir / ".A/cur/1:2,")
    store.undo()
    same(store.names(), ["cur/1:2,"])


def cases():
    for word in ("0", "last", "1x"):
        yield f"{word!r} is not the number of a run", partial(check_no_run_number, word)
