"""Deliveries under the shim's imitations of other file systems."""
import errno
from functools import partial

import cli.test_delivery
import cli.test_folders
import cli.test_mbox_delivery
from faults.test_sweep import SCENARIOS, sweep
from support import portable
from support.home import Home, has, homes_with, same
from support.stored import Store

LACKS = {
    "exfat": {"colons", "links", "times"},
    "vfat": {"colons", "links"},
    "cifs": {"colons", "links", "times"},
    "ownerless": {"links", "times"},
    "policy": {"links"},
    "lockless": {"locks"},
    "ecryptfs": {"sandbox"},
    "9p": set(),
}
# Words in the names of those tests of `make check` that ask for what may be lacking.
NEEDED_BY = {
    "colons": ["keyword", "flags_are_in", "directory_with_dots", "a_dot_is_part"],
    "links": ["copies_are_links"],
    "times": ["move_the_files_time"],
}


def imitating(name, test, *arguments):
    with homes_with(imitation=name):
        test(*arguments)


def usual_tests(lacks):
    unfit = [words for lack in lacks for words in NEEDED_BY.get(lack, ())]
    for module in (cli.test_delivery, cli.test_folders, cli.test_mbox_delivery):
        for name, test in vars(module).items():
            if name.startswith("test_") and not any(words in name for words in unfit):
                yield name[5:].replace("_", " "), test


def cases():
    for imitation, lacks in LACKS.items():
        for name, check in portable.checks():
            yield f"{imitation}: {name}", partial(imitating, imitation, check, lacks)
        for name, test in usual_tests(lacks):
            yield f"{imitation}: {name}", partial(imitating, imitation, test)
    for fault in (errno.EIO, "kill"):
        yield f"exfat: a sweep with {fault}", partial(
            imitating, "exfat", sweep, SCENARIOS["edited"], fault
        )


def test_a_refilter_drops_no_flags_that_a_message_has():
    with homes_with(imitation="vfat"):
        store = Store('fileinto "A";', "cur/1:2,S")
        store.run("--refilter", "INBOX", "--apply", status=None)
        same(store.message().flags, ["\\Seen"])


def test_a_refilter_reports_flags_that_it_cannot_set_in_place():
    with homes_with(imitation="vfat"):
        store = Store('addflag "\\\\Seen";', "new/1")
        has(
            store.run("--refilter", "INBOX", "--set-flags", "--apply", status=1).err,
            "cannot hold a colon",
        )


def test_an_mbox_with_neither_lock_is_deferred():
    with homes_with(imitation="lockless"):
        home = Home(settings="inbox = closed/box", unprivileged=True)
        home.write("closed/box", "").parent.chmod(0o500)
        home.deliver(status=75)
