"""Importing an mbox more than once, and taking an import back."""
from support.home import has, same
from support.stored import FROM_LINE, Store, mail, mbox


def imported(*messages, script="keep;"):
    store = Store(script)
    store.refilter(source=store.write("box", mbox(*messages)))
    return store


def as_mutt_leaves_it(message):
    return message.replace(b"\n\n", b"\nStatus: RO\nContent-Length: 5\nLines: 1\n\n", 1)


def test_a_rewritten_mbox_is_not_imported_again():
    store = imported(mail("1"), mail("2"), mail("3"))
    store.write("box", mbox(as_mutt_leaves_it(mail("3")), as_mutt_leaves_it(mail("2")), mail("4")))
    has(store.refilter(source="box").out, "1 copied")


def test_a_third_copy_of_a_message_is_imported_after_two():
    store = imported(mail("1"), mail("1"))
    store.write("box", mbox(mail("1"), mail("1"), mail("1")))
    has(store.refilter(source="box").out, "1 copied")
    same(len(store.names()), 3)


def test_messages_that_differ_only_in_their_bodies_are_both_imported():
    store = imported(mail("1", "first"))
    store.write("box", mbox(mail("1", "other")))
    has(store.refilter(source="box").out, "1 copied")


def test_an_import_by_a_script_that_edits_is_not_repeated():
    store = imported(mail("1"), script='addheader "X-Seen" "yes"; fileinto "A";')
    has(store.refilter(source="box").out, "0 copied")


def test_an_import_by_a_script_that_edits_is_taken_back():
    store = imported(mail("1"), script='addheader "X-Seen" "yes"; fileinto "A";')
    store.undo()
    same(store.names(), [])


def test_an_undo_removes_what_a_rewritten_mbox_still_holds():
    store = imported(mail("1"), mail("2"))
    store.write("box", mbox(as_mutt_leaves_it(mail("2"))))
    store.undo()
    same([message.data for message in store.files()], [mail("1")])


def test_an_undo_keeps_the_copy_if_the_mbox_has_other_mail_of_that_size():
    store = imported(mail("1"))
    store.write("box", mbox(mail("2")))
    has(store.undo().out, "keep the copy")
    same(len(store.names()), 1)


def test_an_undo_keeps_the_copy_if_the_mbox_is_gone():
    store = imported(mail("1"))
    (store.path / "box").unlink()
    has(store.run("--undo").out, "0 changes would be taken back")
    store.undo()
    same(len(store.names()), 1)


def test_no_from_line_is_stored_where_a_message_has_several():
    for inner in (b">", b"", b">From relay Mon Sep 10 00:00:00 2001\n>>"):
        store = Store("keep;")
        text = b"From - Tue Dec 01 10:00:00 2026\n" + inner + FROM_LINE + mail("1")
        store.refilter(source=store.write("box", text * 2))
        same([message.data for message in store.files()], [mail("1")] * 2)


def test_the_oldest_from_line_gives_the_time_of_arrival():
    store = Store("keep;")
    text = b"From - Tue Dec 01 10:00:00 2026\n>" + FROM_LINE + mail("1")
    store.refilter(source=store.write("box", text))
    same(store.message().path.stat().st_mtime, 1e9)


def test_one_message_for_two_folders_is_stored_once():
    store = imported(mail("1"), script='fileinto "A"; fileinto "B";')
    same(store.message("A").path.stat().st_ino, store.message("B").path.stat().st_ino)
