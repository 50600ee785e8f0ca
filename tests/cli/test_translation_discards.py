"""Where a translation is only nearly exact, it must not drop mail or differ in silence."""

from functools import partial

from cli.test_translation_output import IN_MAILDIR, new_home, translate
from support.home import MAIL, has, same

DROP = ":0\n/dev/null\n"
SUBJECT = ":0\n* ^Subject: \\/.*\n{ }\n"


def allow(condition):
    return f":0\n* {condition}\n.x/\n{DROP}"


def drop(condition):
    return f":0\n* {condition}\n/dev/null\n"


def mail(fields="Subject: a", body="text\n"):
    return f"Return-Path: <ann@example.org>\n{fields}\n\n{body}"


# Procmail keeps each of these messages.
KEPT = {
    "a recipient after a plus": (drop(r"! ^TO_me@x\.org"), mail("To: list+me@x.org")),
    "a recipient in a rare field": (allow(r"^TO_me@x\.org"), mail("Apparently-To: me@x.org")),
    "a dot in an address": (allow("^From:.*john.doe@x.org"), mail("From: john_doe@x.org")),
    "an address in a name": (allow(r"^From:.*a@x\.org"), mail('From: "a@x.org" <list@y.org>')),
    "an empty field": (drop("^To:."), mail("To:")),
    "one of two empty fields": (drop("^(To|Cc):."), mail("To:")),
    "a folded MATCH": (SUBJECT + allow(r"$ ^Subject:.*$\MATCH"), mail("Subject: a\n   b")),
    "a list in MAILDIR": (allow("? grep -qf friends"), mail()),
    "a variable in the environment": ("WHO=ann\n" + allow("? knows"), mail()),
    "a program that is fed the header": (drop("? grep -q text"), mail()),
    "a filter of the header": (":0 fhw\n| sed s/text/bad/\n" + drop("B ?? bad"), mail()),
    "an output of 50 KB": ("A=`cat`\n" + allow("A ?? zzz"), mail(body="a\n" * 25000 + "zzz\n")),
    "an output of 80 KB": (":0\nA=| cat\n" + allow("A ?? zzz"), mail(body="a\n" * 40000 + "zzz\n")),
    "a test for the lock": ("LOCKFILE=lock\n" + allow("? test -f lock"), mail()),
}
KEPT_WITH_EXTENSION = {
    "a name within another": (allow("To:.*me"), mail("X-Sent-To: me")),
    "many short lines": (drop("> 3000"), mail(body="a\n" * 1200)),
    "a later line of a variable": ("A=`cat`\n" + allow("A ?? ^text"), mail()),
}


def check_kept(rc, message, *options):
    home = new_home()
    home.write("Maildir/friends", "ann\n")
    for directory in ("bin", ".config/sieve-deliver/bin"):
        home.write(f"{directory}/knows", '#!/bin/sh\ntest "$WHO" = ann\n', 0o755)
    translate(IN_MAILDIR + rc, *options, status=None, home=home)
    home.run(mail=message)
    assert home.files()


def check_backquotes_run(name):
    home = new_home()
    translate(f"{name}=`cat >>archive`\n{DROP}", home=home)
    home.deliver()
    has(home.read("archive"), b"A short text.")


def warnings(rc, *options):
    home = new_home()
    return home.run("--from-procmail", home.write("rc", rc), *options).err


def test_backquotes_that_only_print_a_log_name_are_left_out():
    same(translate("LOGFILE=log-`date +%Y`\n"), "")


def test_an_address_test_stays_where_it_can_only_drop_less():
    has(translate(drop(r"^From:.*a@x\.org")), "if address")


def test_an_address_test_stays_after_the_last_discard():
    has(translate(drop("^A:") + ":0\n* ^From:.*a@x.org\nbox\n"), "if address")


def test_a_discard_stays_after_a_portable_scanner():
    script = translate(IN_MAILDIR + ":0 fw\n| absent-scanner\n" + drop("^A:"), "--portable")
    same(script, 'filter "absent-scanner"; if exists "A" { discard; stop; }')


def test_a_portable_pipe_that_delivers_needs_no_keep():
    assert "keep" not in translate("A=b\n:0\n* ^A:\n| mine\n" + DROP, "--portable")


def test_a_doubt_is_told():
    has(warnings(drop("? grep -q text"), "--portable"), "is never discarded")


def test_a_doubt_that_no_discard_follows_is_not_told():
    assert "discarded" not in warnings(":0\n* ? grep -q text\nbox\n", "--portable")


def test_a_long_timeout_needs_no_counterpart():
    same(translate("TIMEOUT=600\n:0 w\n| cat\n"), translate(":0 w\n| cat\n"))


def test_message_text_may_be_the_quoted_sender():
    translate(SUBJECT + ':0\n| $SENDMAIL -f "$MATCH" a@b.c\n')


def test_message_text_may_follow_the_end_of_the_options():
    translate(SUBJECT + ":0\n| $SENDMAIL -oi -- $MATCH\n")


def test_a_rule_may_choose_among_constant_flags_for_sendmail():
    translate(':0\n* ^A:\n{ SENDMAILFLAGS="-oi -f a@b.c" }\n:0\n! d@e.f\n')


def test_a_pipe_that_is_waited_for_runs_before_a_later_test():
    home = new_home()
    translate(IN_MAILDIR + ":0 cw\n| tee flag\n:0\n* ? test -f flag\n.x/\n", home=home)
    home.deliver()
    same(home.folders(), ["x"])


def test_a_folder_name_that_procmail_would_split_is_told():
    has(warnings(SUBJECT + ":0\nMail/$MATCH\n"), "a blank in a variable")


def test_a_quoted_folder_name_is_no_difference():
    assert "blank" not in warnings(SUBJECT + ':0\n"Mail/$MATCH"\n')


def test_the_second_pass_of_a_copy_is_told():
    has(warnings(":0 c\n{\n:0\n* ^A:\nbox\n}\n:0\n| cat\n"), "a second time")


def test_a_copy_that_is_always_delivered_has_no_second_pass():
    assert "a second time" not in warnings(":0 c\n{\n:0\nbox\n}\n:0\n| cat\n")


def audit(rc, translated):
    home = new_home()
    home.write("Maildir/cur/1:2,", MAIL)
    translate(translated, home=home)
    return home.run("--audit", "--against", home.write("rc", rc), status=None)


def test_a_forward_to_local_names_is_no_difference():
    rc = "ME=ann\n:0\n! bob $ME\n"
    same(audit(rc, rc).returncode, 0)


def test_a_forward_to_another_local_name_is_a_difference():
    has(audit(":0\n! bob\n", ":0\n! ann\n").out, "1 of 1 messages would fare differently")


def cases():
    return (
        [(f"keeps {name}", partial(check_kept, *row)) for name, row in KEPT.items()]
        + [
            (f"portably keeps {name}", partial(check_kept, *row, "--portable"))
            for name, row in KEPT.items()
        ]
        + [
            (f"keeps {name}", partial(check_kept, *row))
            for name, row in KEPT_WITH_EXTENSION.items()
        ]
        + [
            (f"backquotes in {name} run", partial(check_backquotes_run, name))
            for name in ("LOG", "LOGFILE")
        ]
    )
