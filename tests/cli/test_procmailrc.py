"""--procmailrc and the name procmail, where we differ from procmail or it cannot be the oracle."""
import mailbox
import subprocess
from concurrent.futures import ThreadPoolExecutor
from functools import partial

from support.home import MAIL, Home, has, program, same

LARGE = MAIL + b"filler line\n" * 50000


def with_rc(rc, settings=""):
    home = Home(settings=settings)
    home.environment["SHELL"] = "/bin/sh"
    home.write("rc", "MAILDIR=$HOME/Maildir\n" + rc)
    home.make_folder()
    return home


def by_rc(rc, mail=MAIL, *arguments, settings="", **options):
    home = with_rc(rc, settings)
    home.deliver("--procmailrc", "rc", *arguments, mail=mail, **options)
    return home


def with_subject(subject):
    return MAIL.replace(b"Hello", subject.encode())


def as_procmail(home, *arguments, mail=MAIL, status=0, env=None):
    link = home.path / "procmail"
    if not link.is_symlink():
        link.symlink_to(program())
    result = subprocess.run(
        [link, *arguments],
        input=mail,
        capture_output=True,
        check=False,
        timeout=60,
        **home.process_options(env),
    )
    assert result.returncode == status, (result, home.log())
    return result


def test_message_text_in_msgprefix_cannot_lead_out_of_the_folder():
    for subject, places in (("../out", []), ("in", ["box"])):
        home = with_rc(":0\n* ^Subject: \\/.*\n{ MSGPREFIX=$MATCH }\n:0\n$HOME/box\n", "")
        (home.path / "box").mkdir()
        home.deliver("--procmailrc", "rc", mail=with_subject(subject))
        same(
            [path.parent.name for path in [*home.path.glob("out*"), *home.path.glob("box/*")]],
            places,
        )
        same(home.folders(), [] if places else ["INBOX"])


def test_f_with_a_dash_renews_the_time_of_the_from_line():
    old = b"From ann@example.org  Tue Dec  1 10:00:00 2020\n"
    for flags, is_kept in (([], True), (["-f-"], False)):
        home = Home()
        as_procmail(
            home, *flags, home.write("rc", ":0\nbox\n"), mail=old + MAIL, env={"SENDER": None}
        )
        same(home.read("box").startswith(old), is_kept)
        same(home.read("box").split()[1], b"ann@example.org")


def test_the_message_is_stored_as_it_came():
    same(by_rc("").message().data, MAIL)


def test_an_mbox_gets_a_from_line_even_if_none_came():
    home = by_rc(":0 c:\nbox\n:0:\nbox\n")
    same(len(mailbox.mbox(home.maildir / "box")), 2)


def test_a_pipe_that_stops_reading_has_not_delivered():
    same(by_rc(":0\n| true\n", LARGE).folders(), ["INBOX"])


def test_with_the_flag_i_a_pipe_may_stop_reading():
    same(by_rc(":0 i\n| true\n", LARGE).folders(), [])


def test_a_pipe_may_read_its_input_by_name():
    same(by_rc(":0\n| cat /dev/stdin\n", LARGE).folders(), [])


FAILING_ACTIONS = {
    "a missing program": "| absent-program",
    "a program that fails without reading": "| false",
    "a program that exits 75": "| cat; exit 75",
    "a program that is killed": "| cat; kill -9 $$",
    "a sendmail that fails": "! x@example.net",
}


def check_failing_action(action):
    same(by_rc(f"SENDMAIL=false\n:0\n{action}\n").folders(), ["INBOX"])


def test_a_filter_that_prints_nothing_changes_nothing():
    same(by_rc(":0 f\n| true\n").message().data, MAIL)


def test_a_large_message_passes_through_a_filter():
    same(by_rc(":0 frw\n| tr f F\n", LARGE).message().data, LARGE.replace(b"f", b"F"))


def test_timeout_ends_a_program():
    same(by_rc("TIMEOUT=1\n:0\n* ! ? sleep 20\n.Late/\n").folders(), ["Late"])


def test_program_timeout_does_not_end_a_program():
    same(
        by_rc(":0\n* ! ? sleep 1.5\n/dev/null\n", settings="program_timeout = 1").folders(),
        ["INBOX"],
    )


def test_our_own_deadline_keeps_the_mail():
    same(
        by_rc("DEFAULT=.Rest/\n:0\n* ! ? kill -ALRM $PPID; sleep 20\n/dev/null\n").folders(),
        ["Rest"],
    )


def test_a_full_folder_is_not_followed_by_a_discard():
    home = with_rc(":0\n.Wanted/\n:0\n/dev/null\n")
    home.write("Maildir/maildirsize", "10S\n0 0\n")
    home.deliver("--procmailrc", "rc", status=75)


def test_a_lock_keeps_parallel_pipes_apart():
    home = with_rc(":0:\n| (echo start; sleep 0.05; cat >/dev/null; echo end) >>turns\n")
    with ThreadPoolExecutor(6) as pool:
        list(pool.map(lambda _: home.run("--procmailrc", "rc"), range(6)))
    same(home.read("Maildir/turns"), b"start\nend\n" * 6)
    same(home.leftovers(), [])


def test_locked_and_unlocked_recipes_share_an_mbox():
    home = with_rc("DEFAULT=box\n:0:\n* ^Subject: 1\nbox\n")
    with ThreadPoolExecutor(8) as pool:
        list(
            pool.map(
                lambda n: home.run("--procmailrc", "rc", mail=with_subject(str(n % 2))), range(40)
            )
        )
    same(len(mailbox.mbox(home.maildir / "box")), 40)
    same(home.leftovers(), [])


def test_an_empty_program_path_forbids_programs():
    home = by_rc(":0 c\n! bob@example.net\n:0\n| touch ran\n", settings="program_path =")
    same(len(home.sent()), 1)
    same(home.folders(), ["INBOX"])
    same(list(home.path.rglob("ran")), [])


def test_a_deferred_message_is_no_duplicate_for_script_before():
    home = with_rc("DEFAULT=no/box\nORGMAIL=no/box\n", "script_before = ~/before")
    home.write("before", 'require "duplicate"; if duplicate { discard; }')
    home.deliver("--procmailrc", "rc", status=75)
    home.write("rc", "")
    for _ in range(2):
        home.deliver("--procmailrc", "rc")
        same(home.folders(), ["INBOX"])


def test_a_mailbox_that_is_named_as_a_lock_is_not_removed():
    home = with_rc("LOCKTIMEOUT=1\n:0: box\n.A/\n")
    home.write("Maildir/box", LARGE)
    home.deliver("--procmailrc", "rc")
    same(home.read("Maildir/box"), LARGE)
    same(home.folders(), ["A"])


STRAY_PATHS = {
    "a parent directory": "../../out",
    "an absolute path": "/tmp",
    "a parent directory further in": "a/../../out",
    "two dots alone": "..",
}


def check_stray_path(subject):
    rc = ':0\n* ^Subject: \\/.*\n$MATCH/\n:0\n`sed -n "s/^Subject: //p"`/\n'
    same(by_rc(rc, with_subject(subject)).folders(), ["INBOX"])


def test_message_text_may_be_part_of_a_folders_name():
    same(by_rc(":0\n* ^Subject: \\/.*\n.in.$MATCH/\n", with_subject("a/ b")).folders(), ["in.a"])


SHELL_TEXTS = {
    "a program condition": "? touch pwned",
    "command substitutions": "`touch pwned`; $(touch pwned)",
    "single quotes": "'; touch pwned; '",
    "double quotes": '"; touch pwned; "',
}


def check_shell_text(subject):
    uses = [
        ":0\n* $ ? echo $MATCH >/dev/null\n{ }",
        ":0\n* $ ? echo '$MATCH' \\\"$MATCH\\\"\n{ }",
        ':0 c\n| sh -c "echo $MATCH"',
        'TRAP="echo $MATCH"',
        ":0\n* $ $MATCH\n{ }",
        ":0\n* $ $ x$MATCH\n{ }",
        "A=`echo $MATCH;`",
    ]
    home = by_rc(":0\n* ^Subject: \\/.*\n{ }\n" + "\n".join(uses) + "\n", with_subject(subject))
    same(list(home.path.rglob("pwned")), [])
    same(home.folders(), ["INBOX"])


def test_message_text_is_no_option_of_sendmail():
    same(by_rc(":0\n* ^Subject: \\/.*\n! $MATCH\n", with_subject("a@b.c -C/x")).sent(), [])


def test_message_text_cannot_choose_a_program():
    has(
        by_rc(":0\n* ^Subject: \\/.*\n| $MATCH\n", with_subject("true")).notices()[0],
        "would choose the program",
    )


def test_the_abstract_is_read_by_its_fields_and_holds_no_control_characters():
    home = by_rc(
        "LOGFILE=$HOME/from\n:0\nbox\n",
        b"From a@b.c  Tue Dec  1 10:00:00 2026\nSubject: a\x1b[2Jb\n\nx\n",
    )
    same(
        home.read("from"),
        b"From a@b.c  Tue Dec  1 10:00:00 2026\n Subject: a [2Jb\n  Folder: box"
        + b"\t" * 8
        + b"     57\n",
    )


def test_verbose_explains_in_the_log():
    has(
        by_rc("LOGFILE=$HOME/from\nVERBOSE=on\n:0\n* ^Subject:.*absent\nx\n").read("from").decode(),
        'procmail: No match on "^Subject:.*absent"',
    )


def test_a_file_that_includes_itself_keeps_the_mail():
    home = by_rc("INCLUDERC=$HOME/rc\n")
    has(home.notices()[0], "includes itself")
    same(home.folders(), ["INBOX"])


def test_an_rc_file_that_cannot_be_trusted_is_not_used():
    home = Home()
    home.deliver("--procmailrc", home.write("rc", ":0\n/dev/null\n", 0o666))
    has(home.notices()[0], "anyone may write")
    same(home.folders(), ["INBOX"])
    home.run("--check", "--procmailrc", "rc", status=1)


def test_an_include_that_cannot_be_read_is_skipped():
    home = Home(unprivileged=True)
    home.write("secret", ":0\n/dev/null\n", 0)
    home.deliver("--procmailrc", home.write("rc", "INCLUDERC=secret\n:0\nMaildir/.Later/\n"))
    same(home.folders(), ["Later"])


def test_a_recipe_without_an_action_is_logged_in_procmails_words():
    home = by_rc("LOGFILE=$HOME/log\nLOGABSTRACT=no\n:0\n* ^Subject\n\n:0\n.A/\n")
    same(home.read("log"), b"procmail: Missing action\n")


def test_a_pattern_may_hold_control_characters():
    same(by_rc(":0\n* ^Subject:.*[\1-\2]\n.Odd/\n", with_subject("a\2b")).folders(), ["Odd"])


def test_a_missing_rc_file_means_no_rules():
    home = Home()
    home.deliver("--procmailrc", "~/.procmailrc")
    same(home.folders(), ["INBOX"])
    same(home.notices(), [])


CRLF_RC = "\ufeff:0\r\n* 1^1 ^Subject: \\\r\n  Hello\r\nMaildir/.A/\r\n"


def test_an_rc_file_may_have_crlf_line_ends():
    home = Home()
    home.write("rc", CRLF_RC)
    home.deliver("--procmailrc", "rc", mail=MAIL.replace(b"\n", b"\r\n"))
    same(home.folders(), ["A"])


def test_a_trace_shows_a_continued_condition_and_its_score():
    home = Home()
    home.write("rc", CRLF_RC)
    has(home.run("--trace", "--procmailrc", "rc").out, 'rc:2: * ^Subject: Hello -> score "1"')


def test_scripts_before_and_after_and_m_go_round_the_rc_file():
    home = with_rc(
        ":0 c\n* ^X-Before: yes\n.Seen/\n", "script_before = ~/before\nscript_after = ~/after"
    )
    home.write(
        "before",
        'require ["editheader", "fileinto", "copy"]; addheader "X-Before" "yes"; '
        'fileinto :copy "Before";',
    )
    home.write("after", 'require ["fileinto", "copy"]; fileinto :copy "After";')
    same(home.run("-n", "--procmailrc", "rc", "-m", "Kept").out.count("\n"), 4)
    home.deliver("--procmailrc", "rc", "-m", "Kept")
    same(home.folders(), ["After", "Before", "Kept", "Seen"])


def test_check_warns_of_what_procmail_would_skip():
    home = with_rc(
        ":0 z\nbox\nsecond/action\n}\nINCLUDERC=absent\n:0\nno/such/box\nA=`touch ran`\n:0\n"
    )
    before = home.contents()
    report = home.run("--check", "--procmailrc", "rc").err
    same(
        [line.split(": warning")[0] for line in report.splitlines() if ": warning" in line],
        ["rc:2:1", "rc:4:1", "rc:5:1", "rc:6:1", "rc:8:1", "rc:10:1"],
    )
    same(home.contents(), before)


def test_a_dry_run_speaks_in_rc_lines_and_changes_nothing():
    home = with_rc(
        "LOGFILE=log\n:0 c:\n! bob@example.net\n:0 c\n| touch ran\n:0:\n* ^Subject:.*Hello\n.A/\n"
    )
    before = home.contents()
    same(
        home.run("-n", "--procmailrc", "rc").out.replace(str(home.path), "~").splitlines(),
        [
            'fileinto "~/Maildir/.A/" in ~/Maildir/.A/ (new)  # rc:9',
            'redirect "bob@example.net"  # rc:4',
            'pipe "touch" "ran"  # rc:6',
        ],
    )
    same(home.contents(), before)


def test_refiltering_follows_the_rc_file_but_does_not_guess_for_a_program():
    home = with_rc(":0\n* ^Subject:.*Hello\n.A/\n:0\n* ! ? true\n/dev/null\n")
    home.write("Maildir/new/1", MAIL)
    home.write("Maildir/new/2", with_subject("Other"))
    home.run("--refilter", "INBOX", "--apply", "--procmailrc", "rc")
    same(home.folders(), ["A", "INBOX"])


def test_as_procmail_it_reads_the_usual_rc_file():
    home = Home()
    home.write(".procmailrc", ":0\nMaildir/.$1$2$BOX/\n")
    as_procmail(home, "-tY", "-a", "x", "-ay", "BOX=z")
    same(home.folders(), ["xyz"])


def folders_by_variable(*arguments):
    home = Home()
    home.write("other", ":0\nMaildir/.${BOX:-unset}/\n")
    as_procmail(home, *arguments, env={"BOX": "kept"})
    return home.folders()


def test_as_procmail_p_keeps_the_environment():
    same(folders_by_variable("-p", "other"), ["kept"])


def test_as_procmail_it_clears_the_environment_and_skips_a_missing_rc_file():
    same(folders_by_variable("absent", "other"), ["unset"])


def test_as_procmail_a_wrong_host_leads_to_the_next_file():
    home = Home()
    home.write("first", "HOST=elsewhere\n")
    home.write("second", ":0\nMaildir/.Second/\n")
    as_procmail(home, "first", "second")
    same(home.folders(), ["Second"])


def test_as_procmail_m_is_a_filter_without_a_default():
    home = Home()
    home.write("filter", ":0 h\n* $ ^Subject: $1\n|\n")
    has(as_procmail(home, "-f", "x@y.z", "-m", "filter", "Hello").stdout.decode(), "From x@y.z  ")
    as_procmail(home, "-m", "filter", "Other", status=75)
    as_procmail(home, "-m", status=75)
    same(home.folders(), [])


def test_as_procmail_it_tells_its_version():
    has(as_procmail(Home(), "-v").stderr.decode(), "procmail v3.22 (sieve-deliver")


def test_a_dry_run_says_that_nothing_can_take_the_message_whatever_the_exit_code():
    home = with_rc("DEFAULT=no/box\nORGMAIL=no/box\nEXITCODE=67\n")
    has(home.run("-n", "--procmailrc", "rc", status=1).err, "neither DEFAULT nor ORGMAIL")


def cases():
    for name, action in FAILING_ACTIONS.items():
        yield f"{name} has not taken the mail", partial(check_failing_action, action)
    for name, subject in STRAY_PATHS.items():
        yield f"message text cannot put {name} in a path", partial(check_stray_path, subject)
    for name, subject in SHELL_TEXTS.items():
        yield f"message text with {name} is not run", partial(check_shell_text, subject)
