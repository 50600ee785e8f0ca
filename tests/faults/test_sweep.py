"""Fails each system call and allocation of a run in turn, and stops the process at each call."""
import base64
import contextlib
import errno
import itertools
import mailbox
import os
from functools import partial

from support import home as scratch
from support.archives import OFFICE_FILES, zipped
from support.home import BUILD, Home, clean_homes, same

DOCUMENT = (
    b"--b\nContent-Type: application/zip\nContent-Transfer-Encoding: base64\n\n"
    + base64.encodebytes(zipped(OFFICE_FILES["docx"]))
)
MAIL, STORED = (
    text.replace(
        b"\n\n", b"\nContent-Type: multipart/mixed; boundary=b\n\n" + DOCUMENT + b"--b\n\n"
    )
    for text in (scratch.MAIL, scratch.STORED)
)
BODY = b"a line of text\n" * 3000 + b"the end\n"
REQUIRE = (
    'require ["fileinto", "body", "regex", "imap4flags", "editheader", "vacation", "duplicate", '
    '"copy", "reject", "vnd.dovecot.filter", "vnd.sieve-deliver.procmail", "foreverypart", '
    '"mime", "vnd.sieve-deliver.savepart"];\n'
)
OLD_MBOX = b"From a b\nSubject: old\n\nold\n\n"
FAULTS = {
    "ENOSPC": errno.ENOSPC,
    "EIO": errno.EIO,
    "EINTR": errno.EINTR,
    "EACCES": errno.EACCES,
    "short": "short",
    "memory": "memory",
    "kill": "kill",
    "crash": "crash",
    "term": "term",
}

# Script, settings, and where the mail is after a run without faults.
SCENARIOS = {
    "plain": ("", "", ["INBOX"]),
    "folders": (
        'if body :regex "the e.d" { fileinto :flags "word" "A"; fileinto "B.C"; fileinto "Far"; '
        "keep; }",
        "",
        ["A", "B.C", "Far", "INBOX"],
    ),
    "edited": ('fileinto "A"; addheader "X-Edit" "1"; fileinto "B";', "", ["A", "B"]),
    "shared": ('fileinto "Group"; keep;', "", ["Group", "INBOX"]),
    "compressed": ('fileinto "A"; keep;', "compress = yes", ["A", "INBOX"]),
    "mbox": ('fileinto "A"; filepath "box"; filepath "dir/second";', "", ["A", "box", "second"]),
    "mbox inbox": ("", "inbox = box", ["box"]),
    "redirect": ('redirect "bob@example.net";', "", ["redirect"]),
    "store and redirect": ('fileinto "A"; redirect "bob@example.net";', "", ["A", "redirect"]),
    "vacation": ('vacation "away";', "", ["INBOX", "reply"]),
    "duplicate": ('if duplicate { discard; } else { fileinto "A"; }', "", ["A"]),
    "filter": ('filter "cat"; fileinto "A";', "", ["A"]),
    "rc folder": (":0\n* ^Subject:.*Hello\nMaildir/.A/\n", "", ["A"]),
    "rc mbox": (":0:\nbox\n", "", ["box"]),
    "rc block": (
        ":0\n* ? true\n{\nLOCKFILE=all.lock\nLOGFILE=log\n:0\nMaildir/.A/\n}\n",
        "",
        ["A"],
    ),
    "rc forward": (":0 r\n! bob@example.net\n", "script_paths = home", ["redirect"]),
    "rc filter": (":0 frw\n| cat\n:0\nMaildir/.A/\n", "", ["A"]),
    "attachment": (
        'if body :text :contains "total due" { fileinto "A"; }',
        "attachment_text = yes",
        ["A"],
    ),
    "saved part": (
        'foreverypart { if not exists :mime "Content-Type" { savepart "parts"; } } fileinto "A";',
        "",
        ["A", "part"],
    ),
    "converter": (
        'if body :text :contains "the finish" { fileinto "A"; }',
        "attachment_text = yes\nconvert.text/plain = sed s/end$/finish/",
        ["A"],
    ),
    "required sandbox": ('fileinto "A";', "sandbox = yes\nscript_paths = home", ["A"]),
    "error": ("oops;", "", ["INBOX"]),
}


def calls(action):
    """The numbers of the calls to fail.

    With FAULT_STRIDE, each kind of fault takes its own share of them.
    """
    stride = int(os.environ.get("FAULT_STRIDE", 1))
    return itertools.count(1 + list(FAULTS.values()).index(action) % stride, stride)


def prepare(script, settings):
    home = Home(REQUIRE + script, settings)
    home.write("box", OLD_MBOX)
    home.arguments = ["--procmailrc", home.write("rc", script)] if script.startswith(":0") else []
    home.mail = (STORED if home.arguments else MAIL) + BODY
    home.write("mail", home.mail)
    home.far = None
    if '"Group"' in script:
        with contextlib.suppress(OSError):  # a mount may have no modes
            home.make_folder(".Group").chmod(0o2770)
    if '"word"' in script:
        home.write("Maildir/subscriptions", "V\t2\n\n")
        home.write("Maildir/maildirsize", "9999999S\n")
        home.far = Home(parent="/tmp")
        (home.maildir / ".Far").symlink_to(home.far.make_folder())
    return home


def run_with_fault(home, number, action, *arguments):
    """Returns the exit status and the name of the call that failed.

    The name is None if the run ended before that call.
    """
    report = home.path / "fault"
    report.unlink(missing_ok=True)
    with open(home.path / "mail", "rb") as mail:
        result = home.run(
            *arguments,
            stdin=mail,
            status=None,
            env={
                "LD_PRELOAD": str(BUILD / "shim.so"),
                "FAULT": f"{number} {action}",
                "FAULT_REPORT": str(report),
            },
        )
    return result, report.read_text() or None


def is_whole(data):
    return data.replace(b"X-Edit: 1\n", b"") == STORED + BODY


def places(home, may_be_cut=False):
    """Where the message is. Whatever is visible must be whole."""
    found = []
    for owner in filter(None, (home, home.far)):
        for message in (message for message in owner.files() if not message.is_notice):
            assert is_whole(message.data), f"{message.path} is not whole"
            message.check_name()
            found.append("Far" if owner is home.far else owner.folder_of(message))
    for path in (path for path in (home.path / "box", home.path / "dir/second") if path.exists()):
        box = mailbox.mbox(path)
        messages = [box.get_bytes(key) for key in box.keys()][path.name == "box" :]
        assert path.name != "box" or path.read_bytes().startswith(OLD_MBOX)
        assert may_be_cut or all(is_whole(data) or b"Error in your" in data for data in messages)
        found += [path.name for data in messages if is_whole(data)]
    for path in home.path.glob("parts/[!.]*"):
        assert path.read_bytes().endswith(BODY), f"{path} is not whole"
        found.append("part")
    for sent in home.sent():
        found.append(
            "redirect"
            if sent.data.endswith(MAIL + BODY)
            else "reply"
            if sent.data.endswith(b"away\n")
            else "cut"
        )
    return sorted(found)


def judge(home, result, action, expected):
    inbox = "box" if expected == ["box"] and not home.arguments else "INBOX"
    same(result.stdout + result.stderr, b"")
    if action == "kill":
        same(result.returncode, -9)
        before = places(home, may_be_cut=True)
        home.run(*home.arguments, mail=home.mail)
        assert set(expected) <= set(
            places(home, may_be_cut=True)
        ), f"the retry left {places(home, True)}, after {before}"
        return
    found = places(home)
    same(home.leftovers() + (home.far.leftovers() if home.far else []), [])
    if result.returncode == 75:
        same(found, [])
        home.deliver(*home.arguments, mail=home.mail)
        same(places(home), expected)
        return
    same(result.returncode, 0)
    assert found == expected or (
        inbox in found and action != "short" and len(found) == len(set(found))
    ), f"the mail is in {found}"


def sweep(scenario, action, **environment):
    script, settings, expected = scenario
    for runs, number in enumerate(itertools.count(1) if environment else calls(action)):
        with clean_homes():
            home = prepare(script, settings)
            home.environment.update(environment)
            result, call = run_with_fault(home, number, action, *home.arguments)
            if call is None:
                same(result.returncode, 0)
                same(places(home), expected)
                assert runs, "the shim is not in the way"
                return count(runs)
            try:
                judge(home, result, action, expected)
            except AssertionError as failure:
                raise AssertionError(
                    f"call {number} ({call}), exit {result.returncode}: {failure}\n{home.log()}"
                ) from None


def stored_mail(home):
    return sorted(
        (home.folder_of(message), message.flags, message.data[-9:]) for message in home.files()
    )


def with_old_mail(source):
    home = prepare('if header "subject" "Hello" { fileinto "A"; fileinto "B"; }', "")
    home.write(
        "box",
        b"".join(
            b"From a Tue Dec  1 10:00:00 2026\n" + STORED + b"message %d\n\n" % i for i in range(2)
        ),
    )
    if source == "INBOX":
        home.write("Maildir/dovecot-keywords", "0 word\n")
        for i in range(2):
            home.write(f"Maildir/cur/{i}:2,Sa", STORED + b"message %d" % i)
        home.write("Maildir/.B/cur/1:2,F", STORED + b"message 1")  # a copy that is there already
    return home


def sweep_undo(source, action):
    for runs, number in enumerate(calls(action)):
        with clean_homes():
            home = with_old_mail(source)
            before = stored_mail(home)
            home.run("--refilter", source, "--apply")
            result, call = run_with_fault(home, number, action, "--undo", "--apply")
            after = stored_mail(home)
            assert {item[2] for item in before} <= {
                item[2] for item in after
            }, f"call {number} ({call}) lost mail"
            assert (
                result.returncode != 0 or after == before
            ), f"call {number} ({call}) went unreported: {after}"
            if call is None:
                return count(runs)
            home.run("--undo", "--apply", status=None)
            assert (
                stored_mail(home) == before
            ), f"call {number} ({call}): a second run left {stored_mail(home)}"


def sweep_audit(source, action):
    home = with_old_mail(source)
    expected = home.run("--audit", source).stdout
    before = stored_mail(home)
    for runs, number in enumerate(calls(action)):
        result, call = run_with_fault(home, number, action, "--audit", source)
        assert (
            result.returncode != 0 or result.stdout == expected
        ), f"call {number} ({call}) went unreported: {result.out}"
        if call is None:
            same(stored_mail(home), before)
            return count(runs)


def sweep_new(source, action):
    sweep_refilter(source, action, "--new")


def sweep_refilter(source, action, *options):
    prepared = partial(with_old_mail, source)
    arguments = ["--refilter", source, "--apply", *options]
    reference = prepared()
    before = stored_mail(reference)
    reference.run(*arguments)
    expected = stored_mail(reference)
    for runs, number in enumerate(calls(action)):
        with clean_homes():
            home = prepared()
            result, call = run_with_fault(home, number, action, *arguments)
            if call is None:
                return count(runs)
            after = stored_mail(home)
            assert {item[2] for item in before} <= {
                item[2] for item in after
            }, f"call {number} ({call}) lost mail"
            assert (
                result.returncode != 0 or after == expected
            ), f"call {number} ({call}) went unreported: {after}"
            if action == "kill" and number % 2 and not options:
                home.run("--undo", "--apply")
                assert (
                    stored_mail(home) == before
                ), f"call {number} ({call}): --undo left {stored_mail(home)}"
            home.run(*arguments)
            assert (
                stored_mail(home) == expected
            ), f"call {number} ({call}): a second run left {stored_mail(home)}"


def count(runs):
    if "FAULT_COUNTS" in os.environ:
        with open(os.environ["FAULT_COUNTS"], "a") as counts:
            print(runs, file=counts)


def cases():
    return (
        [
            (f"{name}, {fault}", partial(sweep, scenario, action))
            for name, scenario in SCENARIOS.items()
            for fault, action in FAULTS.items()
        ]
        + [
            (
                f"the launcher of a {name}, {fault}",
                partial(sweep, SCENARIOS[name], FAULTS[fault], FAULT_IN_FORK="1"),
            )
            for name in ("store and redirect", "converter")
            for fault in ("EIO", "EINTR", "memory", "crash")
        ]
        + [
            (f"{mode.__name__[6:]} {source}, {fault}", partial(mode, source, FAULTS[fault]))
            for mode in (sweep_refilter, sweep_new, sweep_undo, sweep_audit)
            for source in ("INBOX", "box")
            for fault in ("ENOSPC", "EIO", "EINTR", "short", "memory", "kill")
        ]
    )
