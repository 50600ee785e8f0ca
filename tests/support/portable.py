"""What must work on any file system. A check takes the set of things that this one lacks."""
from functools import partial

from faults.test_sweep import SCENARIOS, places, prepare

from .home import Home, Skip, delivered, has, same
from .stored import Store, mail, mbox

FLAGS = 'require "imap4flags"; addflag ["\\\\Seen", "word"];'


def need(lacks, *things):
    for thing in lacks.intersection(things):
        raise Skip(f"a file system lacks {thing}")


def scenario(name, lacks):
    script, settings, expected = SCENARIOS[name]
    if '"Far"' in script:
        need(lacks, "symlinks")
    if "sandbox = yes" in settings:
        need(lacks, "sandbox")
    home = prepare(script, settings)
    home.deliver(*home.arguments, mail=home.mail)
    same(places(home), expected)


def check_flags_are_set_if_a_name_can_hold_them(lacks):
    same(delivered(FLAGS).message().flags, [] if "colons" in lacks else ["\\Seen", "word"])


def check_only_lost_flags_are_logged(lacks):
    same("cannot hold a colon" in delivered(FLAGS).log(), "colons" in lacks)


def check_a_keyword_is_added_to_those_of_the_folder(lacks):
    home = Home(FLAGS)
    (home.make_folder() / "dovecot-keywords").write_text("0 old\n")
    home.deliver()
    same(home.read("Maildir/dovecot-keywords"), b"0 old\n1 word\n")


def check_a_half_made_inbox_is_completed(lacks):
    home = Home()
    (home.maildir / "tmp").mkdir(parents=True)
    home.deliver()
    same(home.folders(), ["INBOX"])


def check_a_new_folder_is_subscribed(lacks):
    home = Home('require "fileinto"; fileinto "A";')
    home.write("Maildir/subscriptions", "V\t2\n\n")
    home.deliver()
    same(home.read("Maildir/subscriptions"), b"V\t2\n\nA\n")


def check_a_folder_that_cannot_be_named_gives_way_to_the_inbox(lacks):
    home = delivered('require "fileinto"; fileinto "Re: a";')
    same(home.folders(), ["INBOX" if "colons" in lacks else "Re: a"])


def check_a_part_with_an_odd_name_is_saved(lacks):
    script = 'require ["foreverypart", "vnd.sieve-deliver.savepart"]; foreverypart {savepart "in";}'
    home = delivered(script, 'Content-Type: text/plain; name="a:*?<>|.txt"\n\ntext\n')
    same(home.read("in/a______.txt"), b"text\n")


def check_a_duplicate_is_remembered(lacks):
    need(lacks, "writes at an offset")
    home = delivered('require "duplicate"; if duplicate { discard; }')
    home.deliver()
    same(home.folders(), ["INBOX"])


def check_a_stale_quota_is_recounted(lacks):
    home = Store("keep;")
    home.write("Maildir/maildirsize", "9000S\n" + "1000 1\n" * 900)
    home.deliver()
    same(home.folders(), ["INBOX"])


def check_an_rc_file_stores_in_an_mh_folder(lacks):
    home = Home()
    home.deliver("--procmailrc", home.write("rc", "UMASK=022\n:0\nmh/.\n"))
    has(home.read("mh/1"), b"A short text.")


def refiltered(lacks, script, source="INBOX"):
    need(lacks, "locks", "writes at an offset")
    store = Store(script, *["new/1"] * (source == "INBOX"))
    store.write("box", mbox(mail("1")))
    store.run("--refilter", source, "--apply")
    return store


def check_a_refilter_moves_and_copies(lacks):
    same(refiltered(lacks, 'fileinto "A"; fileinto "B";').folders(), ["A", "B"])


def check_a_refilter_moves_what_it_cannot_flag(lacks):
    same(refiltered(lacks, 'fileinto :flags "\\\\Seen" "A";').folders(), ["A"])


def check_a_refilter_imports_an_mbox(lacks):
    same(refiltered(lacks, 'fileinto :flags "\\\\Seen" "A";', "./box").folders(), ["A"])


def check_a_refilter_is_undone(lacks):
    store = refiltered(lacks, 'addflag "\\\\Seen"; fileinto "A"; fileinto "B";')
    store.run("--undo", "--apply")
    same(store.folders(), ["INBOX"])


def check_an_import_is_undone(lacks):
    store = refiltered(lacks, 'fileinto :flags "\\\\Seen" "A";', "./box")
    store.run("--undo", "--apply")
    same(store.folders(), [])


def checks():
    for name in SCENARIOS:
        yield name, partial(scenario, name)
    for name, check in globals().items():
        if name.startswith("check_"):
            yield name[6:].replace("_", " "), check
