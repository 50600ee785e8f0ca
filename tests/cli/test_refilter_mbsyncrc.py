"""What mbsync's configuration tells a refilter. mta/test_mbsync.py has mbsync's own answer."""
import re
import shlex
from functools import partial

from support.home import has, same
from support.stored import Store, mail, make_maildir

VERBATIM = "Path ~/Mail/\nInbox ~/Mail/INBOX\nSubFolders Verbatim"
SETTINGS = "maildir = ~/Mail\nlayout = fs\ninbox = ~/Mail/INBOX/"
ALL = "Near :near:\nPatterns *\nCreate Both"


def configured(store_lines, channel_lines=ALL, inbox="Mail/INBOX", target="Bills", settings=""):
    store = Store(f'fileinto "{target}";', settings=settings)
    store.write(
        ".mbsyncrc",
        f"IMAPStore far\nHost h\nPath INBOX.\n\nMaildirStore near\n{store_lines}\n\n"
        f"Channel c\nFar :far:\n{channel_lines}\n",
    )
    add_synchronised(store, inbox)
    store.write(f"{inbox}/cur/1,U=1:2,S", mail("1"))
    return store


def add_synchronised(store, folder):
    store.write(make_maildir(store.path / folder) / ".uidvalidity", "1\n1\n")


def folder_of_message(store):
    (path,) = store.path.rglob("1[:,]*")
    return str(path.parents[1].relative_to(store.path))


def check_advice(store_lines, channel_lines, inbox, expected):
    store = configured(store_lines, channel_lines, inbox)
    (store.path / expected).parent.mkdir(exist_ok=True)
    refusal = store.refilter(source=store.path / inbox, status=1).err
    store.refilter(*shlex.split(re.search("use these settings: (.*)", refusal)[1]))
    same(folder_of_message(store), expected)


def check_filed(channel_lines, target):
    store = configured(VERBATIM, channel_lines, target=target, settings=SETTINGS)
    store.refilter()
    same(folder_of_message(store), f"Mail/{target}")


def check_refused(store_lines, channel_lines, target, advice):
    store = configured(store_lines, channel_lines, target=target, settings=SETTINGS)
    has(store.refilter(status=1).err, advice)
    same(folder_of_message(store), "Mail/INBOX")


def cases():
    for name, arguments in {
        "the default inbox": ("Path ~/Mail/\nSubFolders Verbatim", ALL, "Maildir", "Mail/Bills"),
        "an inbox beside the path": ("Path ~/M/w/\nInbox ~/M/in", ALL, "M/in", "M/w/Bills"),
        "an INBOX above the path": ("Path ~/M/w/\nInbox ~/M/INBOX/", ALL, "M/INBOX", "M/w/Bills"),
        "Maildir++ inside the usual Maildir": (
            "Inbox ~/Maildir/.w\nSubFolders Maildir++",
            ALL,
            "Maildir/.w",
            "Maildir/.w/.Bills",
        ),
        "a path that ends in a dot": ("Path ~/M/.\nInbox ~/M\nFlatten .", ALL, "M", "M/.Bills"),
        "quotes and any case": ('path "~/a b/"\nINBOX "~/a b/in" # c', ALL, "a b/in", "a b/Bills"),
        "a channel with a prefix": (
            VERBATIM,
            "Slave :near:w/\nPattern *\nCreate Master",
            "Mail/w/INBOX",
            "Mail/w/Bills",
        ),
    }.items():
        yield f"the advice fits {name}", partial(check_advice, *arguments)
    for name, arguments in {
        "a later pattern": ("Near :near:\nPatterns * !L* Lists/%\nCreate Far", "Lists/a"),
        "a second channel": (
            "Near :near:\n\nCreate Both\n\nChannel d\nFar :far:B\nNear :near:Bills",
            "Bills",
        ),
    }.items():
        yield f"mail is filed where {name} reaches", partial(check_filed, *arguments)
    uncovered = "no channel of that account"
    for name, arguments in {
        "a channel without patterns": (VERBATIM, "Near :near:\nCreate Both", "Bills", uncovered),
        "an excluded folder": (VERBATIM, ALL + "\nPatterns !Local", "Local", uncovered),
        "a folder too deep for %": (VERBATIM, ALL.replace("*", "%"), "a/b", uncovered),
        "another account's channel": (
            VERBATIM,
            "Near :near:\n\nChannel d\nFar :other:\nNear :near:\nPatterns B*\nCreate Both",
            "Bills",
            uncovered,
        ),
        "a store without a path": ("Inbox ~/Mail/INBOX", ALL, "Bills", uncovered),
        "Create Near": (VERBATIM, ALL.replace("Both", "Near"), "Bills", '"Create Both"'),
        "the Legacy style": (VERBATIM.replace("Verbatim", "Legacy"), ALL, "a/b", "would delete"),
        "Flatten": (VERBATIM + "\nFlatten .", ALL, "a/b", "folder_separator"),
    }.items():
        yield f"mail stays with {name}", partial(check_refused, *arguments)


def test_a_folder_that_the_server_has_needs_no_create():
    store = configured(VERBATIM, "Near :near:\nPatterns *", settings=SETTINGS)
    add_synchronised(store, "Mail/Bills")
    store.refilter()
    same(folder_of_message(store), "Mail/Bills")


def test_the_file_may_be_in_the_configuration_directory():
    store = configured(VERBATIM, "Near :near:", settings=SETTINGS)
    (store.path / ".mbsyncrc").rename(store.path / ".config/isyncrc")
    has(store.refilter(status=1).err, ".config/isyncrc")


def test_a_configuration_for_other_folders_has_no_say():
    store = configured("Path ~/Other/\nInbox ~/Other/INBOX", "Near :near:", settings=SETTINGS)
    store.refilter()
    same(folder_of_message(store), "Mail/Bills")
