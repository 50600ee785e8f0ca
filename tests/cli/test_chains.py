"""script_before, the user's script and script_after: each answers for itself."""

from functools import partial

from support.cases import outcome
from support.home import Home, has, parse, same

REQUIRE = (
    'require ["fileinto", "copy", "reject", "vacation", "editheader", "imap4flags", "variables", '
    '"duplicate"];\n'
)
TYPO, FAILURE = 'fileinto "U"; bogus;', 'fileinto "U"; set "a" "x"; redirect "${a}";'
# The three scripts, and what comes of them. The peers' tests give the same to dovecot-lda.
CHAINS = [
    ('fileinto :copy "J";', TYPO, 'fileinto "A";', "INBOX, J"),
    ('fileinto :copy "J";', FAILURE, 'fileinto "A";', "INBOX, J"),
    ('redirect :copy "j@example.net";', TYPO, "", "INBOX, redirect j@example.net"),
    ('redirect :copy "j@example.net";', 'reject "No.";', "", "redirect j@example.net, reject"),
    ('fileinto :copy "J";', 'reject "No.";', "", "J, reject"),
    ('fileinto :copy "J";', 'reject "No."; fileinto "U";', "", "INBOX, J"),
    ("", 'fileinto :copy "U";', TYPO.replace("U", "A"), "INBOX, U"),
    ("", 'fileinto :copy "U";', 'reject "No.";', "U, reject"),
    (TYPO, 'fileinto "B";', "", "INBOX"),
    (FAILURE, 'fileinto "B";', "", "INBOX"),
    ("keep;", "discard;", "", "nothing"),
    ('fileinto "J"; keep;', 'fileinto "U";', "", "J, U"),
    ('fileinto "J";', TYPO, "", "J"),
]


def home_with(before, own, after, **options):
    settings = "script_before = before.sieve\nscript_after = after.sieve"
    home = Home(REQUIRE + own, settings, **options)
    home.write("before.sieve", REQUIRE + before)
    home.write("after.sieve", REQUIRE + after)
    return home


def check(before, own, after, expected):
    home = home_with(before, own, after)
    same(outcome(home, home.deliver(status=None).returncode), expected)


def test_an_error_keeps_the_edits_of_earlier_scripts_alone():
    home = home_with('addheader "X-Site" "1";', 'addheader "X-Own" "1";' + FAILURE, "")
    home.deliver()
    same([name for name in parse(home.message().data) if name.startswith("X-")], ["X-Site"])


def test_two_scripts_that_store_in_one_folder_make_one_copy():
    check('fileinto :copy "J";', 'fileinto "J";', "", "J")


def test_a_later_script_does_not_change_an_earlier_ones_copy():
    home = home_with('fileinto :copy "J";', 'require "replace"; replace "x"; fileinto "J";', "")
    home.deliver()
    has(home.message("J").data, b"A short text")


def test_a_script_that_fails_remembers_no_duplicate():
    home = home_with("", "if duplicate { discard; stop; }" + FAILURE, "")
    home.deliver()
    home.deliver()
    same(home.folders(), ["INBOX", "INBOX"])


def test_the_notice_names_the_script_that_failed():
    home = home_with('fileinto :copy "J";', "", TYPO)
    home.deliver()
    has(home.notices()[0], "after.sieve:2")


def test_a_dry_run_shows_the_actions_that_stand_after_an_error():
    home = home_with('fileinto :copy "Journal";', FAILURE, "")
    has(home.run("--dry-run", status=1).out, "Journal")


def test_an_error_in_an_rc_file_leaves_the_actions_of_script_before():
    home = home_with('fileinto :copy "J";', "", "")
    home.write("rc", ":0\n* ^Subject: \\/.*\n| $MATCH\n")
    home.deliver("--procmailrc", "rc")
    same(home.folders(), ["INBOX", "J"])


def cases():
    for chain in CHAINS:
        yield " | ".join(chain[:3]), partial(check, *chain)
