"""Refiltering where links give a folder or a message a second name."""
import os

from support.home import has, same
from support.stored import Store, mail, objects


def with_parts_linked(script, *parts):
    store = Store(script, "new/1", "cur/2:2,S")
    for part in ("cur", "new", "tmp"):
        path = store.maildir / ".B" / part
        path.parent.mkdir(exist_ok=True)
        path.symlink_to(f"../{part}") if part in parts else path.mkdir()
    return store


def test_a_folder_made_of_links_to_the_inbox_is_the_inbox():
    store = with_parts_linked('fileinto "INBOX";', "cur", "new", "tmp")
    has(store.refilter(source="B").out, "2 messages: 0 moved, 0 copied, 0 failed")
    same(store.names(), ["cur/2:2,S", "new/1"])


def test_only_the_mail_of_a_directory_that_is_not_shared_moves():
    store = with_parts_linked('fileinto "B";', "cur")
    store.refilter()
    same(store.names(), [".B/new/1", "cur/2:2,S"])


def test_a_folder_whose_cur_is_the_inboxs_new_holds_that_mail():
    store = Store('fileinto "B";', "new/1")
    store.make_folder(".B")
    (store.maildir / ".B/cur").rmdir()
    (store.maildir / ".B/cur").symlink_to("../new")
    store.refilter()
    same(store.names(), ["new/1"])


def test_two_names_for_one_target_get_one_copy():
    store = Store('fileinto "A"; fileinto "B";', "new/1")
    store.make_folder(".A")
    (store.maildir / ".B").mkdir()
    for part in ("cur", "new", "tmp"):
        (store.maildir / ".B" / part).symlink_to(f"../.A/{part}")
    store.refilter()
    same(store.names(), [".A/new/1"])


def test_an_audit_counts_a_folder_with_second_names_once():
    store = with_parts_linked("keep;", "cur", "new", "tmp")
    (store.maildir / ".C").symlink_to(".")
    has(store.run("--audit").out, "2 messages.")
    has(store.run("--audit", "INBOX", "B", "C", store.maildir).out, "2 messages.")


def test_an_audit_names_a_folder_by_its_own_name():
    store = Store('fileinto "Other";', ".Real/new/1")
    (store.maildir / ".Alias").symlink_to(".Real")
    listed = [item for item in objects(store.run("--audit", "--json")) if "folder" in item]
    same([item["folder"] for item in listed], ["Real"])


def test_a_link_to_the_message_is_no_copy_of_it():
    store = Store('fileinto "A";', "cur/1:2,")
    (store.make_folder(".A") / "cur/1:2,").symlink_to("../../cur/1:2,")
    has(store.refilter().err, "only a link")
    same(store.read("Maildir/.A/cur/1:2,"), mail("1"))


def test_a_link_to_another_file_does_not_stand_in_for_the_message():
    store = Store('fileinto "A";', "cur/1:2,")
    (store.make_folder(".A") / "cur/1:2,").symlink_to(store.write("elsewhere", mail("1")))
    has(store.refilter().err, "only a link")
    same(store.names(), [".A/cur/1:2,", "cur/1:2,"])


def test_a_relative_link_is_still_readable_after_it_has_moved():
    store = Store('fileinto "A";')
    store.write("elsewhere", mail("1"))
    (store.maildir / "new/1").symlink_to("../../elsewhere")
    store.refilter()
    same(store.read("Maildir/.A/new/1"), mail("1"))


def test_a_link_moves_along_with_the_file_that_it_names():
    store = Store('fileinto "A";', "new/1")
    (store.maildir / "new/2").symlink_to("1")
    store.refilter()
    same([message.data for message in store.files()], [mail("1"), mail("1")])


def test_a_hard_link_in_the_target_is_a_copy_whatever_its_name():
    store = Store('fileinto :copy "A";')
    store.deliver()
    has(store.refilter().out, "0 copied")
    store.set_script('fileinto "A";')
    store.refilter()
    same(store.folders(), ["A"])


def test_files_of_one_name_all_get_names_of_their_own():
    store = Store('fileinto "A";')
    for number, file in enumerate(
        ("new/x", "cur/x:2,", "cur/x,U=1:2,", "cur/x-2:2,", ".A/new/x-3")
    ):
        store.add(file, mail(number))
    store.refilter()
    unique_names = {os.path.basename(name).partition(":")[0] for name in store.names()}
    same(len(unique_names), 5)
    same(store.folders(), ["A"] * 5)


def test_a_copy_that_is_marked_deleted_does_not_stand_in_for_the_message():
    store = Store('fileinto "A";', "cur/1:2,S", ".A/cur/1:2,ST")
    store.refilter()
    same(store.names(), [".A/cur/1-2:2,S", ".A/cur/1:2,ST"])


def test_a_copy_is_not_marked_deleted_because_the_message_was():
    store = Store('fileinto "A";', "cur/1:2,FT", ".A/cur/1:2,S")
    store.refilter()
    same(store.names(), [".A/cur/1:2,FS"])


def test_a_target_that_is_a_link_to_nowhere_fails_in_the_preview_too():
    store = Store('fileinto "A";', "new/1")
    (store.maildir / ".A").symlink_to("/nonexistent/disk")
    has(store.preview(status=1).out, "0 would be moved")
    has(store.refilter(status=1).out, "0 moved")


def test_a_folder_made_of_links_has_the_keywords_of_the_one_that_it_leads_to():
    store = with_parts_linked('fileinto "A";', "cur", "new", "tmp")
    store.write("Maildir/dovecot-keywords", "0 work\n")
    store.add("cur/3:2,a")
    store.refilter(source="B")
    same(store.read("Maildir/.A/dovecot-keywords"), b"0 work\n")


def test_a_link_to_a_file_that_the_run_deletes_is_no_copy():
    store = Store(r'if hasflag "\\Seen" { fileinto "A"; } else { discard; }', "cur/1:2,S")
    store.add("cur/2:2,", mail("1"))
    store.make_folder(".A")
    (store.maildir / ".A/cur/1:2,S").symlink_to("../../cur/2:2,")
    store.refilter("--expunge")
    same(store.read("Maildir/cur/1:2,S"), mail("1"))


def test_two_names_of_a_folder_that_is_still_to_be_made_get_one_copy():
    store = Store('fileinto "X/n"; fileinto "Y/n";', "new/1", settings="layout = fs")
    store.make_folder("X")
    (store.maildir / "Y").symlink_to("X")
    store.refilter()
    same(store.names(), ["X/n/new/1"])
