"""Runs every case of tests/cases/, with LF and with CRLF line ends in message and script."""
from functools import partial

from support.cases import all_cases, outcome
from support.home import has, same


def check_diagnostics(case):
    result = case.home().run(
        *case.options, "--check", ".sieve", status=1 if case.kind == "invalid" else 0
    )
    if case.kind == "quiet":
        same(result.err, "")
    elif case.kind in ("invalid", "warns"):
        has(result.err, case.expected)
        has(result.err, "error: " if case.kind == "invalid" else "warning: ")


def check_delivery(case, line_end):
    home = case.home()
    home.write(".sieve", case.script.encode().replace(b"\n", line_end))
    status = home.deliver(
        *case.options, mail=case.mail.replace(b"\n", line_end), status=None
    ).returncode
    if case.kind in ("invalid", "fails"):
        same(outcome(home, status), "INBOX")
        same(len(home.notices()), 1)
        if case.kind == "fails":
            has(home.notices()[0], case.expected)
    else:
        same(home.notices(), [])
        same(outcome(home, status), ", ".join(sorted(case.expected.split(", "))))


def check(case):
    check_diagnostics(case)
    if case.kind not in ("warns", "quiet"):
        check_delivery(case, b"\n")
        check_delivery(case, b"\r\n")


def cases():
    return [(case.name, partial(check, case)) for case in all_cases()]
