"""A translation, whole or partial, never drops a message that procmail keeps or defers.

The rc files are random. TRANSLATION_SEEDS is the number to try, and TRANSLATION_FIRST_SEED the
first. Their conditions avoid those differences of meaning that hold for discards too.
"""

import os
import random
import re
import shutil
import subprocess
from functools import partial

from peers.test_procmail import mail, run_procmail, sievec
from support.home import Home, same

SUBJECTS = ["x", "a", "b", "ac", "abc"]
ODD_FIELDS = "\nTo: list+me@example.org\nCc: j_doe@example.org\nX-Empty:\nX-Folded: a\n   -Xoption"
PROGRAMS = {
    "take": 'cat >>"$HOME/piped/$1"',
    "fail": "cat >/dev/null; exit 1",
    "finds": 'test "$(grep -c "^Subject:.*$1")" != 0',
    "retitle": "sed 's/^Subject: .*/Subject: b/'",
    "knows": 'cat >/dev/null; test "$V" = "$1"',
    "say": 'cat >/dev/null; echo "$1"',
}

# Sieve has nearly the same as these, and the messages are made to show the difference.
NEAR_CONDITIONS = (
    ["? knows @", "! ? knows @", "? grep -q BODY", "! ? grep -q BODY", "? test -f lock"]
    + ["? test -f marker", "! ? test -f marker", "! V ?? END", "V ?? END", "? test -f flag"]
    + ["^TO_me@example\\.org", "! ^TO_me@example\\.org", "^Cc:.*j.doe@example.org", "^X-Empty:."]
    + ["! ^Cc:.*j.doe@example.org", "^X-Folded: \\/.*", "$ ^X-Folded:.*$\\MATCH"]
)
NEAR_ASSIGNMENTS = [
    "LOG=`take log`",
    "LOGFILE=`take log`",
    "MAILDIR=$HOME/below",
    "LOCKFILE=lock",
    "V=`cat`",
] + ['SENDMAILFLAGS="-oi -f $MATCH"', "V=@"]
NEAR_ENDINGS = ["/dev/null", "box\n:0\n/dev/null"] * 2 + [
    "{ }\n:0\n! user@example.net",
    "{ }\n:0\n| $SENDMAIL $MATCH",
]

# Each kind of line has forms that translate exactly, and forms that are refused or may fail.
CONDITIONS = (
    ["^Subject:.*@"] * 6
    + ["! ^Subject:.*@"] * 3
    + ["? finds @", "! ? finds @", "V ?? @", "! V ?? .", "$ ^Subject:.*$V", "MATCH ?? @"]
    + ["^Subject: \\/[ab]", "1^0 ^Subject:.*@", "2^1 ^Subject:.*@", "-1^0 ^Subject:.*@"]
    + ["HB ?? ^Subject:.*@", "$ ^Subject:.*`say @`"],
    ["> 10x", "! < 10x", "$ ^Subject:.*@|$$", "! $ ^Subject:.*@|$$", "1^1 ! ? finds @"]
    + ["1^1 ^Subject: \\/[ab]", "V ?? ? grep -q @", "$ ? finds x$V", "1^.5 > 9", "$ $# ^Subject"]
    + ["? finds @ | cat", "? formail -D 999 ids", "1^0 ? finds @"]
    + NEAR_CONDITIONS,
)
ACTIONS = (
    [("", "/dev/null")] * 6
    + [("", "box#"), ("c", "box#"), ("c", "box#/"), ("", "$BOX"), ("", "$DEFAULT")]
    + [("", "! user#@example.net"), ("c", "! user#@example.net"), ("", "| take #")]
    + [("c", "| take #"), ("w", "| take #"), ("W", "| finds @"), ("Wc", "| finds @")]
    + [("wc", "| finds @"), ("fw", "| retitle"), ("fw", "| fail"), ("w", "V=| finds @")]
    + [("fhw", '| formail -I "Subject: [@]"'), ("c", "/dev/null"), ("", "/dev//null")],
    [("", "mh#/."), ("c", "mh#/."), ("h", "box#"), ("bc", "box#"), ("", "box# other")]
    + [("h", "! user#@example.net"), ("", "no/such/box"), ("c", "no/such/box"), ("", "$UNSET")]
    + [("w", "| fail"), ("", "| fail"), ("w", "| take # $2"), ("Wc", "| finds @$2")]
    + [("f", "| cat | retitle"), ("fw", "| retitle $2"), ("", "| cat >>piped/shell")]
    + [("", "/dev/null$2"), ("", "/dev/null${2:-}$LASTFOLDER"), ("$F", "/dev/null")]
    + [("z", "box#"), ("Wh", "| formail -D 999 ids"), ("Whc", "| formail -D 999 ids")]
    + [("", "! local#"), ("Wb", "| formail -D 999 ids"), ("wc", "| tee flag")]
    + [("", "| $SENDMAIL -oi $MATCH"), ("", "| $SENDMAIL $V user#@example.net")],
)
ASSIGNMENTS = (
    ["V=@", "V=@", "V=", "v=@", "V=$v", "V=`say @`", "V=$MATCH", "V=${V:-@}", "rc_failed=yes"]
    + ["BOX=box#", "BOX=/dev/null", "DEFAULT=/dev/null", "DEFAULT=$HOME/box#", "HOST"]
    + ["DEFAULT=$HOME/system-mailbox", "INCLUDERC=$HOME/allow.rc", "SWITCHRC=$HOME/allow.rc"],
    ["EXITCODE=75", "EXITCODE=75 HOST", "HOST EXITCODE=75", "EXITCODE=67", "EXITCODE=`say 75`"]
    + ["TRAP='cat >>trapped'", "V=$$", "V=$?", "V=$LASTFOLDER", "V=`say @ | cat`", "V=${V-@}"]
    + ["BOX=/dev/null$#", "BOX=`say /dev/null`", "DEFAULT=/dev/null$#", "DEFAULT=$BOX"]
    + ["INCLUDERC=`say allow.rc`", "INCLUDERC=late.rc", "SWITCHRC=`say allow.rc`", "F=c"]
    + ["HOST=elsewhere", "HOST=$V", "rc_untranslated=no", "SHIFT=1"]
    + NEAR_ASSIGNMENTS,
)
ALLOW_RULE = ":0\n* ^Subject:.*c\nallowed\n"


class Writer:
    """Writes an rc file in which about that share of the lines is of the second forms."""

    def __init__(self, seed, share):
        self.chance, self.share, self.count = random.Random(seed), share, 0

    def pick(self, forms):
        return self.chance.choice(forms[self.chance.random() < self.share])

    def fill(self, text):
        self.count += 1
        text = re.sub(r"@(?!example)", self.chance.choice("abc"), text)
        return re.sub(r"(?<!\$)#", str(self.count), text) + "\n"

    def recipe(self, depth):
        chain = self.chance.choice([""] * 8 + ["A", "A", "a", "a", "E", "E", "E", "e", "AE", "Ee"])
        count = self.chance.choice([0, 1, 1, 1, 1, 2, 2, 3])
        conditions = "".join(self.fill("* " + self.pick(CONDITIONS)) for _ in range(count))
        if depth < 2 and self.chance.random() < 0.3:
            copy = self.chance.choice(["", "", "cw"]) if self.share else ""
            return f":0 {chain}{copy}\n{conditions}{{\n{self.items(depth + 1)}}}\n"
        flags, action = self.pick(ACTIONS)
        return f":0 {chain}{flags}\n{conditions}{self.fill(action)}"

    def items(self, depth=0):
        return "".join(
            self.fill(self.pick(ASSIGNMENTS)) if self.chance.random() < 0.25 else self.recipe(depth)
            for _ in range(self.chance.randint(*((1, 3) if depth else (2, 7))))
        )

    def file(self):
        ending = self.chance.choice(["", ":0\n/dev/null\n", ":0\n/dev/null\n", ":0\n| take last\n"])
        return "BOX=box\n" + self.items() + ending


def messages():
    """The last has the Message-ID of the second."""
    for number, subject in enumerate(SUBJECTS):
        fields = f"Subject: {subject}\nMessage-ID: <{number % 3}@x>\nX-Mark: MARK{number}"
        body = f"MARK{number}\nBODY\n" + ("filler\n" * 7000 if number == 1 else "") + "END\n"
        yield f"MARK{number}".encode(), mail("x@example.org", fields + ODD_FIELDS, body)


def new_home(rc):
    settings = "inbox = ~/system-mailbox\nlog = no\nprogram_path = ~/bin:/usr/bin:/bin"
    home = Home(settings=settings, unprivileged=True)
    home.environment.update(SHELL="/bin/sh", SENDER=None)
    home.write("rc", "SHELL=/bin/sh\n" + rc, 0o600)
    home.write("allow.rc", ALLOW_RULE)
    home.write("below/marker", "")
    (home.path / "piped").mkdir()
    for name, commands in PROGRAMS.items():
        home.write(f"bin/{name}", f"#!/bin/sh\n{commands}\n", 0o755)
    return home


def places(home, mark, status):
    """The mailboxes that hold the message, and the programs and addresses that it was given to."""
    found = {f"to {sent.arguments[-1]}" for sent in home.sent() if mark in sent.data}
    for path in home.path.rglob("*"):
        name = path.relative_to(home.path).parts
        if name[0] != "sent" and path.is_file() and mark in path.read_bytes():
            found.add(f"to program {name[1]}" if name[0] == "piped" else name[0])
    return found | ({"deferred"} if status else set())


def outcomes(home, deliver):
    home.write("late.rc", ALLOW_RULE)  # it was missing when the file was translated
    statuses = [(mark, deliver(message).returncode) for mark, message in messages()]
    return [places(home, mark, status) for mark, status in statuses]


def is_safe(ours, theirs):
    return theirs <= ours or any(not place.startswith("to ") for place in ours)


def dovecot_outcomes(home, script):
    config = home.write("dovecot.conf", "plugin {\nsieve_extensions = +editheader\n}\n")
    path = home.write("dovecot.sieve", script)
    for _, message in messages():
        command = ["sieve-test", "-c", config, "-l", f"maildir:{home.path}/dovecot", path]
        report = subprocess.run(
            [*command, home.write("message", message)],
            capture_output=True,
            text=True,
            check=True,
            **home.process_options({"USER": "me"}),
        ).stdout
        sent = {f"to {address}" for address in re.findall(r"redirect message to: <(.*)>", report)}
        yield sent | ({"folder"} if "store message in folder" in report else set())


def check_safe(rc, script, found, expected):
    for subject, ours, theirs in zip(SUBJECTS, found, expected):
        assert is_safe(ours, theirs), f"{subject}: {ours}, not {theirs}\n{rc}\n{script}"


def translation(rc, *options):
    home = new_home(rc)
    result = home.run("--from-procmail", home.path / "rc", *options, status=None)
    assert result.returncode in (0, 1), result.err
    home.run("--check", home.write(".sieve", result.stdout))
    found = outcomes(home, lambda message: home.run(mail=message, status=None))
    assert not any("-Xoption" in sent.arguments for sent in home.sent()), f"{rc}\n{result.out}"
    return home, result, found


def procmail_outcomes(rc):
    """A copy of procmail is not setuid, so it cannot make a mailbox in /var/mail."""
    home = new_home(rc)
    shutil.copyfile(shutil.which("procmail"), home.write("bin/procmail", "", 0o755))
    home.environment["PATH"] = str(home.path / "bin")
    return outcomes(home, partial(run_procmail, home))


def check_rc(rc, asks_dovecot=True):
    expected = procmail_outcomes(rc)
    _, result, found = translation(rc)
    check_safe(rc, result.out, found, expected)
    home, result, found = translation(rc, "--portable")
    check_safe(rc, result.out, found, expected)
    sievec(home, result.stdout)
    if asks_dovecot and not re.search(r'"vnd\.dovecot|"duplicate"', result.out):
        check_safe(rc, result.out, dovecot_outcomes(home, result.stdout), expected)


def check_mixed_rc(seed):
    check_rc(Writer(seed, share=(0.05, 0.15, 0.3)[seed % 3]).file(), asks_dovecot=seed % 2)


def check_exact_rc(seed):
    """Leaving out statements and variables must change nothing."""
    rc = Writer(seed, share=0).file()
    expected = procmail_outcomes(rc)
    _, result, found = translation(rc)
    check_safe(rc, result.out, found, expected)
    if result.returncode == 0:
        assert found == expected, f"{found}, not {expected}\n{rc}\n{result.out}"


def check_near_rc(seed):
    """Files of a few rules before a discard meet the nearly exact forms more often than others."""
    writer = Writer(seed, share=1)
    rc = ":0\n* ^X-Folded: \\/.*\n{ }\n" + writer.fill(writer.chance.choice(NEAR_ASSIGNMENTS))
    rc += ":0\n* " + writer.fill(writer.chance.choice(NEAR_CONDITIONS))
    check_rc(rc + writer.fill(writer.chance.choice(NEAR_ENDINGS)), asks_dovecot=seed % 2)


DROP = ":0\n/dev/null\n"
HARD_CASES = {
    "a deferral after a failed store": ":0\n* ^Subject:.*a\nno/box\n:0 e\n{ EXITCODE=75 HOST }\n",
    "a deferral after a failed pipe": ":0 w\n| fail\n:0 e\n{ EXITCODE=75 HOST }\n",
    "a refused allow rule": ":0\n* 2^1 ^Subject:.*a\n* -1^0\nbox\n" + DROP,
    "an empty value in a pattern": "V=$$\n:0\n* $ ^Subject:.*$V\n/dev/null\n",
    "a refused copy": ":0 c\nmh/.\n" + DROP,
    "a refusal in a copied block": ":0 cw\n{\nV=a\n:0\nmh/.\n}\n" + DROP,
    "a copy that reaches DEFAULT": ":0 cw\n{ SWITCHRC=allow.rc }\n" + DROP,
    "a copy whose program fails": ":0 cw\n{\n:0 w\n| fail\n}\n:0 a\n/dev/null\n",
    "a nested copy whose program fails": ":0\n{\n:0 cw\n{\n:0 w\n| fail\n}\n}\n:0 a\n/dev/null\n",
    "a missing include": "INCLUDERC=late.rc\nDEFAULT=/dev/null\n",
    "a folder that may be /dev/null": "B=/dev/null\n:0\n* ^Subject:.*a\n{ B=b }\n"
    ":0\n* > 10x\n{ B=c }\n:0\n$B\n",
    "a forward as the only delivery": ":0\n* > 10x\nbox\n:0\n! trap@example.net\n",
    "flag e after a skipped else": ":0 w\n* ^Subject:.*a\n| fail\n:0 Ew\n| fail\n:0 e\nbox\n"
    + DROP,
    "a body that is taken for a duplicate": ":0 Wb\n| formail -D 999 ids\n",
}


def test_a_discard_that_no_refusal_can_affect_stays():
    rc = ":0\n* ^Subject:.*x\n/dev/null\n:0\n* > 99999x\n/dev/null\n"
    rc += ":0\n* > 10x\n* ^Subject:.*c\nbox\n:0\n* ^Subject:.*b\n{ TRAP=true }\n" + DROP
    for options in ([], ["--portable"]):
        same([bool(found) for found in translation(rc, *options)[2]], [False] * 2 + [True] * 3)


def cases():
    first = int(os.environ.get("TRANSLATION_FIRST_SEED", 0))
    seeds = range(first, first + int(os.environ.get("TRANSLATION_SEEDS", 40)))
    return (
        [(name, partial(check_rc, rc)) for name, rc in HARD_CASES.items()]
        + [(f"mixed rc file {seed}", partial(check_mixed_rc, seed)) for seed in seeds]
        + [(f"near rc file {seed}", partial(check_near_rc, seed)) for seed in seeds]
        + [(f"exact rc file {seed}", partial(check_exact_rc, seed)) for seed in seeds]
    )
