"""Redirects, rejections, vacation replies and notifications, and the state that they keep."""
import hashlib
import os
import struct
import time
from concurrent.futures import ThreadPoolExecutor

from support.home import MAIL, STORED, Home, delivered, has, parse, same

REDIRECT = 'redirect "bob@example.net";'
VACATION = 'require "vacation"; vacation "away";'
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
    same(delivered(REDIRECT, MAIL, "-f", "").sent()[0].arguments[:3], ["-i", "-f", "<>"])
    same(
        delivered(REDIRECT, MAIL, "-f", "a b;$(id)@x.org").sent()[0].arguments[2],
        '"a b;$(id)"@x.org',
    )
    same(
        delivered(REDIRECT, env={"SENDER": None}).sent()[0].arguments,
        ["-i", "--", "bob@example.net"],
    )


def test_a_redirect_drops_every_return_path_of_the_header():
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
    for eol in (b"\n", b"\r\n"):
        same(
            delivered(REDIRECT, mail.replace(b"\n", eol)).sent()[0].data,
            b"X-Sieve-Redirected-From: me@example.com\n" + long_field + MAIL + body,
        )


def test_settings_choose_the_envelope_sender():
    def sender(script, setting, *arguments):
        return delivered(script, MAIL, *arguments, settings=setting).sent()[0].arguments[2]

    for value, expected in (
        ("original", "ann@example.org"),
        ("recipient", "me@example.com"),
        ("null", "<>"),
        ("relay@example.com", "relay@example.com"),
    ):
        same(sender(REDIRECT, f"redirect_sender = {value}"), expected)
        same(sender(REDIRECT, f"redirect_sender = {value}", "-f", ""), "<>")
        if value != "original":
            same(sender(VACATION, f"vacation_sender = {value}"), expected)
    for bad in (
        "redirect_sender = sender",
        "redirect_sender = a b@c",
        "redirect_sender =",
        "vacation_sender = original",
    ):
        has(Home(None, bad).run("--check", status=1).err, "expected an address like")


def test_a_sender_that_is_no_address_is_left_to_sendmail():
    for word in (b"unknown", b"nobody knows"):
        same(
            delivered(REDIRECT, b"Return-Path: <" + word + b">\n" + MAIL, env={"SENDER": None})
            .sent()[0]
            .arguments,
            ["-i", "--", "bob@example.net"],
        )


def test_any_mailbox_will_do_as_an_address():
    for written in (
        "bob@example.net (Bob)",
        "(a (nested) one) bob(c)@(c)example . net",
        "Bob (B.) < bob@example.net > (x)",
        '\\"Bob, <b>\\"\n <bob@example.net>',
        "J. Bob <@relay.example,@b.example:bob@example.net>",
    ):
        same(delivered(f'redirect "{written}";').sent()[0].arguments[-1], "bob@example.net")
        reply = parse(
            delivered(f'require "vacation"; vacation :from "{written.replace("J.", "J")}" "away";')
            .sent()[0]
            .data
        )
        same([address.addr_spec for address in reply["From"].addresses], ["bob@example.net"])
    for bad in (
        "bob@example.net (Bob",
        "bob smith@example.net",
        "<bob@example.net> x",
        "a@b.c, d@e.f",
        "Bob\nBcc <bob@example.net>",
        "<>",
        "(bob@example.net)",
    ):
        has(Home(f'redirect "{bad}";').run("--check", status=1).err, "is not an address")


def test_vacation_knows_the_user_with_any_detail():
    for to, recipient, replies in (
        ("me+shop", "me", 1),
        ("me", "me+shop", 1),
        ("me+a", "me+b", 1),
        ("men", "me", 0),
    ):
        same(
            len(
                delivered(
                    VACATION,
                    MAIL.replace(b"To: me", b"To: " + to.encode()),
                    "-r",
                    f"{recipient}@example.com",
                ).sent()
            ),
            replies,
        )


def test_vacation_does_not_answer_no_reply_addresses():
    for address, replies in (
        ("orders-noreply@x.org", 0),
        ("noreply-orders@x.org", 0),
        ("do_not_reply@x.org", 0),
        ("Do.Not.Reply2@x.org", 0),
        ("a@noreply.x.org", 0),
        ("bruno.reply@x.org", 1),
        ("reply@x.org", 1),
        ("ann+noreply@x.org", 1),
    ):
        same((address, len(delivered(VACATION, MAIL, "-f", address).sent())), (address, replies))
        same(
            (
                address,
                len(
                    delivered(
                        VACATION,
                        MAIL.replace(b"ann@example.org", address.encode()),
                        "-f",
                        "b-17@mail.x.org",
                    ).sent()
                ),
            ),
            (address, replies),
        )


def test_the_old_notify_fills_in_its_text():
    (sent,) = delivered(
        'require "notify"; notify :options "a@x.org" :high :message "$from$|$env-from$|$SUBJECT$|$text[7]$|$5 $x$|$text$";'
    ).sent()
    same(
        parse(sent.data).get_content(),
        "Ann <ann@example.org>|ann@example.org|Hello|A short|$5 $x$|A short text.\n",
    )
    same(parse(sent.data)["Importance"], "high")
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


def test_a_failed_redirect_defers_only_if_temporary_and_nothing_else_was_done():
    home = failing(REDIRECT, 75)
    home.deliver(status=75)
    same(home.folders(), [])
    for home, folders in (
        (failing(REDIRECT, 67), ["INBOX"]),
        (Home(REDIRECT, "sendmail = absent"), ["INBOX"]),
        (failing('require "fileinto"; fileinto "A";' + REDIRECT, 75), ["A", "INBOX"]),
        (failing("keep;" + REDIRECT, 75), ["INBOX"]),
    ):
        home.deliver()
        same(home.folders(), folders)
        same(home.message().data, STORED)
        has(home.log(), "cannot redirect to bob@example.net")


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
    has(Home('require "reject"; reject "";').deliver(status=77).out, "rejected")


def test_a_reason_that_is_not_ascii_is_mailed():
    (sent,) = delivered('require "reject"; reject "Nein, Jürgen";').sent()
    has(next(parse(sent.data).iter_parts()).get_content(), "Nein, Jürgen")


def test_a_reason_that_is_not_ascii_is_not_mailed_to_the_null_sender():
    home = delivered('require "reject"; reject "Nö";', MAIL, "-f", "<>", status=77)
    same(home.sent(), [])


def test_a_rejection_can_be_mailed_instead():
    script = 'require ["reject", "editheader"]; addheader "X-Edit" "1"; reject "Nö";'
    home = delivered(script, settings="reject = mail")
    (sent,) = home.sent()
    same(sent.arguments, ["-i", "-f", "<>", "--", "ann@example.org"])
    same(home.folders(), [])
    notice = parse(sent.data)
    text, disposition, header = notice.iter_parts()
    same(notice.get_content_type(), "multipart/report")
    same(notice["Auto-Submitted"], "auto-replied")
    has(text.get_content(), "Nö")
    has(disposition.as_string(), "Disposition: automatic-action/MDN-sent-automatically; deleted")
    assert "Subject: Hello" in header.get_content() and "X-Edit" not in header.get_content()
    same(delivered(script, MAIL, "-f", "", settings="reject = mail").sent(), [])
    failing(script, 75, "reject = mail").deliver(status=75)


def test_a_vacation_reply_is_well_formed():
    mail = b"References: <0@example.org> junk\n" + MAIL.replace(
        b"Hello", b"=?utf-8?q?Gr=C3=BC=C3=9Fe=0ABcc:_x@y?="
    )
    (sent,) = delivered('require "vacation"; vacation "Zurück am Montag";', mail).sent()
    same(sent.arguments, ["-i", "-f", "<>", "--", "ann@example.org"])
    reply = parse(sent.data)
    assert sent.data.isascii() and reply["Date"].datetime and reply["Message-ID"]
    same(
        [
            reply[name]
            for name in (
                "From",
                "To",
                "Subject",
                "In-Reply-To",
                "References",
                "Auto-Submitted",
                "Bcc",
            )
        ],
        [
            "me@example.com",
            "ann@example.org",
            "Auto: Grüße Bcc: x@y",
            "<1@example.org>",
            "<0@example.org> <1@example.org>",
            "auto-replied",
            None,
        ],
    )
    same(reply.get_content().strip(), "Zurück am Montag")


def test_vacation_takes_subject_sender_and_mime():
    script = 'require "vacation"; vacation :subject "Out" :from "Jürgen <j@example.com>" :mime "Content-Type: text/html\n\n<b>away</b>";'
    (sent,) = delivered(script).sent()
    reply = parse(sent.data)
    same(reply["From"], "Jürgen <j@example.com>")
    same(reply.get_content_type(), "text/html")
    same(reply.get_content(), "<b>away</b>\n")
    has(sent.data, b"\nSubject: Out\n")
    same(
        parse(delivered(VACATION, b"To: me@example.com\n\n").sent()[0].data)["Subject"],
        "Automated reply",
    )


def test_vacation_answers_each_sender_once_for_each_text():
    home = Home(
        'require ["vacation", "variables"]; if header :matches "subject" "*" { vacation :subject "Re: ${1}" "away"; }'
    )
    home.deliver()
    home.deliver("-f", "ANN@example.org", mail=MAIL.replace(b"Hello", b"Other"))
    same(len(home.sent()), 1)
    home.deliver("-f", "bob@example.net")
    for arguments in ('"changed"', ':handle "h" "one"', ':handle "h" "two"'):
        home.write(".sieve", f'require "vacation"; vacation {arguments};')
        home.deliver()
    same(len(home.sent()), 4)


def test_vacation_answers_again_after_the_period():
    for period, seconds in (
        ("", 7 * 86400),
        (":days 0", 86400),
        (":days 30", 30 * 86400),
        (":days 367", 366 * 86400),
        (":seconds 600", 600),
    ):
        home = delivered(f'require "vacation-seconds"; vacation {period} "away";')
        for pause, replies in ((seconds - 100, 1), (100, 2)):
            let_time_pass(home.state / "vacation", pause)
            home.deliver()
            same(len(home.sent()), replies)
    home.write(".sieve", 'require "vacation-seconds"; vacation :seconds 0 "away";')
    home.deliver()
    same(len(home.sent()), 3)


def test_a_reply_that_could_not_be_sent_is_not_remembered():
    home = failing(VACATION, 75)
    home.deliver()
    (home.path / "sendmail-status").unlink()
    home.deliver()
    same(len(home.sent()), 1)
    same(home.folders(), ["INBOX", "INBOX"])


def test_mail_that_was_only_to_be_answered_is_not_lost_with_its_reply():
    failing(VACATION + "discard;", 75).deliver(status=75)
    home = failing(VACATION + "discard;", 1)
    home.deliver()
    same(home.folders(), ["INBOX"])


def test_copies_for_unusable_folders_reach_the_inbox_once_each():
    home = delivered(
        'require ["vacation", "fcc", "fileinto"]; keep; fileinto "a//b"; vacation :fcc "c//d" "away";'
    )
    same(home.folders(), ["INBOX", "INBOX"])
    same(home.log().count("cannot use"), 2)


def test_parallel_deliveries_agree():
    home = Home(
        'require ["duplicate", "fileinto", "vacation"]; vacation "away"; if duplicate { fileinto "Again"; }'
    )
    with ThreadPoolExecutor(16) as pool:
        list(pool.map(lambda _: home.run(), range(16)))
    same(len(home.sent()), 1)
    same(home.folders(), ["Again"] * 15 + ["INBOX"])


def test_a_notification_is_well_formed():
    script = 'require "enotify"; notify :from "n@example.com" :importance "1" "mailto:a@example.net?cc=b@example.net&subject=S%0AX:%20y&body=B%C3%BC&X-Own=1&from=x@y&date=z";'
    (sent,) = delivered(script).sent()
    same(sent.arguments, ["-i", "-f", "n@example.com", "--", "a@example.net", "b@example.net"])
    mail = parse(sent.data)
    same(
        [
            mail[name]
            for name in (
                "Auto-Submitted",
                "From",
                "To",
                "Cc",
                "Subject",
                "X",
                "X-Own",
                "Importance",
            )
        ],
        [
            'auto-notified; owner-email="me@example.com"',
            "n@example.com",
            "a@example.net",
            "b@example.net",
            "S X: y",
            None,
            "1",
            "high",
        ],
    )
    same(mail.get_content().strip(), "Bü")
    same(len(mail.get_all("Date")), 1)
    (sent,) = delivered('require "enotify"; notify "mailto:a@example.net";', MAIL, "-f", "").sent()
    same(sent.arguments[2], "<>")
    same(parse(sent.data)["Subject"], "Hello")


def test_duplicates_are_known_by_value_and_handle():
    home = delivered(DUPLICATE % "")
    for arguments, is_duplicate in (
        ("", True),
        (':uniqueid "<1@example.org>"', True),
        (':uniqueid "<1@EXAMPLE.org>"', False),
        (':handle "h"', False),
        (':handle "h"', True),
        (':header "subject"', False),
        (':uniqueid "Hello"', True),
        (":seconds 0", False),
        (':header "absent"', False),
        (':header "absent"', False),
    ):
        before = home.folders().count("Again")
        home.write(".sieve", DUPLICATE % arguments)
        home.deliver()
        same((arguments, home.folders().count("Again") - before), (arguments, is_duplicate))


def test_the_old_duplicate_extension_shares_its_state_with_the_new():
    home = delivered(DUPLICATE % ':uniqueid "x"')
    old = DUPLICATE.replace('"duplicate"', '"vnd.dovecot.duplicate"')
    home.write(".sieve", old % ':value "x"')
    home.deliver()
    same(home.folders(), ["Again", "INBOX"])


def test_a_duplicate_expires_unless_last_renews_it():
    plain, renewed = delivered(DUPLICATE % ":seconds 1000"), delivered(
        DUPLICATE % ":seconds 1000 :last"
    )
    for home in (plain, renewed) * 2:
        let_time_pass(home.state / "duplicate", 600)
        home.deliver()
    same(plain.folders()[-2:], ["INBOX", "INBOX"])
    same(renewed.folders(), ["Again", "Again", "INBOX"])


def test_a_retry_is_no_duplicate():
    home = Home(DUPLICATE % "")
    quota = home.write("Maildir/maildirsize", "1S\n0 0\n")
    home.deliver(status=75)
    quota.unlink()
    home.write(".sieve", 'require "ihave";' + DUPLICATE % "" + 'error "no";')
    home.deliver()
    home.write(".sieve", DUPLICATE % "")
    home.deliver()
    same(home.folders(), ["INBOX", "INBOX"])


def test_damaged_state_is_set_aside():
    for spoil in (
        lambda path: path.write_bytes(os.urandom(5000)),
        lambda path: os.truncate(path, 1 << 30),
        lambda path: (path.unlink(), path.mkdir()),
    ):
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
