"""The setting quota."""

from functools import partial

from cli.test_quota import usage_lines, with_quota
from support.home import STORED, Home, has, same

SIZE = len(STORED)
UNITS = {"1000": 1000, "100K": 102400, "2m": 2 << 20, "3 GB": 3 << 30, "1T": 1 << 40}


def first_line(home):
    return home.read("Maildir/maildirsize").decode().splitlines()[0]


def check_unit(text, size):
    home = Home(settings=f"quota = {text}")
    home.deliver()
    same(first_line(home), f"{size}S")


def check_bad_value(text):
    has(Home(settings=f"quota = {text}").run("--verbose", status=75).err, "like 500M")


def test_it_holds_for_a_user_who_has_no_maildir_yet():
    home = Home(settings=f"quota = {2 * SIZE}")
    for status in (0, 0, 75):
        home.deliver(status=status)
    same(home.folders(), ["INBOX", "INBOX"])


def test_mail_from_before_the_setting_counts():
    home = Home()
    home.deliver()
    home.deliver("-o", f"quota={2 * SIZE - 1}", status=75)


def test_a_lower_limit_holds_at_once():
    with_quota("999999S\n0 0\n", settings="quota = 10").deliver(status=75)


def test_a_higher_limit_holds_at_once():
    with_quota("10S\n10 1\n", settings="quota = 1M").deliver()


def test_the_files_limit_on_messages_stays():
    home = with_quota("10S,7C\n0 0\n", settings="quota = 1K")
    home.deliver()
    same(first_line(home), "1024S,7C")


def test_a_damaged_file_is_replaced():
    home = with_quota("", settings="quota = 1K")
    home.deliver()
    same(usage_lines(home), ["0 0", f"{SIZE} 1"])


def test_later_deliveries_only_append():
    home = Home(settings="quota = 1M")
    home.deliver()
    home.write("Maildir/cur/unseen-by-the-count", "x" * 99)
    home.deliver()
    same(usage_lines(home), ["0 0", f"{SIZE} 1", f"{SIZE} 1"])


def test_zero_lifts_the_limit_of_the_file():
    with_quota("10S\n10 1\n", settings="quota = 0").deliver()


def test_an_rc_file_does_not_go_round_the_limit():
    home = Home(settings="quota = 10")
    home.make_folder()
    rc = home.write("rc", "DEFAULT=$HOME/Maildir/\nORGMAIL=$HOME/spool\n")
    home.deliver("--procmailrc", rc, status=75)
    assert not (home.path / "spool").exists()


def test_zero_sets_no_limit():
    home = Home(settings="quota = 0")
    home.deliver()
    assert not (home.maildir / "maildirsize").exists()


def cases():
    for text, size in UNITS.items():
        yield f"{text} is {size} bytes", partial(check_unit, text, size)
    for text in ("-1", "1.5G", "G", "1X", "10%", "99999999999G"):
        yield f"{text} is refused", partial(check_bad_value, text)
