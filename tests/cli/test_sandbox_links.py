"""Symbolic links that the sandbox cannot foresee cost one retry, and give no other rights."""

import os
from functools import partial

from cli.test_sandbox import JAPANESE, REFUSED, intrude, link, prepared, written
from support.home import has, same

BY_LIST = 'if header :matches "list-id" "<*.*" { %s }'
MANY_RULES = "".join(f'if exists "X-{n}" {{ fileinto "F{n}"; }}\n' for n in range(100))
MANY_RECIPES = "MAILDIR=Maildir\n" + "".join(f":0\n* ^X-{n}\n.F{n}/\n" for n in range(100))
RC_BY_LIST = "MAILDIR=Mail\n:0\n* ^List-Id: <\\/[a-z]+\n"
# Script, settings, rc file, a link to the directory far/new, and where the message must be.
UNFORESEEN = {
    "a computed name": (BY_LIST % 'fileinto "${1}";', "", None, "Maildir/.work/new", "far"),
    "one of many names": (MANY_RULES + 'fileinto "A";', "", None, "Maildir/.A/new", "far"),
    "a nested folder": (
        BY_LIST % 'fileinto "A/${1}";',
        "layout = fs",
        None,
        "Maildir/A/work",
        "far/new",
    ),
    "a path": (BY_LIST % 'filepath "~/Mail/${1}/a/";', "", None, "Mail/work/a", "far/new"),
    "an rc file's Maildir": ("", "", RC_BY_LIST + "$MATCH/\n", "Mail/work/new", "far"),
    "an rc file's mbox": ("", "", RC_BY_LIST + "$MATCH/a/box\n", "Mail/work/a", "far"),
    "one of many recipes": ("", "", MANY_RECIPES + ":0\n* ^List\n.A/\n", "Maildir/.A/new", "far"),
}


def note(home, *paths):
    names = b"".join(os.fsencode(home.path / path) + b"\0" for path in paths)
    home.write(home.state / "refused-paths", b"sieve-deliver refused paths, format 1\n" + names)


def check_one_retry(script, settings, rc, name, place):
    home = prepared(script, settings, rc)
    link(home, name, "far/new", is_folder=False)
    home.run(*home.arguments, mail=JAPANESE, status=75)
    same(written(home), [])
    same(intrude(home), REFUSED)
    same(written(home), [place])


def test_two_unforeseen_folders_need_one_retry():
    home = prepared(BY_LIST % 'fileinto "a${1}"; fileinto "b${1}";')
    for name in "ab":
        link(home, f"Maildir/.{name}work/new", f"{name}/new", is_folder=False)
    home.run(mail=JAPANESE, status=75)
    home.run(mail=JAPANESE)
    same(written(home), ["a", "b"])


def test_a_second_folder_behind_a_noted_link_needs_no_retry():
    home = prepared(BY_LIST % 'fileinto "a/b/${1}";', "layout = fs")
    link(home, "Maildir/a/b", "far")
    home.run(mail=JAPANESE, status=75)
    home.run(mail=JAPANESE)
    home.run(mail=JAPANESE.replace(b"<work", b"<play"))
    same(written(home), ["far/play", "far/work"])


def test_no_reply_is_sent_before_its_copy_is_refused():
    home = prepared("")
    commands = 'if header :matches "subject" "*" { vacation :fcc "${1}" "Away."; }'
    home.write(".sieve", 'require ["vacation", "fcc", "variables", "fileinto"];' + commands)
    link(home, "Maildir/.Hello/new", "far/new", is_folder=False)
    home.run(status=75)
    same(home.sent(), [])
    home.run()
    same(len(list(home.path.glob("far/new/*"))), 1)


def test_two_unforeseen_folders_of_an_rc_file_need_one_retry():
    home = prepared("", "", RC_BY_LIST + "{\n:0c\na$MATCH/\n:0\nb$MATCH/\n}\n")
    for name in "ab":
        link(home, f"Mail/{name}work/new", f"{name}/new", is_folder=False)
    home.run(*home.arguments, mail=JAPANESE, status=75)
    home.run(*home.arguments, mail=JAPANESE)
    same(written(home), ["a", "b"])


def with_linked_keywords(script):
    home = prepared("")
    home.write(".sieve", 'require ["vacation", "fcc", "imap4flags", "fileinto"];' + script)
    (home.make_folder(".A") / "dovecot-keywords").symlink_to(home.write("far/kw", "0 old\n"))
    return home


def test_the_copy_of_a_reply_waits_for_linked_keywords():
    home = with_linked_keywords('vacation :fcc "A" :flags "old" "Away.";')
    home.run(status=75)
    home.run()
    same(home.message("A").flags, ["old"])


def test_linked_keywords_are_found_where_nothing_can_be_noted():
    home = with_linked_keywords('fileinto :flags "old" "A";')
    home.write(".local/state/sieve-deliver", "no directory")
    home.run()
    same(home.message("A").flags, ["old"])


def test_a_link_in_the_place_of_the_notes_misfiles_nothing():
    home = prepared(BY_LIST % 'fileinto "${1}";')
    link(home, "Maildir/.work/new", "far/new", is_folder=False)
    home.state.mkdir(parents=True, exist_ok=True)
    (home.state / "refused-paths").symlink_to(home.write("elsewhere", ""))
    home.run(mail=JAPANESE)
    same(len(list((home.path / "far/new").iterdir())), 1)


def test_an_error_notice_is_remembered_through_a_link():
    home = prepared("")
    home.write(".sieve", "wrong;")
    home.state.mkdir(parents=True, exist_ok=True)
    (home.state / "notice").symlink_to(home.write("far/notice", ""))
    home.run()
    same(len(home.notices()), 1)
    assert home.read("far/notice")
    home.run()
    same(len(home.notices()), 1)


def check_lock_is_taken(recipe):
    home = prepared("", rc=MANY_RECIPES + recipe)
    link(home, "Maildir/a/b", "far", is_folder=False)
    home.write("far/box", "")
    home.run(*home.arguments, mail=JAPANESE, status=75)
    home.run(*home.arguments, mail=JAPANESE)
    assert "Lock failure" not in home.log(), home.log()


def test_the_second_folder_of_a_recipe_is_not_lost():
    home = prepared("", rc=MANY_RECIPES + ":0\nc/ a/b/\n")
    link(home, "Maildir/a/b", "far")
    home.run(*home.arguments, mail=JAPANESE, status=75)
    home.run(*home.arguments, mail=JAPANESE)
    has(written(home), "far")


def test_a_state_file_is_made_through_a_link():
    home = prepared("")
    home.write(".sieve", 'require "duplicate"; if duplicate { discard; }')
    home.state.mkdir(parents=True)
    (home.state / "duplicate").symlink_to(home.path / "Mail/duplicate")
    home.deliver()
    home.deliver()
    same(home.folders(), ["INBOX"])
    assert (home.path / "Mail/duplicate").is_file()


def test_a_linked_part_is_found_beside_another_directory():
    home = prepared('fileinto "A";')
    link(home, "Maildir/.A/new", "far/new", is_folder=False)
    for name in ("cur", "tmp", "courierimapkeywords"):
        (home.maildir / ".A" / name).mkdir()
    same(intrude(home), REFUSED)
    same(written(home), ["far"])


def test_a_linked_folder_among_many_names_needs_no_retry():
    home = prepared(MANY_RULES + 'fileinto "A";')
    link(home, "Maildir/.A", "far/a")
    same(intrude(home), REFUSED)
    same(written(home), ["far/a"])


def test_a_folder_in_another_spelling_is_found():
    home = prepared('fileinto "Büro";')
    link(home, "Maildir/.INBOX.Büro", "far/a")
    same(intrude(home), REFUSED)
    same(written(home), ["far/a"])


def test_the_folder_of_a_mailbox_id_is_found():
    home = prepared("", "mailboxid.F1 = A")
    home.write(".sieve", 'require ["fileinto", "mailboxid"]; fileinto :mailboxid "F1" "B";')
    link(home, "Maildir/.A", "far")
    home.run()
    same(written(home), ["far"])


def test_the_folder_of_a_special_use_is_found():
    home = prepared("")
    home.write(
        ".sieve", 'require ["fileinto", "special-use"]; fileinto :specialuse "\\\\Junk" "B";'
    )
    link(home, "Maildir/.Junk", "far/a")
    home.deliver()
    same(written(home), ["far/a"])


def test_the_log_says_why_the_message_is_deferred():
    home = prepared(BY_LIST % 'fileinto "${1}";')
    link(home, "Maildir/.work/new", "far/new", is_folder=False)
    home.run(mail=JAPANESE, status=75)
    has(home.log(), "the sandbox did not foresee")


def test_a_damaged_file_of_notes_starts_anew():
    home = prepared(BY_LIST % 'fileinto "${1}";')
    link(home, "Maildir/.work/new", "far/new", is_folder=False)
    home.write(home.state / "refused-paths", b"\xff" * 100000)
    home.run(mail=JAPANESE, status=75)
    home.run(mail=JAPANESE)
    same(written(home), ["far"])


def test_where_nothing_can_be_noted_computed_names_are_not_confined():
    home = prepared(BY_LIST % 'fileinto "${1}";')
    home.write(".local", "")
    link(home, "Maildir/.work/new", "far/new", is_folder=False)
    home.run(mail=JAPANESE)
    same(written(home), ["far"])


def check_a_note_opens_nothing(script, path):
    home = prepared(script)
    link(home, "Maildir/keys", ".ssh", is_folder=False)
    note(home, path)
    same(intrude(home), REFUSED)


def test_a_note_opens_no_folder_that_the_rules_cannot_name():
    home = prepared('fileinto "A";')
    link(home, "Maildir/.Keys", ".ssh", is_folder=False)
    note(home, "Maildir/.Keys")
    same(intrude(home), REFUSED)


def test_a_flood_of_notes_does_not_end_confinement():
    home = prepared(BY_LIST % 'fileinto "${1}";')
    link(home, "Maildir/.A", "far/a")
    note(home, *["Maildir/.A"] * 1200)
    same(intrude(home), REFUSED)


def cases():
    for recipe in (":0:\n* ^List\na/b/box\n", "LOCKFILE=a/b/lock\n", ":0:a/b/lock\n.A/\n"):
        yield f"a lock behind a link is taken for {recipe!r}", partial(check_lock_is_taken, recipe)
    for name, case in UNFORESEEN.items():
        yield f"one retry for {name}", partial(check_one_retry, *case)
    for script in (BY_LIST % 'fileinto "${1}";', BY_LIST % 'filepath "~/Mail/${1}/";'):
        for path in (".ssh", "Maildir/../.ssh", "Mail/../.ssh", "Maildir/keys", "Maildir/..", "/"):
            check = partial(check_a_note_opens_nothing, script, path)
            yield f"a note of {path} opens nothing for {script}", check
