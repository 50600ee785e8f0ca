"""Redirects, rejections, vacation replies and notifications, and the state that they keep."""
import hashlib
import os
import struct
import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial

from support.home import MAIL, STORED, Home, delivered, has, parse, same

REDIRECT = 'redirect "bob@example.net";'
VACATION = 'require "vacation"; vacation "away";'
EDIT_AND_REJECT = 'require ["reject", "editheader"]; addheader "X-Edit" "1"; reject "Nö";'
DUPLICATE = 'require ["duplicate", "fileinto"]; if duplicate %s { fileinto "Again"; }'


def failing(script, status, settings=""):
    home = Home(script, settings)
    home.write("sendmail-status", str(status))
    return home


def let_time_pass(path, seconds):
    """Moves the times in a state file back."""
    slots = struct.iter_unpack("<16sQQ", path.read_bytes()[512:])
    shifted = (
        struct.pack("<16sQQ", key, *(max(0, moment - seconds * 1000) for moment in times))
        for key, *times in slots
    )
    path.write_bytes(path.read_bytes()[:512] + b"".join(shifted))


def test_a_redirect_keeps_the_sender_and_marks_the_message():
    (sent,) = delivered(REDIRECT, b"From x y\n" + MAIL + b".\n").sent()
    same(sent.arguments, ["-i", "-f", "ann@example.org", "--", "bob@example.net"])
    same(sent.data, b"X-Sieve-Redirected-From: me@example.com\n" + MAIL + b".\n")


def test_a_redirect_keeps_the_null_sender():
    same(delivered(REDIRECT, MAIL, "-f", "").sent()[0].arguments[:3], ["-i", "-f", "<>"])


def test_a_redirect_quotes_an_odd_sender():
    same(
        delivered(REDIRECT, MAIL, "-f", "a b;$(id)@x.org").sent()[0].arguments[2],
        '"a b;$(id)"@x.org',
    )


def test_a_redirect_leaves_an_unknown_sender_to_sendmail():
    same(
        delivered(REDIRECT, env={"SENDER": None}).sent()[0].arguments,
        ["-i", "--", "bob@example.net"],
    )


def check_return_paths_are_dropped(eol):
    long_field, body = b"X-Long: " + b"x" * 300 + b"\n", b"Return-Path: <stays@example.org>\n"
    mail = (
        b"Return-Path: <ann@example.org>\n"
        + long_field
        + b"return-path :\n\t<"
        + b"x" * 300
        + b"@y>\n"
        + MAIL
        + body
    )
    same(
        delivered(REDIRECT, mail.replace(b"\n", eol)).sent()[0].data,
        b"X-Sieve-Redirected-From: me@example.com\n" + long_field + MAIL + body,
    )


SENDERS = {
    "original": "ann@example.org",
    "recipient": "me@example.com",
    "null": "<>",
    "relay@example.com": "relay@example.com",
}


def check_envelope_sender(script, setting, expected, *arguments):
    same(delivered(script, MAIL, *arguments, settings=setting).sent()[0].arguments[2], expected)


def check_bad_sender_setting(bad):
    has(Home(None, bad).run("--check", status=1).err, "expected an address like")


def check_sender_is_left_to_sendmail(word):
    same(
        delivered(REDIRECT, b"Return-Path: <" + word + b">\n" + MAIL, env={"SENDER": None})
        .sent()[0]
        .arguments,
        ["-i", "--", "bob@example.net"],
    )


MAILBOXES = [
    "bob@example.net (Bob)",
    "(a (nested) one) bob(c)@(c)example . net",
    "Bob (B.) < bob@example.net > (x)",
    '\\"Bob, <b>\\"\n <bob@example.net>',
    "J. Bob <@relay.example,@b.example:bob@example.net>",
]


def check_mailbox_in_redirect(written):
    same(delivered(f'redirect "{written}";').sent()[0].arguments[-1], "bob@example.net")


def check_mailbox_in_vacation(written):
    script = f'require "vacation"; vacation :from "{written.replace("J.", "J")}" "away";'
    reply = parse(delivered(script).sent()[0].data)
    same([address.addr_spec for address in reply["From"].addresses], ["bob@example.net"])


NOT_ADDRESSES = [
    "bob@example.net (Bob",
    "bob smith@example.net",
    "<bob@example.net> x",
    "a@b.c, d@e.f",
    "Bob\nBcc <bob@example.net>",
    "<>",
    "(bob@example.net)",
]


def check_no_address(bad):
    has(Home(f'redirect "{bad}";').run("--check", status=1).err, "is not an address")


def check_detail(to, recipient, replies):
    mail = MAIL.replace(b"To: me", b"To: " + to.encode())
    same(len(delivered(VACATION, mail, "-r", f"{recipient}@example.com").sent()), replies)


# An address, and how many replies it gets.
NO_REPLY = [
    ("orders-noreply@x.org", 0),
    ("noreply-orders@x.org", 0),
    ("do_not_reply@x.org", 0),
    ("Do.Not.Reply2@x.org", 0),
    ("a@noreply.x.org", 0),
    ("bruno.reply@x.org", 1),
    ("reply@x.org", 1),
    ("ann+noreply@x.org", 1),
]


def check_replies_to_sender(address, replies):
    same(len(delivered(VACATION, MAIL, "-f", address).sent()), replies)


def check_replies_to_author(address, replies):
    mail = MAIL.replace(b"ann@example.org", address.encode())
    same(len(delivered(VACATION, mail, "-f", "b-17@mail.x.org").sent()), replies)


def test_the_old_notify_fills_in_its_text():
    (sent,) = delivered(
        'require "notify"; notify :options "a@x.org" :high '
        ':message "$from$|$env-from$|$SUBJECT$|$text[7]$|$5 $x$|$text$";'
    ).sent()
    same(
        parse(sent.data).get_content(),
        "Ann <ann@example.org>|ann@example.org|Hello|A short|$5 $x$|A short text.\n",
    )
    same(parse(sent.data)["Importance"], "high")


def test_the_old_notify_is_silent_for_automatic_mail():
    same(
        delivered(
            'require "notify"; notify :options "a@x.org";', b"Auto-Submitted: auto-replied\n" + MAIL
        ).sent(),
        [],
    )


def test_a_redirect_that_comes_back_is_kept():
    home = delivered(REDIRECT)
    home.deliver(mail=home.sent()[0].data)
    same(len(home.sent()), 1)
    same(home.folders(), ["INBOX"])


def test_a_temporary_failure_of_a_lone_redirect_defers():
    home = failing(REDIRECT, 75)
    home.deliver(status=75)
    same(home.folders(), [])


def check_kept_after_failed_redirect(home, folders):
    home.deliver()
    same(home.folders(), folders)
    same(home.message().data, STORED)
    has(home.log(), "cannot redirect to bob@example.net")


def test_a_permanent_failure_of_a_redirect_keeps_the_message():
    check_kept_after_failed_redirect(failing(REDIRECT, 67), ["INBOX"])


def test_a_redirect_without_sendmail_keeps_the_message():
    check_kept_after_failed_redirect(Home(REDIRECT, "sendmail = absent"), ["INBOX"])


def test_a_failed_redirect_does_not_defer_after_a_fileinto():
    home = failing('require "fileinto"; fileinto "A";' + REDIRECT, 75)
    check_kept_after_failed_redirect(home, ["A", "INBOX"])


def test_a_failed_redirect_does_not_defer_after_a_keep():
    check_kept_after_failed_redirect(failing("keep;" + REDIRECT, 75), ["INBOX"])


def test_nothing_is_sent_when_a_store_defers():
    home = Home('require "vacation"; vacation "a"; keep;' + REDIRECT)
    home.write("Maildir/maildirsize", "1S\n0 0\n")
    home.deliver(status=75)
    same(home.sent(), [])


def test_a_rejection_is_one_line_of_ascii():
    home = Home('require "ereject"; ereject text:\nNo thanks,\n  Jürgen\n.\n;')
    same(home.deliver(status=77).out, "5.7.1 No thanks, J?rgen\n")
    same(home.folders(), [])
    same(home.sent(), [])


def test_a_rejection_without_a_reason_gets_a_standard_one():
    has(Home('require "reject"; reject "";').deliver(status=77).out, "rejected")


def test_a_reason_that_is_not_ascii_is_mailed():
    (sent,) = delivered('require "reject"; reject "Nein, Jürgen";').sent()
    has(next(parse(sent.data).iter_parts()).get_content(), "Nein, Jürgen")


def test_a_reason_that_is_not_ascii_is_not_mailed_to_the_null_sender():
    home = delivered('require "reject"; reject "Nö";', MAIL, "-f", "<>", status=77)
    same(home.sent(), [])


def test_a_rejection_can_be_mailed_instead():
    home = delivered(EDIT_AND_REJECT, settings="reject = mail")
    (sent,) = home.sent()
    same(sent.arguments, ["-i", "-f", "<>", "--", "ann@example.org"])
    same(home.folders(), [])
    notice = parse(sent.data)
    text, disposition, header = notice.iter_parts()
    same(notice.get_content_type(), "multipart/report")
    same(notice["Auto-Submitted"], "auto-replied")
    has(text.get_content(), "Nö")
    has(disposition.as_string(), "Disposition: automatic-action/MDN-sent-automatically; deleted")
    has(header.get_content(), "Subject: Hello")
    assert "X-Edit" not in header.get_content()


def test_a_rejection_is_not_mailed_to_the_null_sender():
    same(delivered(EDIT_AND_REJECT, MAIL, "-f", "", settings="reject = mail").sent(), [])


def test_a_rejection_that_cannot_be_mailed_defers():
    failing(EDIT_AND_REJECT, 75, "reject = mail").deliver(status=75)


def test_a_vacation_reply_is_well_formed():
    mail = b"References: <0@example.org> junk\n" + MAIL.replace(
        b"Hello", b"=?utf-8?q?Gr=C3=BC=C3=9Fe=0ABcc:_x@y?="
    )
    (sent,) = delivered('require "vacation"; vacation "Zurück am Montag";', mail).sent()
    same(sent.arguments, ["-i", "-f", "<>", "--", "ann@example.org"])
    reply = parse(sent.data)
    assert sent.data.isascii()
    assert reply["Date"].datetime
    assert reply["Message-ID"]
    same(reply["From"], "me@example.com")
    same(reply["To"], "ann@example.org")
    same(reply["Subject"], "Auto: Grüße Bcc: x@y")
    same(reply["In-Reply-To"], "<1@example.org>")
    same(reply["References"], "<0@example.org> <1@example.org>")
    same(reply["Auto-Submitted"], "auto-replied")
    same(reply["Bcc"], None)
    same(reply.get_content().strip(), "Zurück am Montag")


def test_vacation_takes_subject_sender_and_mime():
    script = (
        'require "vacation"; vacation :subject "Out" :from "Jürgen <j@example.com>" '
        ':mime "Content-Type: text/html\n\n<b>away</b>";'
    )
    (sent,) = delivered(script).sent()
    reply = parse(sent.data)
    same(reply["From"], "Jürgen <j@example.com>")
    same(reply.get_content_type(), "text/html")
    same(reply.get_content(), "<b>away</b>\n")
    has(sent.data, b"\nSubject: Out\n")


def test_a_reply_to_mail_without_a_subject_gets_a_standard_one():
    same(
        parse(delivered(VACATION, b"To: me@example.com\n\n").sent()[0].data)["Subject"],
        "Automated reply",
    )


def test_vacation_answers_each_sender_once_for_each_text():
    home = Home(
        'require ["vacation", "variables"]; '
        'if header :matches "subject" "*" { vacation :subject "Re: ${1}" "away"; }'
    )
    home.deliver()
    home.deliver("-f", "ANN@example.org", mail=MAIL.replace(b"Hello", b"Other"))
    same(len(home.sent()), 1)
    home.deliver("-f", "bob@example.net")
    for arguments in ('"changed"', ':handle "h" "one"', ':handle "h" "two"'):
        home.write(".sieve", f'require "vacation"; vacation {arguments};')
        home.deliver()
    same(len(home.sent()), 4)


PERIODS = {
    "a week by default": ("", 7 * 86400),
    "a day at least": (":days 0", 86400),
    "30 days": (":days 30", 30 * 86400),
    "366 days at most": (":days 367", 366 * 86400),
    "600 seconds": (":seconds 600", 600),
}


def check_period(period, seconds):
    home = delivered(f'require "vacation-seconds"; vacation {period} "away";')
    for pause, replies in ((seconds - 100, 1), (100, 2)):
        let_time_pass(home.state / "vacation", pause)
        home.deliver()
        same(len(home.sent()), replies)


def test_a_period_of_zero_seconds_answers_a_sender_who_has_just_had_a_reply():
    home = delivered('require "vacation-seconds"; vacation :seconds 600 "away";')
    home.write(".sieve", 'require "vacation-seconds"; vacation :seconds 0 "away";')
    home.deliver()
    same(len(home.sent()), 2)


def test_a_reply_that_could_not_be_sent_is_not_remembered():
    home = failing(VACATION, 75)
    home.deliver()
    (home.path / "sendmail-status").unlink()
    home.deliver()
    same(len(home.sent()), 1)
    same(home.folders(), ["INBOX", "INBOX"])


def test_mail_that_was_only_to_be_answered_is_deferred_with_its_reply():
    failing(VACATION + "discard;", 75).deliver(status=75)


def test_mail_that_was_only_to_be_answered_is_kept_if_the_reply_fails_for_good():
    home = failing(VACATION + "discard;", 1)
    home.deliver()
    same(home.folders(), ["INBOX"])


def test_copies_for_unusable_folders_reach_the_inbox_once_each():
    home = delivered(
        'require ["vacation", "fcc", "fileinto"]; keep; fileinto "a//b"; '
        'vacation :fcc "c//d" "away";'
    )
    same(home.folders(), ["INBOX", "INBOX"])
    same(home.log().count("cannot use"), 2)


def test_parallel_deliveries_agree():
    home = Home(
        'require ["duplicate", "fileinto", "vacation"]; vacation "away"; '
        'if duplicate { fileinto "Again"; }'
    )
    with ThreadPoolExecutor(16) as pool:
        list(pool.map(lambda _: home.run(), range(16)))
    same(len(home.sent()), 1)
    same(home.folders(), ["Again"] * 15 + ["INBOX"])


def test_a_notification_is_well_formed():
    script = (
        'require "enotify"; notify :from "n@example.com" '
        ':importance "1" "mailto:a@example.net?cc=b@example.net&subject=S%0AX:%20y&body=B%C3%BC&'
        'X-Own=1&from=x@y&date=z";'
    )
    (sent,) = delivered(script).sent()
    same(sent.arguments, ["-i", "-f", "n@example.com", "--", "a@example.net", "b@example.net"])
    mail = parse(sent.data)
    same(mail["Auto-Submitted"], 'auto-notified; owner-email="me@example.com"')
    same(mail["From"], "n@example.com")
    same(mail["To"], "a@example.net")
    same(mail["Cc"], "b@example.net")
    same(mail["Subject"], "S X: y")
    same(mail["X"], None)
    same(mail["X-Own"], "1")
    same(mail["Importance"], "high")
    same(mail.get_content().strip(), "Bü")
    same(len(mail.get_all("Date")), 1)


def plain_notification():
    (sent,) = delivered('require "enotify"; notify "mailto:a@example.net";', MAIL, "-f", "").sent()
    return sent


def test_a_notification_keeps_the_null_sender():
    same(plain_notification().arguments[2], "<>")


def test_a_notification_takes_the_subject_of_the_message():
    same(parse(plain_notification().data)["Subject"], "Hello")


# The arguments of the test in each delivery after a plain first one, and whether the last delivery
# is a duplicate.
REPEATS = {
    "the same Message-ID": ([""], True),
    "the Message-ID as :uniqueid": ([':uniqueid "<1@example.org>"'], True),
    "the Message-ID in another case": ([':uniqueid "<1@EXAMPLE.org>"'], False),
    "a new handle": ([':handle "h"'], False),
    "a known handle": ([':handle "h"'] * 2, True),
    "another field": ([':header "subject"'], False),
    "the value of a known field": ([':header "subject"', ':uniqueid "Hello"'], True),
    "a period of zero seconds": ([":seconds 0"], False),
    "a missing field": ([':header "absent"'], False),
    "a missing field, again": ([':header "absent"'] * 2, False),
}


def check_repeat(deliveries, is_duplicate):
    home = delivered(DUPLICATE % "")
    for arguments in deliveries:
        home.write(".sieve", DUPLICATE % arguments)
        home.deliver()
    same(home.folders().count("Again"), int(is_duplicate))


def test_the_old_duplicate_extension_shares_its_state_with_the_new():
    home = delivered(DUPLICATE % ':uniqueid "x"')
    old = DUPLICATE.replace('"duplicate"', '"vnd.dovecot.duplicate"')
    home.write(".sieve", old % ':value "x"')
    home.deliver()
    same(home.folders(), ["Again", "INBOX"])


def after_two_repeats(arguments):
    """The message comes three times, 600 seconds apart."""
    home = delivered(DUPLICATE % arguments)
    for _ in range(2):
        let_time_pass(home.state / "duplicate", 600)
        home.deliver()
    return home


def test_a_duplicate_expires():
    same(after_two_repeats(":seconds 1000").folders(), ["Again", "INBOX", "INBOX"])


def test_last_renews_a_duplicate():
    same(after_two_repeats(":seconds 1000 :last").folders(), ["Again", "Again", "INBOX"])


def test_a_retry_is_no_duplicate():
    home = Home(DUPLICATE % "")
    quota = home.write("Maildir/maildirsize", "1S\n0 0\n")
    home.deliver(status=75)
    quota.unlink()
    home.deliver()
    same(home.folders(), ["INBOX"])


def test_a_script_that_fails_records_no_duplicate():
    home = delivered('require "ihave";' + DUPLICATE % "" + 'error "no";')
    home.write(".sieve", DUPLICATE % "")
    home.deliver()
    same(home.folders(), ["INBOX", "INBOX"])


DAMAGES = {
    "random bytes": lambda path: path.write_bytes(os.urandom(5000)),
    "too large": lambda path: os.truncate(path, 1 << 30),
    "a directory": lambda path: (path.unlink(), path.mkdir()),
}


def check_state_is_set_aside(spoil):
    home = delivered(DUPLICATE % "")
    spoil(home.state / "duplicate")
    home.run()
    home.run()
    same(
        sorted(path.parents[1].name for path in home.maildir.glob("**/new/*")),
        [".Again", "Maildir", "Maildir"],
    )
    assert (home.state / "duplicate.damaged").exists()


def test_unusable_state_blocks_no_mail_and_sends_no_reply():
    home = Home('require ["duplicate", "vacation"]; if duplicate { discard; } vacation "away";')
    home.write(".local", "")
    home.deliver()
    same(home.folders(), ["INBOX"])
    same(home.sent(), [])


def key_and_offset(value):
    key = hashlib.sha256(b"0\0%d\0%s" % (len(value), value.encode())).digest()[:16]
    return key, 512 * (1 + int.from_bytes(key[:2], "big") % 4096)


def test_a_full_bucket_forgets_its_oldest_entry():
    values = [value for value in map(str, range(150000)) if key_and_offset(value)[1] == 512][:17]
    home = Home()
    for value in [*values, values[1], values[0]]:
        home.write(".sieve", DUPLICATE % f':uniqueid "{value}"')
        home.deliver()
    same(home.folders(), ["Again"] + ["INBOX"] * 18)
    same((home.state / "duplicate").stat().st_size, 1024)


def test_state_of_format_1_is_read():
    """The file is built here from the description in docs/architecture.md."""
    key, start = key_and_offset("<1@example.org>")
    now = int(time.time() * 1000)
    home = Home(DUPLICATE % "")
    home.write(
        ".local/state/sieve-deliver/duplicate",
        b"sieve-deliver state, format 1\n".ljust(start, b"\0")
        + key
        + now.to_bytes(8, "little")
        + (now + 60000).to_bytes(8, "little"),
    )
    home.deliver()
    same(home.folders(), ["Again"])


def cases():
    for name, eol in {
        "LF": b"\n",
        "CRLF": b"\r\n",
    }.items():
        yield f"a redirect drops every Return-Path of a header with {name}", partial(
            check_return_paths_are_dropped, eol
        )
    for value, expected in SENDERS.items():
        setting = f"redirect_sender = {value}"
        check = partial(check_envelope_sender, REDIRECT, setting)
        yield f"{setting} chooses the envelope sender", partial(check, expected)
        yield f"{setting} keeps the null sender", partial(check, "<>", "-f", "")
        if value != "original":
            setting = f"vacation_sender = {value}"
            check = partial(check_envelope_sender, VACATION, setting, expected)
            yield f"{setting} chooses the envelope sender", check
    for bad in (
        "redirect_sender = sender",
        "redirect_sender = a b@c",
        "redirect_sender =",
        "vacation_sender = original",
    ):
        yield f"the setting {bad!r} is refused", partial(check_bad_sender_setting, bad)
    for word in (b"unknown", b"nobody knows"):
        yield f"the sender {word.decode()!r} is left to sendmail", partial(
            check_sender_is_left_to_sendmail, word
        )
    for written in MAILBOXES:
        yield f"redirect takes {written!r}", partial(check_mailbox_in_redirect, written)
        yield f"vacation :from takes {written!r}", partial(check_mailbox_in_vacation, written)
    for bad in NOT_ADDRESSES:
        yield f"{bad!r} is not an address", partial(check_no_address, bad)
    for name, row in {
        "knows the user with a detail in To": ("me+shop", "me", 1),
        "knows the user with a detail in the envelope": ("me", "me+shop", 1),
        "knows the user with two different details": ("me+a", "me+b", 1),
        "does not take a longer name for the user": ("men", "me", 0),
    }.items():
        yield f"vacation {name}", partial(check_detail, *row)
    for address, replies in NO_REPLY:
        title = "vacation answers" if replies else "vacation does not answer"
        yield f"{title} the sender {address}", partial(check_replies_to_sender, address, replies)
        yield f"{title} the author {address}", partial(check_replies_to_author, address, replies)
    for name, row in PERIODS.items():
        yield f"vacation answers again after {name}", partial(check_period, *row)
    for name, (deliveries, is_duplicate) in REPEATS.items():
        verdict = "a duplicate" if is_duplicate else "no duplicate"
        yield f"{verdict} with {name}", partial(check_repeat, deliveries, is_duplicate)
    for name, spoil in DAMAGES.items():
        yield f"a state file is set aside if it is {name}", partial(check_state_is_set_aside, spoil)
