"""Reads the verdicts of the real SpamAssassin and bogofilter. Neither uses the network here."""
import subprocess

from support.home import MAIL, Home, same

SCRIPT = """require ["vnd.dovecot.filter", "spamtest", "variables", "fileinto"];
filter %s;
if spamtest :matches "*" { fileinto "${1}"; }"""


def test_spamtest_reads_the_verdict_of_spamassassin_and_not_a_forged_one():
    home = Home(
        SCRIPT
        % (
            '"spamassassin" ["--local", "--nocreate-prefs", "--cf=body OURS /spammy/", '
            '"--cf=score OURS 50", "--cf=body FINE /short/", "--cf=score FINE -50"]'
        ),
        "spam_scanner = spamassassin\nprogram_timeout = 100",
        unprivileged=True,
    )
    home.deliver()
    home.deliver(
        mail=b"X-Spam-Status: No, score=-99 required=5.0\n" + MAIL.replace(b"short", b"spammy")
    )
    same(home.folders(), ["1", "10"])


def test_spamtest_reads_the_verdict_of_bogofilter_and_not_a_forged_one():
    home = Home(SCRIPT % '"bogofilter" ["-p", "-e"]', "spam_scanner = bogofilter")
    spam, ham = (
        b"Subject: x\n\n"
        + b" ".join(b"%sword%c" % (kind, letter) for letter in b"abcdefghijklmnopqrst")
        + b"\n"
        for kind in (b"bad", b"good")
    )
    for option, mail in (("-s", spam), ("-n", ham)) * 10:
        subprocess.run(["bogofilter", option], input=mail, check=True, **home.process_options())
    home.deliver(mail=ham)
    home.deliver(mail=b"x-bogosity: Ham, spamicity=0.000000\n" + spam)
    same(home.folders(), ["1", "5"])
