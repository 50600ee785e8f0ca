"""dovecot-lda does with sieve_before and sieve_after what our tests of chains expect."""

import subprocess
from functools import partial

from cli.test_chains import CHAINS, home_with
from peers.test_pigeonhole import CONFIG, LDA
from support.cases import outcome
from support.home import MAIL, SENDER, USER, same

CHAIN = "plugin {{\n sieve_before = {home}/before.sieve\n sieve_after = {home}/after.sieve\n}}\n"


def check(before, own, after, expected):
    home = home_with(before, own, after, unprivileged=True)
    home.make_folder()
    config = home.write("dovecot.conf", (CONFIG + CHAIN).format(home=home.path))
    result = subprocess.run(
        [LDA, "-c", config, "-e", "-f", SENDER, "-a", USER],
        input=MAIL,
        capture_output=True,
        check=False,
        timeout=60,
        **home.process_options({"USER": "me"}),
    )
    same(outcome(home, result.returncode), expected)


def cases():
    for chain in CHAINS:
        yield " | ".join(chain[:3]), partial(check, *chain)
