"""--audit, --undo, --json and the age of stored mail."""
import json
import os
import pty
import re
import subprocess
import time

from support.home import MAIL, ROOT, Home, has, program, same

RULES = """require ["fileinto", "imap4flags", "copy"];
if header :contains "subject" "bill" { fileinto :flags "paid" "Bills"; stop; }
if header :contains "subject" "bill 2" { fileinto "Late"; }
elsif header :contains "subject" "news" { fileinto :copy "Archive"; fileinto "News"; }
elsif exists "x-none" { discard; }
"""


def about(subject):
    return MAIL.replace(b"Hello", subject.encode())


def with_mail(script=RULES):
    home = Home(script)
    home.make_folder()
    home.make_folder(".Bills")
    for name, subject in (
        ("new/1", "bill 1"),
        (".Bills/cur/2:2,S", "bill 2"),
        ("cur/3:2,F", "news"),
        ("cur/4:2,", "other"),
    ):
        home.write(f"Maildir/{name}", about(subject))
    return home


def objects(result):
    return [json.loads(line) for line in result.out.splitlines()]


def names(home):
    return sorted(str(message.path.relative_to(home.maildir)) for message in home.files())


def test_an_audit_shows_which_rules_act_and_why_the_others_do_not():
    home = with_mail()
    same(
        [
            " ".join(line.split())
            for line in home.run("--audit", "-s", ".sieve").out.splitlines()
            if line
        ][:9],
        [
            "4 messages.",
            "Rules that act, on how many messages, and where to:",
            ".sieve:2 2 Bills +paid",
            ".sieve:4 1 Archive",
            ".sieve:4 1 News",
            "no rule 1 INBOX",
            "Rules that never fired:",
            ".sieve:3 its mail was taken by .sieve:2",
            ".sieve:5 no message got this far and matched",
        ],
    )


def test_an_audit_lists_misplaced_mail():
    home = with_mail()
    same(
        [
            (item["subject"], item["new"])
            for item in objects(home.run("--audit", "--json"))
            if item["type"] == "misplaced"
        ],
        [("bill 1", "Bills +paid"), ("news", "Archive, News")],
    )


def test_an_audit_can_take_one_folder():
    has(with_mail().run("--audit", "Bills").out, "1 message.")


def test_an_audit_of_a_missing_folder_fails():
    with_mail().run("--audit", "Absent", status=1)


def test_an_audit_writes_nothing():
    home = with_mail()
    before = home.contents()
    for arguments, status in (
        (["-s", ".sieve"], 0),
        (["--json"], 0),
        (["Bills"], 0),
        (["Absent"], 1),
    ):
        home.run("--audit", *arguments, status=status)
        same(home.contents(), before)


def misplaced_in(home):
    listed = objects(home.run("--audit", "--json"))
    return sorted(item["folder"] for item in listed if item["type"] == "misplaced")


def test_kept_mail_is_not_misplaced_where_its_owner_has_filed_it():
    home = Home(RULES)
    home.write("Maildir/.Friends/cur/1:2,S", about("other"))
    same(misplaced_in(home), [])


def test_sent_mail_drafts_and_trash_are_not_misplaced():
    home = Home(RULES, "special_use = \\Sent:Sent, \\Drafts:Entwürfe, \\Trash:Trash")
    for folder in ("Sent", "Sent.2025", "Entw&APw-rfe", "Trash", "Sent Items", "Sentences"):
        home.write(f"Maildir/.{folder}/cur/1:2,S", about("bill"))
    same(misplaced_in(home), ["Sentences"])


def test_against_ignores_the_order_and_case_of_flags():
    home = with_mail('require "imap4flags"; addflag ["a", "B", "\\\\Draft"];')
    home.write("old", 'require "imap4flags"; addflag "\\\\draft b A";')
    has(home.run("--audit", "--against", "old").out, "0 of 4")


def test_against_knows_a_folder_under_a_second_name():
    home = with_mail('require "fileinto"; fileinto "Bills";')
    (home.maildir / ".Invoices").symlink_to(".Bills")
    home.write("old", 'require "fileinto"; fileinto "Invoices";')
    has(home.run("--audit", "--against", "old").out, "0 of 4")


def test_an_audit_of_an_rc_file_and_an_mbox():
    home = with_mail()
    home.write(
        "rc", "MAILDIR=Maildir\n:0\n* ^Subject: bill\n.Bills/\n:0\n* ^Subject: bill 2\n.Late/\n"
    )
    home.write("box", b"From a Tue Dec  1 10:00:00 2026\n" + about("bill 2"))
    has(
        " ".join(home.run("--audit", "box", "--procmailrc", "rc").out.split()),
        "rc:4 1 Bills Rules that never fired: rc:7 its mail was taken by rc:4",
    )


def test_against_the_same_script_succeeds():
    home = with_mail()
    home.run("--audit", "--against", ".sieve")


def test_against_lists_only_what_differs():
    home = with_mail()
    home.write("old", RULES.replace('"news"', '"other"'))
    same(
        sorted(
            (item["subject"], item["old"], item["new"])
            for item in objects(home.run("--audit", "--against", "old", "--json", status=1))
        ),
        [("news", "INBOX", "Archive, News"), ("other", "Archive, News", "INBOX")],
    )


def test_against_a_missing_script_fails():
    home = with_mail()
    home.run("--audit", "--against", "absent", status=1)


def test_a_translation_is_checked_against_its_rc_file():
    home = with_mail()
    home.write(
        "old",
        "# rules\nMAILDIR=$HOME/Maildir\nDEFAULT=./\n:0\n* ^Subject:.*bill\n.Bills/\n:0\n"
        "* ^Subject: news\n/dev/null\n",
    )
    home.write(".sieve", home.run("--from-procmail", "old").stdout)
    has(home.run("--audit", "--against", "old").out, "0 of 4")


def test_undo_lists_and_then_restores():
    home = with_mail()
    before = names(home)
    home.run("--refilter", "INBOX", "--apply")
    home.run("--refilter", "INBOX", "--apply")  # changes nothing, so the journal stays
    moved = home.contents()
    has(home.run("--undo").out, "3 changes would be taken back")
    same(home.contents(), moved)
    home.run("--undo", "--apply")
    same(names(home), before)
    has(home.run("--undo", "--apply").out, "no refilter")


def test_undo_follows_a_reader_and_names_what_is_gone():
    home = with_mail()
    home.run("--refilter", "INBOX", "--apply")
    (home.maildir / ".Bills/cur/1:2,a").rename(home.maildir / ".Bills/cur/1,U=9:2,Sa")
    (home.maildir / ".News/cur/3:2,F").unlink()
    has(home.run("--undo", "--apply").out, ".News: 3:2,F")
    same(names(home), [".Archive/cur/3:2,F", ".Bills/cur/2:2,S", "cur/1:2,S", "cur/4:2,"])


def check_undone(*arguments):
    home = with_mail('require "imap4flags"; setflag "\\\\Seen";')
    home.write("box", b"From a Tue Dec  1 10:00:00 2026\n" + MAIL)
    before = names(home)
    home.run("--apply", "--refilter", *arguments)
    assert names(home) != before
    home.run("--undo", "--apply")
    same(names(home), before)


def test_undo_restores_flags():
    check_undone("INBOX", "--set-flags")


def test_undo_removes_imports():
    check_undone("box")


def test_a_journal_of_another_format_is_refused():
    home = Home()
    home.write(
        ".local/state/sieve-deliver/refilter-journal", "sieve-deliver refilter journal, format 2\n"
    )
    has(home.run("--undo", "--apply", status=1).err, "format")


def test_age_counts_whole_days_since_arrival():
    home = with_mail(
        'require ["environment", "variables", "fileinto"]; '
        'if environment :matches "vnd.sieve-deliver.age" "*" { fileinto "d${1}"; }'
    )
    os.utime(home.maildir / "new/1", (0, time.time() - 3.9 * 86400))
    home.run("--refilter", "INBOX", "--apply")
    home.deliver()
    same(home.folders(), ["Bills", "d0", "d0", "d0", "d3"])


def with_an_odd_subject():
    home = with_mail()
    home.write("Maildir/new/5", about('bill "\\\x1b').replace(b"\x1b", b"\x1b\xff"))
    return home


def test_json_of_a_refilter_is_valid_with_an_odd_subject():
    totals = objects(with_an_odd_subject().run("--refilter", "INBOX", "--json"))[-1]
    same(totals, {"messages": 4, "moved": 3, "copied": 1, "reflagged": 0, "failed": 0})


def test_json_of_a_dry_run_is_valid_with_an_odd_subject():
    result = with_an_odd_subject().run("-n", "--json", "Maildir/new/5", "Maildir/cur/4:2,")
    same(
        [
            (item["message"], item["action"], item["folder"], item.get("line"))
            for item in objects(result)
        ],
        [("Maildir/new/5", "fileinto", "Bills", 2), ("Maildir/cur/4:2,", "keep", "INBOX", None)],
    )


def test_json_does_not_go_with_check():
    with_mail().run("--check", "--json", status=64)


def test_a_trace_says_that_a_field_is_absent():
    has(with_mail().run("--trace", "Maildir/cur/4:2,").out, 'the message has no field "x-none"')


def test_a_trace_of_several_files_goes_on_after_a_missing_one():
    trace = with_mail().run("--trace", "Maildir/cur/4:2,", "absent", "Maildir/new/1", status=1).out
    has(trace, "==> Maildir/new/1 <==")


def test_h_is_help():
    same(Home().run("-h").out, Home().run("--help").out)


def test_a_clean_check_speaks_on_a_terminal():
    home = with_mail()
    master, slave = pty.openpty()
    subprocess.run([program(), "--check"], stdout=slave, check=True, **home.process_options())
    os.close(slave)
    with open(master, "rb", buffering=0) as terminal:
        text = b""
        while b"logged" not in text:
            text += terminal.read(4096)
    has(text.decode(), f".sieve: no errors\r\nMail that is kept goes to {home.maildir}/")


def with_an_old_mbox():
    home = Home()
    home.write(
        "box", "From ann@example.org\nDate: Tue, 01 Dec 2020 10:00:00 +0100\nSubject: Old\n\ntext\n"
    )
    return home


def test_an_audit_and_a_refilter_agree_on_the_inbox_of_an_rc_file():
    home = with_an_old_mbox()
    rc = home.write("rc", "DEFAULT=$HOME/box\n:0\n* ^Subject: Old\nMaildir/.A/\n")
    has(home.run("--audit", "INBOX", "--procmailrc", rc).out, "1 message.")
    has(home.run("--refilter", "INBOX", "--procmailrc", rc).out, "1 message:")


def test_an_audit_and_a_refilter_agree_on_the_age_of_mail():
    home = with_an_old_mbox()
    home.write(
        ".sieve",
        re.search(
            r"## Archive old mail.*?```sieve\n(.*?)```",
            (ROOT / "docs/recipes.md").read_text(),
            re.S,
        )[1],
    )
    for mode in ("--audit", "--refilter"):
        has(home.run(mode, "box").out, "Old")


def test_a_terminal_gets_a_progress_bar():
    home = Home()
    for number in range(600):
        home.write(f"Maildir/cur/{number}:2,", MAIL)
    outer, inner = pty.openpty()
    subprocess.run(
        [program(), "--audit"],
        stdout=subprocess.DEVNULL,
        stderr=inner,
        check=True,
        **home.process_options(),
    )
    assert re.fullmatch(rb"\r\[#+ +\] 512 of 600\r\x1b\[K", os.read(outer, 999))
    os.close(outer)
    os.close(inner)
