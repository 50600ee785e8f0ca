"""What text from a message can do to an rc file's run, and what it cannot."""
from functools import partial

from cli.test_procmailrc import by_rc, with_rc, with_subject
from support.home import EMULATED, MAIL, Home, Skip, has, same

SUBJECT = ":0\n* ^Subject: *\\/[^ ].*\n{ }\n"
RECIPIENTS = ":0\n* ^To: *\\/[^ ].*\n{ }\n"


def with_recipients(count):
    addresses = ",\n ".join(f"some.person{number}@mail.example.org" for number in range(count))
    return MAIL.replace(b"me@example.com", addresses.encode())


def check_no_option(line, subject):
    home = by_rc(SUBJECT + line, with_subject(subject))
    same(home.sent(), [])
    same(home.folders(), ["INBOX"])


def check_sender_from_the_message(flags):
    rc = f':0\n* ^Subject:\\/.*\n{{ SENDMAILFLAGS="{flags}" }}\n:0\n! bob@example.net\n'
    (sent,) = by_rc(rc, with_subject("a@b.c")).sent()
    same(sent.arguments, ["-oi", "-f", "a@b.c", "bob@example.net"])


def test_several_recipients_may_come_from_the_message():
    (sent,) = by_rc(SUBJECT + ":0\n! $MATCH\n", with_subject("a@b.c d@e.f")).sent()
    same(sent.arguments, ["-oi", "a@b.c", "d@e.f"])


def test_an_argument_of_a_shell_script_is_passed_as_it_is():
    home = with_rc(SUBJECT + ':0 c\n| sh $HOME/script --subject "$MATCH" -c "$MATCH"\n')
    home.write("script", 'cat >/dev/null; echo "$2,$4" >"$HOME/seen"')
    home.deliver("--procmailrc", "rc", mail=with_subject("a; b"))
    same(home.read("seen"), b"a; b,a; b\n")


def check_no_shell_text(options):
    home = by_rc(SUBJECT + f':0 c\n| bash {options} "echo $MATCH"\n', with_subject("`touch ran`"))
    same(list(home.path.rglob("ran")), [])


def check_folder(subject, action, folder):
    same(by_rc(SUBJECT + f":0\n{action}\n", with_subject(subject)).folders(), [folder])


def check_dot_file_is_left_alone(name):
    home = Home()
    home.write(name, "")
    home.write("rc", SUBJECT + ":0\n$MATCH\n")
    home.deliver("--procmailrc", "rc", mail=with_subject(name))
    same(home.read(name), b"")


def test_the_message_cannot_name_a_whole_path_outside_maildir():
    home = with_rc(SUBJECT + ":0\n$MATCH/\n")
    home.deliver("--procmailrc", "rc", mail=with_subject(f"{home.path}/Maildir2"))
    same(home.folders(), ["INBOX"])


def test_thousands_of_recipients_can_be_a_pattern():
    rc = RECIPIENTS + ":0\n* $ ^To: *$\\MATCH$\n.Same/\n"
    same(by_rc(rc, with_recipients(3500)).folders(), ["Same"])


def test_match_holds_the_last_of_thousands_of_recipients():
    rc = RECIPIENTS + ":0\n* MATCH ?? person3499@\n.Last/\n"
    same(by_rc(rc, with_recipients(3500)).folders(), ["Last"])


def test_programs_start_after_a_long_variable():
    rc = RECIPIENTS + ":0\n* ? true\n.Ran/\n"
    same(by_rc(rc, with_recipients(6000)).folders(), ["Ran"])


def test_programs_start_after_many_long_variables():
    if EMULATED:
        raise Skip("under the emulator, posix_spawn does not report why exec failed")
    copies = "".join(f"COPY{number}=$MATCH\n" for number in range(40))
    rc = RECIPIENTS + copies + ":0\n* ? true\n.Ran/\n"
    same(by_rc(rc, with_recipients(3500)).folders(), ["Ran"])


def test_a_test_gets_the_start_of_a_long_argument():
    home = with_rc(RECIPIENTS + ':0\n* ? sh $HOME/script "$MATCH"\n.Ran/\n')
    home.write("script", 'printf %s "$1" >"$HOME/seen"')
    mail = with_recipients(6000)
    home.deliver("--procmailrc", "rc", mail=mail)
    same(home.folders(), ["Ran"])
    seen = b"".join(home.read("seen").split())
    has(seen, b"some.person0@mail.example.org,")
    has(b"".join(mail.split()), b"To:" + seen)


def check_filter_gets_no_cut_value(command):
    mail = with_recipients(6000)
    home = by_rc(RECIPIENTS + f":0 fi\n| {command}\n:0\n.Later/\n", mail)
    same(home.message("Later").data, mail)


def test_a_line_that_expands_too_far_is_skipped():
    rc = RECIPIENTS + "A=old\nA=" + "$MATCH" * 12 + "\n:0\n.$A.$PROCMAIL_OVERFLOW/\n"
    same(by_rc(rc, with_recipients(3500)).folders(), ["old.yes"])


def test_parentheses_from_the_message_do_not_end_the_run():
    rc = SUBJECT + ":0\n* $ ^X-A: $MATCH\n/dev/null\n:0\n.Later/\n"
    same(by_rc(rc, with_subject("(" * 100)).folders(), ["Later"])


def test_a_program_that_the_message_leads_astray_fails_alone():
    home = by_rc(SUBJECT + ":0\n| /usr/share/$MATCH\n:0\n.Later/\n", with_subject("../bin/cat"))
    same(home.folders(), ["Later"])
    has(home.log(), "would choose the program")


def test_a_loop_over_the_recipients_needs_little_memory():
    home = with_rc(RECIPIENTS + "INCLUDERC=$HOME/loop\n:0\n.Done/\n")
    home.write("loop", ":0\n* MATCH ?? ^^[^,]*,\\/.*\n{ INCLUDERC=$_ }\n")
    assert home.peak_kib("--procmailrc", "rc", mail=with_recipients(1000)) < 8192
    same(home.folders(), ["Done"])


def test_an_empty_sender_does_not_swallow_the_recipient():
    home = with_rc('SENDMAILFLAGS="-oi -f $MATCH"\n:0\n! bob@example.net\n')
    home.write("sendmail", '#!/bin/sh\ncat >/dev/null; printf "[%s]" "$@" >"$HOME/seen"', 0o755)
    home.deliver("--procmailrc", "rc")
    same(home.read("seen"), b"[-oi][-f][][bob@example.net]")


def check_kept_after_refusal(refused, subject, drop):
    home = with_rc(SUBJECT + refused + drop)
    preview = home.run("--dry-run", "--procmailrc", "rc", mail=with_subject(subject))
    has(preview.out, "keep in")
    home.deliver("--procmailrc", "rc", mail=with_subject(subject))
    same(home.folders(), ["INBOX"])


def check_dot_directory_is_left_alone(lines, subject):
    home = Home()
    home.write(".ssh/config", "")
    home.write("rc", SUBJECT + lines)
    home.deliver("--procmailrc", "rc", mail=with_subject(subject))
    same([(path.name, path.stat().st_size) for path in home.path.glob(".ssh/*")], [("config", 0)])


def test_the_message_may_name_a_hidden_maildir_in_the_home():
    home = Home()
    home.write("rc", SUBJECT + ":0\n$MATCH/\n")
    for _ in range(2):
        home.deliver("--procmailrc", "rc", mail=with_subject(".lists.a"))
    same(home.folders(), ["../.lists.a"] * 2)


def test_a_trap_does_not_hide_that_nothing_takes_the_message():
    home = with_rc("TRAP=true\nDEFAULT\nORGMAIL\n")
    has(home.run("--dry-run", "--procmailrc", "rc", status=1).err, "neither DEFAULT nor ORGMAIL")


def cases():
    forward = ":0\n! bob@example.net\n"
    for refused, subject in (
        (f'SENDMAILFLAGS="-f $MATCH"\n{forward}', "Ann <a@b>"),
        (":0\n.$MATCH/\n", "a\x1bb"),
        (":0 c\n{\n:0\n$MATCH/\n:0\n/dev/null\n}\n", "../a"),
        ("INCLUDERC=$MATCH\n", "../a"),
    ):
        for drop in (":0\n/dev/null\n", "DEFAULT=/dev/null\n", "HOST\n"):
            check = partial(check_kept_after_refusal, refused, subject, drop)
            yield f"{drop!r} drops nothing after {refused!r} is refused", check
    for action, subject in (
        ("MAILDIR=$MATCH/\n:0\nconfig\n", ".ssh"),
        (":0\n$MATCH/\n", ".ssh"),
        (":0\n$MATCH/\n", ".ssh/keys"),
        (":0\n$MATCH/.\n", ".ssh"),
    ):
        check = partial(check_dot_directory_is_left_alone, action, subject)
        yield f"{action!r} does not reach {subject}", check
    lines = (
        f'SENDMAILFLAGS="-oi -f $MATCH"\n{forward}',
        ":0\n| $SENDMAIL -f $MATCH bob\n",
        ":0\n| env $SENDMAIL -f $MATCH bob\n",
    )
    for line in lines:
        for subject in ("-C/x", "a@b.c -C/x", "a@b.c\t-X log"):
            yield f"{subject!r} is no option in {line!r}", partial(check_no_option, line, subject)
    yield "flags add no recipient", partial(check_no_option, lines[0], "a@b.c eve@example.net")
    yield "no option's letter", partial(check_no_option, f"SENDMAILFLAGS=-$MATCH\n{forward}", "t")
    for options in ("-c", "-ec", "-c -e", "-o nounset -c", "--norc -c", "-c --"):
        yield f"no shell text after {options}", partial(check_no_shell_text, options)
    for subject, action, folder in (
        (".A", "$MATCH/", "A"),
        ("A", "`echo .Lists.$MATCH`/", "Lists.A"),
        ("A", "`echo $MAILDIR/.$MATCH`/", "A"),
        (".", ".$MATCH/", "INBOX"),
        ("A/../..", ".$MATCH/", "INBOX"),
        ("..", "`echo $MAILDIR/$MATCH/out`/", "INBOX"),
    ):
        yield f"{subject!r} in {action}", partial(check_folder, subject, action, folder)
    for flags in ("-oi -f $MATCH", "-oi -f$MATCH"):
        yield f"the sender may come from the message in {flags}", partial(
            check_sender_from_the_message, flags
        )
    for name in (".profile", "project/.git/config"):
        yield f"the message cannot name {name} in the home", partial(
            check_dot_file_is_left_alone, name
        )
    for command in ('echo "To: $MATCH"', 'echo "To: $MATCH"; cat'):
        yield f"the filter {command!r} gets no value that was cut", partial(
            check_filter_gets_no_cut_value, command
        )
