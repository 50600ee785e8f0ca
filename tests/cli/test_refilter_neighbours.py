"""Refiltering while other programs use the folders."""
import fcntl
import os
import subprocess
import threading
import time

from support.home import has, program, same
from support.stored import Store, mail, mbox


def with_many(script, count):
    store = Store(script)
    for number in range(count):
        (store.maildir / f"cur/{number}:2,").write_bytes(mail(number))
    return store


def start(store, *arguments):
    return subprocess.Popen(
        [program(), *arguments], stdout=subprocess.DEVNULL, **store.process_options()
    )


def test_renaming_for_flags_does_not_bring_a_file_round_again():
    store = with_many(r'fileinto :copy "A"; addflag "\\Seen";', 3000)
    has(store.refilter("--set-flags").out, "3000 messages: 0 moved, 3000 copied, 3000 reflagged")
    same(len(store.names()), 6000)


def test_a_folder_that_the_run_makes_does_not_change_its_later_decisions():
    store = Store('if mailboxexists "A" { fileinto "B"; } else { fileinto "A"; }', "new/1", "new/2")
    store.refilter()
    same(store.folders(), ["A", "A"])


def test_a_second_run_waits_for_the_first():
    store = Store('fileinto "A";', "new/1")
    with open(store.write(store.state / "refilter/lock", ""), "w") as lock:
        fcntl.lockf(lock, fcntl.LOCK_EX)
        second = start(store, "--refilter", "INBOX", "--apply")
        time.sleep(0.2)
        same(store.names(), ["new/1"])
    same(second.wait(), 0)
    same(store.names(), [".A/new/1"])


def test_a_preview_does_not_wait():
    store = Store('fileinto "A";', "new/1")
    with open(store.write(store.state / "refilter/lock", ""), "w") as lock:
        fcntl.lockf(lock, fcntl.LOCK_EX)
        has(store.preview().out, "1 would be moved")


def test_runs_that_start_together_can_each_be_undone():
    store = with_many("", 900)
    before = store.names()
    runs = []
    for digit in "123":
        script = f'require "fileinto"; if header :matches "subject" "*{digit}" {{ fileinto "A"; }}'
        runs.append(
            start(store, "--refilter", "INBOX", "--apply", "-s", store.write(digit, script))
        )
    same([run.wait() for run in runs], [0, 0, 0])
    for number in "123":
        has(store.undo(number).out, "90 changes taken back")
    same(store.names(), before)


def test_a_message_that_is_renamed_after_its_decision_moves_with_its_new_flags():
    store = Store('fileinto "A";', "new/1")
    store.interrupt_with("mv new/1 cur/1,U=3:2,S")
    has(store.refilter().out, "2 messages: 1 moved")
    same(store.names(), [".A/cur/1:2,S", "new/~hook"])


def test_a_message_that_is_starred_after_its_decision_is_decided_on_again():
    store = Store(r'if not hasflag "\\Flagged" { discard; }', "cur/1:2,")
    store.interrupt_with("mv cur/1:2, cur/1:2,F")
    store.refilter("--expunge")
    same(store.names(), ["cur/1:2,F", "new/~hook"])


def test_another_message_under_the_same_name_is_not_expunged():
    store = Store('if header "subject" "1" { discard; }', "new/1")
    store.interrupt_with("rm new/1; printf 'Subject: dear\\n\\n' >new/1; touch -d @9 new/1")
    store.refilter("--expunge")
    same(store.names(), ["new/1", "new/~hook"])


def test_a_message_moves_if_its_copy_vanishes_after_the_decision():
    store = Store('fileinto "A";', "new/1", ".A/new/1")
    store.interrupt_with("rm .A/new/1")
    store.refilter()
    same(store.names(), [".A/new/1", "new/~hook"])


def test_a_message_stays_if_its_copy_becomes_a_link_to_it():
    store = Store('fileinto "A";', "new/1", ".A/new/1")
    store.interrupt_with("ln -sf ../../new/1 .A/new/1")
    store.refilter()
    same(store.read("Maildir/new/1"), mail("1"))


def test_a_message_that_another_program_takes_away_is_named():
    store = Store('fileinto "A";', "new/1")
    store.interrupt_with("rm new/1")
    report = store.refilter().out
    has(report, "gone, since another program has moved or deleted it: (1)")
    has(report, "1 gone")


def test_an_mbox_that_is_rewritten_after_the_decision_gives_no_wrong_copy():
    store = Store('if header "subject" "1" { fileinto "A"; }')
    store.interrupt_with("cat ../other 1<>../box")
    store.write("other", mbox(mail("2")))
    hook = store.read("Maildir/new/~hook")
    result = store.refilter(source=store.write("box", mbox(mail("1"), hook)), status=1)
    has(result.err, "changed it meanwhile")
    assert "A" not in store.folders()


def test_no_message_is_skipped_beside_a_reader_that_flags_all_the_time():
    store = with_many('fileinto "A";', 2000)
    is_over = threading.Event()

    def flag():
        letters = ["", "S", "FS", "F"]
        while not is_over.is_set():
            for number in range(2000):
                path = f"{store.maildir}/cur/{number}:2,"
                try:
                    os.rename(path + letters[0], path + letters[1])
                except FileNotFoundError:
                    pass
            letters = letters[1:] + letters[:1]

    reader = threading.Thread(target=flag)
    reader.start()
    try:
        report = store.refilter().out
    finally:
        is_over.set()
        reader.join()
    has(report, "2000 messages: 2000 moved, 0 copied, 0 failed.")
    same(len(os.listdir(store.maildir / ".A/cur")), 2000)
