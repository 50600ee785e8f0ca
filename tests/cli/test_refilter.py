"""--refilter, over Maildir folders and mbox files."""
import gzip
import os
import pty
import subprocess
from functools import partial

from support.home import Home, Skip, has, program, same
from support.stored import Store

RULES = """require ["fileinto", "copy", "body", "duplicate", "reject", "vacation", \
"vnd.dovecot.execute", "imap4flags", "ihave"];
if duplicate { discard; stop; }
execute "touch" "ran";
if header "subject" "move" { fileinto "A"; }
if header "subject" "both" { fileinto "A"; fileinto :flags "\\\\Flagged" "B"; }
if header "subject" "copy" { fileinto :copy "B"; }
if header "subject" "junk" { discard; }
if header "subject" "send" { redirect "bob@example.net"; vacation "away"; }
if header "subject" "refuse" { reject "no"; }
if header "subject" "error" { fileinto "A"; error "no"; }
if body :contains "deep" { fileinto "Deep"; }
"""


def mail(subject, body="text"):
    return (
        "Return-Path: <ann@example.org>\nTo: me@example.com\nMessage-ID: <same@x>\n"
        f"Subject: {subject}\n\n{body}\n"
    ).encode()


def filled(*subjects, settings=""):
    home = Home(RULES, settings)
    home.make_folder()
    for subject in subjects:
        home.write(f"Maildir/new/{subject}", mail(subject))
    return home


def places(home):
    return sorted(str(message.path.relative_to(home.maildir)) for message in home.files())


def test_without_apply_it_only_lists():
    home = filled("move", "stay")
    before = home.contents()
    same(
        home.run("--refilter", "INBOX").out,
        'would move to "A": "move" (move)\n'
        "2 messages: 1 would be moved, 0 would be copied, 0 failed. Add --apply to do it.\n",
    )
    same(home.contents(), before)


def test_apply_moves_and_copies_and_a_second_run_changes_nothing():
    home = filled("move", "both", "copy", "junk", "send", "refuse", "stay")
    has(home.run("--refilter", "inbox", "--apply").out, "7 messages: 3 moved, 2 copied, 0 failed.")
    same(
        places(home),
        [
            ".A/new/both",
            ".A/new/move",
            ".B/cur/both:2,F",
            ".B/new/copy",
            ".Trash/new/junk",
            "new/copy",
            "new/refuse",
            "new/send",
            "new/stay",
        ],
    )
    (home.maildir / ".B/new/copy").rename(home.maildir / ".B/cur/copy:2,S")
    before = home.contents()
    for folder in ("INBOX", "A", "Trash"):
        has(home.run("--refilter", folder, "--apply").out, " 0 moved, 0 copied")
    same(home.contents(), before)


def test_a_move_keeps_the_inode():
    home = filled("move")
    inode = (home.maildir / "new/move").stat().st_ino
    home.run("--refilter", "INBOX", "--apply")
    same((home.maildir / ".A/new/move").stat().st_ino, inode)


def test_a_refilter_sends_nothing():
    home = filled("send", "refuse")
    home.run("--refilter", "INBOX", "--apply", "-o", "reject=mail")
    same(home.sent(), [])


def test_a_refilter_runs_no_program():
    home = filled("move")
    home.run("--refilter", "INBOX", "--apply")
    assert not (home.path / "ran").exists()


def test_a_refilter_leaves_no_state_for_duplicate_or_vacation():
    home = filled("move", "send")
    home.run("--refilter", "INBOX", "--apply")
    same(sorted(path.name for path in home.state.iterdir()), ["log", "refilter"])


def test_an_rc_file_names_no_flags_so_set_flags_removes_none():
    home = filled()
    home.write("Maildir/cur/1:2,FS", mail("any"))
    rc = home.write("rc", ":0\nMaildir/.A/\n")
    home.run("--refilter", "INBOX", "--apply", "--set-flags", "--procmailrc", rc)
    same(places(home), [".A/cur/1:2,FS"])


def test_flags_keywords_and_times_are_kept():
    home = filled()
    home.write("Maildir/dovecot-keywords", "0 one\n1 two\n")
    home.write("Maildir/.A/dovecot-keywords", "0 two\n")
    os.utime(home.write("Maildir/cur/m:2,PSab", mail("move")), (1e9, 1e9))
    home.write("Maildir/cur/old:2,", mail("move"))
    home.run("--refilter", "INBOX", "--apply")
    same(places(home), [".A/cur/m:2,PSab", ".A/cur/old:2,"])
    same(home.read("Maildir/.A/dovecot-keywords"), b"0 two\n1 one\n")
    same(home.files()[0].path.stat().st_mtime, 1e9)


def test_a_message_stays_if_a_keyword_would_be_lost():
    home = filled()
    home.write("Maildir/dovecot-keywords", "0 one\n")
    home.write("Maildir/.A/dovecot-keywords", "".join(f"{i} k{i}\n" for i in range(26)))
    home.write("Maildir/cur/m:2,a", mail("move"))
    has(home.run("--refilter", "INBOX", "--apply", status=1).err, "keyword")
    same(places(home), ["cur/m:2,a"])


def test_a_message_that_is_already_there_is_not_doubled():
    home = filled("move")
    home.write("Maildir/.A/cur/move:2,S", mail("move"))
    home.run("--refilter", "INBOX", "--apply")
    same(places(home), [".A/cur/move:2,S"])


def test_a_different_message_of_the_same_name_is_never_lost():
    home = filled("move")
    home.write("Maildir/.A/new/move", mail("another"))
    home.run("--refilter", "INBOX", "--apply", status=None)
    same(sorted(message.data for message in home.files()), [mail("another"), mail("move")])


def test_errors_leave_the_message_and_the_run_goes_on():
    home = filled("error", "move")
    home.write("Maildir/new/cut", gzip.compress(mail("move", "x" * 99999))[:60])
    home.write("Maildir/new/cut late", gzip.compress(mail("move", os.urandom(99999).hex()))[:-999])
    report = home.run("--refilter", "INBOX", "--apply", status=1)
    has(report.out, "1 moved, 0 copied, 3 failed")
    has(report.err, "error: no")
    same(sorted(os.listdir(home.maildir / "new")), ["cut", "cut late", "error"])


def test_a_source_that_does_not_exist_is_an_error():
    home = filled()
    has(home.run("--refilter", "Absent", status=1).err, "neither a folder")


def test_a_script_with_an_error_stops_the_run():
    home = filled("move")
    home.write(".sieve", "kep;")
    has(home.run("--refilter", "INBOX", status=1).err, "unknown command")


def test_mail_for_an_unusable_folder_stays():
    home = filled("any")
    home.write(".sieve", 'require "fileinto"; fileinto "a//b";')
    has(home.run("--refilter", "INBOX", "--apply").err, "level of the name is empty")
    same(places(home), ["new/any"])


def check_trash_folder(setting, folder):
    home = filled("junk", settings=f"special_use = {setting}")
    home.make_folder(".Deleted")
    home.run("--refilter", "INBOX", "--apply")
    same(places(home), [f"{folder}/new/junk"])


def test_an_mbox_message_without_a_time_gets_its_date():
    home = filled()
    home.run(
        "--refilter", home.write("old", "\nFrom a\nDate: 9 Sep 2001 01:46:40 +0000\n\n"), "--apply"
    )
    same(home.message().path.stat().st_mtime, 1e9)


def test_compressed_files_are_read_streaming():
    home = filled()
    home.write("Maildir/new/big", gzip.compress(mail("big", "line\n" * 9000000 + "deep"), 1))
    assert home.peak_kib("--refilter", home.maildir, "--apply") <= 8192
    same(os.listdir(home.maildir / ".Deep/new"), ["big"])


def test_a_move_to_another_file_system_keeps_the_time():
    home, other = filled("move"), Home(parent="/tmp")
    if home.path.stat().st_dev == other.path.stat().st_dev:
        raise Skip("there is only one file system")
    os.utime(home.maildir / "new/move", (1e9, 1e9))
    (home.maildir / ".A").symlink_to(other.make_folder())
    home.run("--refilter", "INBOX", "--apply")
    same(home.files(), [])
    same(other.message().data, mail("move"))
    same(other.message().path.stat().st_mtime, 1e9)


def test_copies_count_against_the_quota():
    home = filled("copy", "move")
    home.write("Maildir/maildirsize", "9999S\n0 0\n")
    home.run("--refilter", "INBOX", "--apply")
    same(home.read("Maildir/maildirsize").decode(), f"9999S\n0 0\n{len(mail('copy'))} 1\n")


def test_progress_shows_on_a_terminal():
    home = filled(*map(str, range(300)))
    reading, writing = pty.openpty()
    subprocess.run(
        [program(), "--refilter", "INBOX"],
        stdout=subprocess.DEVNULL,
        stderr=writing,
        check=True,
        **home.process_options(),
    )
    has(os.read(reading, 999), b"256 messages")


def test_an_mbox_is_imported_once_and_left_unchanged():
    home = filled()
    line = b"From ann@example.org Sun Sep  9 01:46:40 2001\n"
    read = b"Status: RO\nX-Status: AF\n" + mail(
        "stay", ">From me\n\nFrom here on\n" + "x" * 99999 + "\n"
    )
    box = home.write(
        "old",
        b"".join(
            line + data + b"\n"
            for data in (mail("move"), mail("move"), read, mail("junk"), mail("send"))
        ),
    )
    original = box.read_bytes()
    has(home.run("--refilter", box).out, "5 would be copied")
    for copied in (5, 0):
        has(home.run("--refilter", box, "--apply").out, f"5 messages: 0 moved, {copied} copied")
    same(home.folders(), ["A", "A", "INBOX", "INBOX", "Trash"])
    same(box.read_bytes(), original)
    same(home.leftovers(), [])
    same({message.path.stat().st_mtime for message in home.files()}, {1e9})
    same(
        [(message.letters, message.data) for message in home.files() if message.letters],
        [("FRS", read.replace(b">From", b"From"))],
    )


def test_a_file_that_is_no_mbox_is_not_imported():
    home = filled()
    has(home.run("--refilter", ".sieve", status=1).err, "From line")


def test_a_moved_file_loses_what_a_synchroniser_wrote_in_its_name():
    home = filled()
    for name, subject in (
        ("1.R1.host,U=7:2,S", "move"),
        ("2_0.host,U=8,FMD5=7e33,X=1:2,", "move"),
        ("3.R1.host,U=9:2,", "copy"),
    ):
        home.write(f"Maildir/cur/{name}", mail(subject))
    home.write("Maildir/.A/cur/1.R1.host,U=1:2,", mail("another"))
    home.run("--refilter", "INBOX", "--apply")
    same(
        places(home),
        [
            ".A/cur/1.R1.host,U=1:2,",
            ".A/cur/1.R1.host-2:2,S",
            ".A/cur/2_0.host,X=1:2,",
            ".B/cur/3.R1.host:2,",
            "cur/3.R1.host,U=9:2,",
        ],
    )
    (home.maildir / ".B/cur/3.R1.host:2,").rename(home.maildir / ".B/cur/3.R1.host,U=1:2,S")
    has(home.run("--refilter", "INBOX", "--apply").out, " 0 moved, 0 copied")


def with_flags(script, *arguments):
    """Refilters a starred message with a keyword, and a plain one. Returns folders and flags."""
    home = Home('require ["imap4flags", "fileinto", "copy", "ihave"];' + script)
    home.write("Maildir/dovecot-keywords", "0 work\n")
    home.write("Maildir/cur/1,U=1:2,Fa", mail("starred"))
    home.write("Maildir/new/2", mail("plain"))
    home.run("--refilter", "INBOX", "--apply", *arguments, status=None)
    return sorted(
        " ".join([message.path.name[0], home.folder_of(message), *message.flags])
        for message in home.files()
    )


def test_hasflag_sees_the_stored_flags():
    same(
        with_flags(r'if not hasflag "\\Flagged" { discard; }'),
        [r"1 INBOX \Flagged work", "2 Trash"],
    )


def test_hasflag_sees_a_stored_keyword_in_any_case():
    same(
        with_flags('if hasflag "WORK" { discard; }', "--set-flags"),
        [r"1 Trash \Flagged work", "2 INBOX"],
    )


UNTOUCHED = [r"1 INBOX \Flagged work", "2 INBOX"]
# The script, and its result without and with --set-flags. Only that option removes a flag, or
# changes the flags of mail that stays.
FLAG_CHANGES = {
    "removeflag and addflag": (
        r'removeflag "work"; addflag "\\Seen";',
        UNTOUCHED,
        [r"1 INBOX \Flagged \Seen", r"2 INBOX \Seen"],
    ),
    "setflag and a move": (
        'setflag "new"; fileinto "A";',
        [r"1 A \Flagged new work", "2 A new"],
        ["1 A new", "2 A new"],
    ),
    "an empty :flags": ('fileinto :flags "" "INBOX";', UNTOUCHED, ["1 INBOX", "2 INBOX"]),
    "keep": ("keep;", UNTOUCHED, UNTOUCHED),
    "setflag and an error": ('setflag "x"; error "no";', UNTOUCHED, UNTOUCHED),
    "setflag and a redirect": ('setflag "x"; redirect "a@b.c";', UNTOUCHED, UNTOUCHED),
}


def check_flags(script, expected, *options):
    same(with_flags(script, *options), expected)


def test_set_flags_only_lists_without_apply():
    home = filled("stay")
    home.write(".sieve", 'require "imap4flags"; addflag "work";')
    before = home.contents()
    same(
        home.run("--refilter", "INBOX", "--set-flags").out,
        'would set the flags to "work": "stay" (stay)\n1 message: 0 would be moved, '
        "0 would be copied, 1 would be reflagged, 0 failed. Add --apply to do it.\n",
    )
    same(home.contents(), before)


def test_set_flags_needs_a_refilter():
    home = filled()
    has(home.run("-n", "--set-flags", status=64).err, "goes with --refilter")


def test_a_copy_that_is_already_there_takes_over_the_flags():
    home = filled()
    home.write("Maildir/cur/m:2,F", mail("move"))
    home.write("Maildir/.A/cur/m,U=4:2,S", mail("move"))
    home.run("--refilter", "INBOX", "--apply")
    same(places(home), [".A/cur/m,U=4:2,FS"])


def test_the_inbox_is_where_the_setting_says():
    home = filled("move", settings="inbox = Maildir/.In/")
    home.write("Maildir/.In/new/junk", mail("junk"))
    home.run("--refilter", "INBOX", "--apply")
    same(places(home), [".Trash/new/junk", "new/move"])
    home.write(".sieve", 'require "fileinto"; fileinto "INBOX";')
    home.run("--refilter", "Trash", "--apply")
    same(places(home), [".In/new/junk", "new/move"])


def test_an_mbox_inbox_keeps_its_mail():
    home = filled(settings="inbox = box")
    home.write(
        "box",
        b"".join(
            b"From a Tue Dec  1 10:00:00 2026\n" + mail(subject) + b"\n"
            for subject in ("move", "stay")
        ),
    )
    home.run("--refilter", "INBOX", "--apply")
    same(home.folders(), ["A"])


def test_a_refilter_does_not_write_to_an_mbox_inbox():
    home = filled(settings="inbox = box")
    home.write("box", b"From a Tue Dec  1 10:00:00 2026\n" + mail("stay") + b"\n")
    home.write("Maildir/.A/new/move", mail("move"))
    home.write(".sieve", 'require "fileinto"; fileinto "INBOX";')
    has(home.run("--refilter", "A", "--apply").err, "does not write to the mbox")
    same(home.folders(), ["A"])
    assert b"Subject: move" not in home.read("box")


PROSE = [
    "From 9:30 we are in room 2.",
    "From 9:30 we are in room 2.\nDate: Monday",
    "From here\nNote: on",
    "From - to\nis no header",
    "From ann@example.org Sun Sep  9 01:46:40 2001\nis how such a line looks",
    "From my phone, at 10:15 in 2026 on the late train:\nSubject: hi",
]
SEPARATORS = [
    "\nFrom - \n",
    "From - Tue Dec 01 10:00:00 2026\n",
    "\nFrom ann@example.org\n",
    "\nFrom ann at example.org  Tue Dec  1 10:00:00 2026\n",
    "\nFrom 17@xxx Tue Dec 01 10:00:00 +0000 2026\n",
    "\nFrom MAILER-DAEMON Di Okt  6 10:00 CET 2026 remote from x\n",
]


def check_separator(separator, eol):
    messages = [mail("stay", f"text\n\n{paragraph}\n\nend") for paragraph in PROSE]
    box = b"".join(separator.encode() + data for data in messages).replace(b"\n", eol)
    home = filled()
    home.run("--refilter", home.write("old", box), "--apply")
    same(
        sorted(message.data for message in home.files()),
        sorted(data.replace(b"\n", eol) for data in messages),
    )


def test_flags_in_an_mbox_are_seen_too():
    home = Home(r'require "imap4flags"; if not hasflag "\\Flagged" { discard; }')
    fields = (b"X-Mozilla-Status: 0005\n", b"X-Status: F\n", b"X-Mozilla-Status: 0001\n")
    home.run(
        "--refilter",
        home.write(
            "old",
            b"\xef\xbb\xbf" + b"".join(b"From - \n" + field + mail("any") for field in fields),
        ),
        "--apply",
    )
    same(
        sorted((home.folder_of(message), message.letters) for message in home.files()),
        [("INBOX", "F"), ("INBOX", "FS"), ("Trash", "S")],
    )


def test_the_preview_sees_that_a_name_has_no_room_for_a_flag():
    store = Store(r'fileinto :flags "\\Seen" "A";', "new/" + "n" * 255)
    has(store.preview(status=1).err, "name too long")


def test_the_preview_sees_that_a_keyword_cannot_be_registered():
    store = Store('fileinto :flags "work" "A";', "new/1", unprivileged=True)
    store.make_folder(".A")
    (store.maildir / ".A").chmod(0o500)
    has(store.preview(status=1).err, "Permission denied")


def cases():
    for name, row in {
        "the trash folder that exists": ("\\Trash:Bin|Deleted", ".Deleted"),
        "Trash if the settings name none": ("\\Junk:Spam", ".Trash"),
    }.items():
        yield f"discards go to {name}", partial(check_trash_folder, *row)
    for name, (script, usual, replaced) in FLAG_CHANGES.items():
        yield f"the flags after {name}", partial(check_flags, script, usual)
        check = partial(check_flags, script, replaced, "--set-flags")
        yield f"the flags after {name}, with --set-flags", check
    for separator in SEPARATORS:
        for name, eol in (("LF", b"\n"), ("CRLF", b"\r\n")):
            check = partial(check_separator, separator, eol)
            yield f"{separator.strip()!r} is told from prose, with {name}", check
