"""The modes of what is made in folders that a group may write to."""
import os
import stat
from functools import partial

from support.home import NOBODY, Home, need_root, same
from support.stored import Store

OTHER_GROUP = 4321


def mode(path):
    return oct(stat.S_IMODE(path.stat().st_mode))[2:]


def share(store, directory="", rights=0o2770, group=-1):
    folder = store.make_folder(directory)
    for path in (folder, *(folder / part for part in ("cur", "new", "tmp"))):
        os.chown(path, -1, group)
        path.chmod(rights)
    return store


def after_delivery(script, directory="", rights=0o2770, group=-1, settings=""):
    store = share(Store(script, settings=settings), directory, rights, group)
    store.deliver()
    return store


def test_a_message_has_the_rights_of_a_group_that_may_write():
    same(mode(after_delivery("keep;").message().path), "660")


def test_a_group_that_may_only_read_gets_nothing():
    same(mode(after_delivery("keep;", rights=0o2750).message().path), "600")


def test_others_get_nothing():
    same(mode(after_delivery("keep;", rights=0o777).message().path), "660")


def check_rights_of_each_copy(script):
    store = after_delivery(script, ".A")
    same(mode(store.message("INBOX").path), "600")
    same(mode(store.message("A").path), "660")


def test_a_compressed_message_is_shared():
    same(mode(after_delivery("keep;", settings="compress = yes").message().path), "660")


def test_a_new_folder_takes_after_the_maildir():
    folder = after_delivery('fileinto "A";', rights=0o2775).maildir / ".A"
    same([mode(folder / part) for part in ("", "cur", "new", "tmp")], ["2770"] * 4)
    same(mode(folder / "maildirfolder"), "660")


def test_each_new_level_of_nested_folders_is_shared():
    top = after_delivery('fileinto "A/B";', settings="layout = fs").maildir
    same([mode(top / part) for part in ("A", "A/B", "A/B/new")], ["2770"] * 3)


def test_a_keyword_file_is_shared():
    same(mode(after_delivery('addflag "word";').maildir / "dovecot-keywords"), "660")


def test_a_new_maildir_in_a_shared_spool_is_private():
    home = Home(settings="maildir = spool/me")
    (home.path / "spool").mkdir()
    (home.path / "spool").chmod(0o775)
    home.deliver()
    same(mode(home.path / "spool/me"), "700")
    same(mode(home.files()[0].path), "600")


def test_without_the_setgid_bit_a_message_is_given_to_the_group():
    need_root()
    message = after_delivery("keep;", rights=0o770, group=OTHER_GROUP).message()
    same(message.path.stat().st_gid, OTHER_GROUP)


def test_the_users_own_group_does_not_get_the_rights_of_another():
    need_root()
    store = Store("keep;", unprivileged=True)
    store.process_options()
    store.drops_root = False
    share(store, rights=0o770, group=OTHER_GROUP)
    store.deliver(user=NOBODY.pw_uid, group=NOBODY.pw_gid, extra_groups=[])
    same(mode(store.message().path), "600")


def test_an_rc_file_shares_its_new_folder():
    store = share(Store(""))
    store.deliver("--procmailrc", store.write("rc", ":0\nMaildir/.A/\n"))
    same(mode(store.maildir / ".A/new"), "2770")
    same(mode(store.message("A").path), "660")


def refiltered(script):
    store = share(Store(script), ".A")
    store.add("new/1").chmod(0o600)
    store.run("--refilter", "INBOX", "--apply")
    return store


def test_a_refilter_shares_what_it_moves():
    same(mode(refiltered('fileinto "A";').message("A").path), "660")


def test_an_undo_makes_the_message_private_again():
    store = refiltered('fileinto "A";')
    store.run("--undo", "--apply")
    same(mode(store.message().path), "600")


def check_private_copy(script):
    store = refiltered(script)
    same(mode(store.message("A").path), "660")
    same(mode(store.message("B").path), "600")


def check_undo(script):
    store = refiltered(script)
    store.run("--undo", "--apply")
    same(store.folders(), ["INBOX"])


def cases():
    for script in ('keep; fileinto "A";', 'fileinto "A"; keep;'):
        yield f"each copy has its own folder's rights after {script}", partial(
            check_rights_of_each_copy, script
        )
    for script in ('fileinto "A"; fileinto "B";', 'fileinto "B"; fileinto "A";'):
        yield f"a refilter shares no private copy after {script}", partial(
            check_private_copy, script
        )
    for script in ('fileinto "A"; fileinto "B";', 'fileinto "B"; fileinto "A";'):
        yield f"a refilter into a shared folder is undone after {script}", partial(
            check_undo, script
        )
