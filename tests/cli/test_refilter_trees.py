"""Refiltering inside the tree of a synchroniser, and stores that contradict the settings."""
import re
import shlex
from functools import partial

from support.home import Home, has, same
from support.stored import REQUIRE, Store, mail, make_maildir, mbox, objects

WORK = "maildir = ~/Mail/work\nlayout = fs\ninbox = ~/Mail/work/INBOX/"
IN_INBOX = ["../Mail/work/INBOX/cur/1,U=1:2,S"]


def synchronised(settings="", script='fileinto "Bills";', folders=("INBOX", "Sent")):
    """mbsync's Verbatim layout, with two accounts."""
    store = Store(script, settings=settings)
    for folder in (*(f"work/{name}" for name in folders), "home/INBOX"):
        store.write(make_maildir(store.path / "Mail" / folder) / ".uidvalidity", "1\n1\n")
    store.write("Mail/work/INBOX/cur/1,U=1:2,S", mail("1"))
    return store


def suggested_options(result):
    return shlex.split(re.search("use these settings: (.*)", result.err)[1])


def check_refused(store, *arguments, source="Mail/work/INBOX"):
    before = store.names()
    result = store.refilter(*arguments, source=source, status=1)
    same(store.names(), before)
    has(result.err, "would delete what has moved from the server")
    return result


def test_mail_does_not_leave_for_the_usual_maildir():
    check_refused(synchronised())


def test_the_preview_refuses_too():
    has(synchronised().preview(source="Mail/work/INBOX", status=1).out, "0 would be moved")


def test_the_settings_that_a_refusal_names_file_inside_the_tree():
    store = synchronised()
    store.refilter(*suggested_options(check_refused(store)))
    same(store.names(), ["../Mail/work/Bills/cur/1:2,S"])


def test_the_top_of_the_tree_does_not_become_a_folder():
    store = synchronised(WORK)
    store.refilter()
    same(sorted(path.name for path in store.path.glob("Mail/work/*")), ["Bills", "INBOX", "Sent"])


def test_discarded_mail_goes_to_the_trash_of_the_tree():
    store = synchronised(WORK, "discard;")
    store.refilter()
    same(store.names(), ["../Mail/work/Trash/cur/1:2,S"])


def test_no_hidden_folder_is_made_beside_the_plain_ones():
    store = synchronised("maildir = ~/Mail/work")
    check_refused(store)
    assert not (store.path / "Mail/work/.Bills").exists()


def test_a_hidden_folder_that_is_there_is_not_used():
    store = synchronised("maildir = ~/Mail/work")
    make_maildir(store.path / "Mail/work/.Bills")
    check_refused(store)


def test_the_inbox_is_not_taken_for_the_top_of_the_tree():
    check_refused(synchronised("maildir = ~/Mail/work/INBOX"), source="INBOX")


def test_not_even_a_copy_goes_into_a_hidden_folder():
    store = synchronised("maildir = ~/Mail/work/INBOX", 'fileinto :copy "Bills";')
    check_refused(store, source="INBOX")


def test_the_directory_of_all_accounts_is_not_taken_for_the_tree():
    check_refused(synchronised("maildir = ~/Mail\nlayout = fs"), source="work/INBOX")


def test_mail_does_not_leave_for_another_account():
    check_refused(synchronised(WORK.replace("work", "home")))


def test_mail_does_not_leave_by_a_link_to_its_folder():
    store = synchronised()
    (store.maildir / ".Work").symlink_to("../Mail/work/INBOX")
    check_refused(store, source="Work")


def test_mail_does_not_leave_by_a_path_in_an_rc_file():
    store = synchronised(WORK)
    check_refused(store, "--procmailrc", store.write("rc", ":0\nMaildir/.A/\n"))


def test_mail_does_not_go_to_an_inbox_that_nobody_synchronises():
    store = synchronised("maildir = ~/Mail/work\nlayout = fs", 'fileinto "INBOX";')
    store.write("Mail/work/Sent/cur/2,U=1:2,S", mail("2"))
    check_refused(store, source="Sent")


def test_a_uid_in_a_name_is_sign_enough():
    store = Store('fileinto "Bills";')
    store.add("../Mail/account/INBOX/cur/1_0.host,U=5,FMD5=7e33:2,")
    check_refused(store, source="Mail/account/INBOX")


def test_a_tree_with_dots_between_levels_gets_no_nested_folder():
    store = synchronised(WORK, 'fileinto "Lists.more";', ("INBOX", "Lists.old"))
    store.refilter(*suggested_options(check_refused(store)))
    same(store.names(), ["../Mail/work/Lists.more/cur/1:2,S"])


def test_a_maildir_plus_plus_tree_elsewhere_is_kept_too():
    store = Store('fileinto "Bills";')
    store.add("../account/.Sent/cur/1,U=1:2,S")
    store.write(make_maildir(store.path / "account") / ".mbsyncstate", "")
    store.refilter(*suggested_options(check_refused(store, source="account/.Sent")), source="Sent")
    same(store.names(), ["../account/.Bills/cur/1:2,S"])


def test_an_inbox_may_lie_apart_from_its_synchronised_folders():
    store = Store('fileinto "Bills";', "cur/1,U=1:2,", settings="maildir = Mail\nlayout = fs")
    store.write(make_maildir(store.path / "Mail/Sent") / ".uidvalidity", "")
    store.refilter("-o", "inbox=Maildir/")
    same(store.names(), ["../Mail/Bills/cur/1:2,"])


def test_a_copy_may_leave_the_tree():
    store = synchronised(script='fileinto :copy "Backup";')
    store.refilter(source="Mail/work/INBOX")
    same(store.names(), [*IN_INBOX, ".Backup/cur/1:2,S"])


def test_leave_tree_empties_it_all_the_same():
    store = synchronised()
    has(check_refused(store).err, "add --leave-tree")
    store.refilter("--leave-tree", source="Mail/work/INBOX")
    same(store.names(), [".Bills/cur/1:2,S"])


def test_a_preview_names_a_tree_that_is_not_the_sources():
    store = Store('fileinto "A";')
    store.add("../Old/new/1")
    has(store.preview(source="Old").out, f"The folders below are those in {store.maildir},")
    same(objects(store.preview("--json", source="Old"))[0]["tree"], str(store.maildir))


def test_a_preview_does_not_name_the_sources_own_tree():
    store = Store('fileinto "A";', ".B/new/1")
    assert str(store.maildir) not in store.preview(source="B").out


def test_an_inbox_that_the_store_contradicts_is_not_reported_as_empty():
    store = synchronised("maildir = ~/Mail/work\nlayout = fs")
    result = store.preview(status=1)
    same(result.out, "")
    has(result.err, f"set inbox = {store.path}/Mail/work/INBOX/")


def check_no_folder_beside_its_namesake(settings, other):
    store = Store('fileinto "Bills";', "new/1", settings=settings)
    store.make_folder(other)
    has(store.refilter(status=1).err, "until the setting layout is mended")
    same(store.names(), ["new/1"])


def check_import_makes_no_folder(settings, other):
    store = Store('fileinto "Bills";', settings=settings)
    store.make_folder(other)
    store.refilter(source=store.write("box", mbox(mail("2"))), status=1)
    same(store.names(), [])


def test_a_stray_folder_in_the_other_layout_only_warns_where_the_store_is_in_use():
    store = Store('fileinto "Bills";', "new/1")
    store.make_folder("Sent")
    has(store.refilter().err, "set layout = fs")
    same(store.names(), [".Bills/new/1"])


CONTRADICTIONS = {
    "the wrong layout": ("maildir = ~/Mail/work", "set layout = fs"),
    "an inbox that is not set": ("maildir = ~/Mail/work\nlayout = fs", "set inbox = "),
    "the wrong inbox": (WORK.replace("INBOX", "Post"), "set inbox = "),
    "the directory of all accounts": ("maildir = ~/Mail", "it holds the folders of accounts"),
}


def check_warning(mode, settings, warning):
    has(synchronised(settings).run(mode).err, warning)


def test_the_check_warns_of_folders_that_the_synchroniser_would_miss():
    store = synchronised("maildir = ~/Mail/work/INBOX")
    has(store.run("--check").err, f"-o maildir={store.path}/Mail/work -o layout=fs")


def test_the_check_is_silent_on_a_synchronised_tree_that_fits():
    same(synchronised(WORK).run("--check").err, "")


def check_no_warning(settings, folders):
    home = Home(REQUIRE, settings)
    for folder in ("", *folders):
        home.make_folder(folder)
    same(home.run("--check").err, "")


def test_advice_from_the_disk_alone_says_so():
    has(check_refused(synchronised()).err, "inferred from the folders on disk")


def test_a_copy_and_the_flag_deleted_are_a_move():
    check_refused(synchronised(script=r'fileinto :copy "A"; addflag "\\Deleted";'), "--set-flags")


def test_a_maildir_plus_plus_tree_inside_the_usual_maildir_is_not_left():
    store = Store('fileinto "Bills";', ".work/cur/1,U=1:2,S", ".work/.Sent/cur/2,U=1:2,S")
    has(store.refilter(source="work", status=1).err, "Maildir/.work -o layout=maildir++")


def test_no_plain_folder_is_made_among_those_of_the_legacy_style():
    check_refused(synchronised(WORK, 'fileinto "Lists/b";', ("INBOX", "Lists", "Lists/.a")))


def test_a_stray_plain_folder_does_not_stop_a_maildir_that_is_in_use():
    store = Store('fileinto "A";', "new/1", "backup/cur/2:2,")
    has(store.refilter().err, "set layout = fs")
    same(store.names(), [".A/new/1", "backup/cur/2:2,"])


def test_an_empty_folder_named_inbox_contradicts_no_maildir_that_is_in_use():
    store = Store('fileinto "A";', "new/1")
    make_maildir(store.maildir / "INBOX")
    same(store.refilter().err, "")


def test_the_top_of_the_tree_is_not_its_inbox():
    store = synchronised(WORK.replace("INBOX/", ""))
    has(store.refilter(status=1).err, "Mail/work/INBOX/")


def cases():
    for settings, other in (("", "Bills"), ("layout = fs", ".Bills")):
        yield f"no folder is made beside its namesake {other}", partial(
            check_no_folder_beside_its_namesake, settings, other
        )
    for settings, other in (("", "Sent"), ("layout = fs", ".Sent")):
        yield f"no import makes a folder in a layout that {other} contradicts", partial(
            check_import_makes_no_folder, settings, other
        )
    for name, row in CONTRADICTIONS.items():
        for mode in ("--check", "--audit", "--dry-run"):
            yield f"{mode} warns of {name}", partial(check_warning, mode, *row)
    for name, row in {
        "Maildir++ with one plain folder": ("", (".A", "made-by-procmail")),
        "nested folders with one hidden folder": (
            "layout = fs",
            ("A", "INBOX/below", ".notmuch-like"),
        ),
        "an inbox inside the Maildir": ("inbox = Maildir/INBOX/", ("INBOX", ".A")),
    }.items():
        yield f"the check is silent on {name}", partial(check_no_warning, *row)
