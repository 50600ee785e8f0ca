"""Gives the same rc files and messages to Debian's procmail and to us, and compares all results."""
import random
import re
import subprocess
from functools import partial
from pathlib import Path

from support.home import Home, same


def mail(sender, fields, body):
    return (
        f"From {sender}  Tue Dec  1 10:00:00 2026\nReturn-Path: <{sender}>\nFrom: {sender}\n"
        f"{fields}\n\n{body}"
    ).encode()


MAILS = [
    mail(
        "ann@example.org",
        "To: me@example.com\nSubject: Your invoice\nMessage-ID: <1@example.org>",
        "Dear you,\nTotal: 12 EUR\nFrom now on\n",
    ),
    mail(
        "ann@example.org",
        "To: me@example.com\nSubject: Again\nMessage-ID: <1@example.org>",
        "bye\n",
    ),
    mail(
        "boss@example.com",
        "To: other@example.com,\n\tsales@example.com\nCc: me@example.com\n"
        "Subject: URGENT: lunch?\nMessage-ID: <2@else.example>",
        "Now.\n\n",
    ),
    mail(
        "bob@example.org",
        "Received: a\nReceived: b\nTo: devel@lists.example.org\n"
        "List-Id: Devel <devel.lists.example.org>\nPrecedence: list\nSubject: Re: lunchtime",
        "> a\n" * 9 + "yes\n",
    ),
    mail("mum@example.net", "To: me@example.com\nSubject: =?utf-8?b?UmVjaG51bmc=?=", "Grüße\n"),
    mail(
        "x@spam.example",
        "Subject: `touch pwned`; $(touch pwned) * \"'\nX-Spam-Status: Yes, score=7\n"
        "X-Spam-Level: *******",
        "Click here\n" * 600,
    ),
    mail(
        "MAILER-DAEMON@example.org",
        "To: me@example.com\nSubject: Undelivered\nX-Spam-Level: ************",
        "..\n",
    ),
    mail(
        "eve@example.net",
        "To: me@example.com\nSubject: files\nContent-Type: multipart/mixed; boundary=b",
        "--b\nContent-Disposition: attachment;\n filename=a.exe\n\nMZ\n--b--\n",
    ),
]


def new_home(rc):
    home = Home(settings="inbox = ~/system-mailbox\nlog = no")
    home.environment.update(SHELL="/bin/sh", SENDER=None)
    home.write("rc", rc, 0o600)
    home.write("friends", "mum@\nann@\n")
    home.write(
        "rules/lists.rc", ":0\n* ^List-Id:\n{ KIND=list }\n:0:\n* ^Subject:.*invoice\nbills\n"
    )
    home.write("bin/scan", "#!/bin/sh\nsed 's/^Subject:.*touch.*/X-Scanned: bad/'\n", 0o755)
    home.write(
        "bin/record",
        '#!/bin/sh\nfile=$1; shift; { printf "[%s]" "$@"; cat; } >>"$HOME/$file"\n',
        0o755,
    )
    (home.path / "Mail/sub").mkdir(parents=True)
    home.make_folder()
    return home


def run_procmail(home, message):
    presets = {
        "HOME": home.path,
        "MAILDIR": home.path,
        "LOGNAME": "me",
        "SHELL": "/bin/sh",
        "PATH": f"{home.path}/bin:/usr/local/bin:/usr/bin:/bin",
        "SENDMAIL": home.path / "sendmail",
        "ORGMAIL": home.path / "system-mailbox",
        "DEFAULT": home.path / "system-mailbox",
        "LINEBUF": 65536,
        "SUSPEND": 0,
        "LOCKSLEEP": 0,
    }
    return subprocess.run(
        [
            "procmail",
            "-t",
            "-a",
            "shop",
            *(f"{name}={value}" for name, value in presets.items()),
            home.path / "rc",
        ],
        input=message,
        capture_output=True,
        check=False,
        timeout=30,
        **home.process_options(),
    )


def without_unique_names(text):
    return re.sub(rb"(new/|msg\.)[^\s/]+", rb"\1*", text)


def abstracts(log):
    """All but the diagnostics. A unique name's length decides the tabs and where a list is cut."""
    lines = [
        line for line in log.splitlines() if not line.startswith((b"procmail: ", b"/bin/sh: "))
    ]
    return b"\n".join(
        re.sub(rb"\*.*\t", b"* ", without_unique_names(line))
        if re.search(rb"new/|msg\.|~", line)
        else line
        for line in (re.sub(rb"~.*\t", b"~ ", line) for line in lines)
    )


def exact_results(home, before):
    """Each new file with its mode and bytes, and each call of sendmail."""
    found = {}
    for path in sorted(set(home.contents()) - before):
        name = without_unique_names(bytes(path.relative_to(home.path))).decode()
        if path.is_file() and not re.search(r"^sent/|^\.local/", name):
            data = path.read_bytes().replace(bytes(home.path), b"~")
            found.setdefault(f"{name} {path.stat().st_mode:o}", []).append(
                abstracts(data) if name.endswith(".log") else data
            )
    for sent in home.sent():
        found.setdefault(f"sendmail {sent.arguments}", []).append(sent.data)
    return {name: sorted(items) for name, items in found.items()}


def filings(home, before):
    """Which messages went where. A Sieve script's From lines and final empty lines are its own."""
    found = {}
    for name, items in exact_results(home, before).items():
        places = (
            [
                word
                for word in re.findall(r"'(.*?)'", re.sub(r"'-f', '.*?'", "", name))
                if word[0] != "-"
            ]
            if name.startswith("sendmail")
            else [name]
        )
        for place in (
            place
            for place in places
            if not re.search(r"maildirfolder|subscriptions|\.cache|\.log", place)
        ):
            found.setdefault(place, []).extend(
                re.sub(rb"(?m)^(From |X-Sieve-Redirected-From:|Return-Path:).*\n|^\n", b"", data)
                for data in items
            )
    return {name: sorted(items) for name, items in found.items()}


def same_results(ours, theirs):
    assert theirs
    same(sorted(ours), sorted(theirs))
    for name, items in theirs.items():
        assert len(ours[name]) == len(items), f"{name}: {len(ours[name])}, not {len(items)}"
        for actual, expected in zip(ours[name], items):
            differing = [
                pair
                for pair in zip(actual.split(b"\n"), expected.split(b"\n"))
                if pair[0] != pair[1]
            ]
            assert (
                actual == expected
            ), f"{name}, (ours, procmail's): {differing[:8] or (actual[-80:], expected[-80:])}"


def compare(rc, mails=MAILS, translates=True):
    theirs, direct, translated = new_home(rc), new_home(rc), new_home(rc)
    before = [set(home.contents()) for home in (theirs, direct)]
    for message in mails:
        expected, actual = run_procmail(theirs, message), direct.run(
            "-a", "shop", "--procmailrc", direct.path / "rc", mail=message, status=None
        )
        same(actual.returncode, expected.returncode)
        same(actual.stdout, expected.stdout)
    same(direct.leftovers(), [])
    same_results(exact_results(direct, before[1]), exact_results(theirs, before[0]))
    sievec(translated, translated.run("--from-procmail", "rc", "--portable", status=None).stdout)
    if translates:
        translated.write(".sieve", translated.run("--from-procmail", translated.path / "rc").stdout)
        translated.run("--check", ".sieve")
        untouched = set(translated.contents())
        for message in mails:
            translated.deliver("-a", "shop", mail=message)
        same_results(filings(translated, untouched), filings(theirs, before[0]))


def sievec(home, script):
    config = home.write(
        "dovecot.conf",
        "plugin {\nsieve_plugins = sieve_extprograms\nsieve_extensions = +editheader "
        "+vnd.dovecot.pipe +vnd.dovecot.filter +vnd.dovecot.execute\n}\n",
    )
    result = subprocess.run(
        [
            "sievec",
            "-c",
            config,
            home.write("portable.sieve", script),
            home.path / "portable.svbin",
        ],
        capture_output=True,
        check=False,
    )
    assert result.returncode == 0, result.stderr.decode() + script.decode(errors="replace")


def pattern(chance, depth=0):
    atoms = [*"aabbc ", ".", "[ab]", "[^a]", "\\.", "$", "^", "\\<"]
    pieces = []
    for _ in range(chance.randint(1, 3)):
        atom = (
            f"({pattern(chance, depth + 1)}|{pattern(chance, depth + 1)})"
            if depth < 1 and chance.random() < 0.25
            else chance.choice(atoms)
        )
        # Procmail can loop for ever on a repeated group that may be empty.
        pieces.append(
            atom + chance.choice(["", "?"] if atom[0] == "(" else ["", "", "", "*", "+", "?"])
        )
    return re.sub(r"\^\^+", "^", "".join(pieces))


def compare_patterns(seed):
    """Records, for many patterns, whether they match, how often, and what they extract."""
    chance = random.Random(seed)
    rc = ""
    for _ in range(30):
        # Each must consume a letter, or procmail can count for ever.
        text = chance.choice(["()%s[abc]", "[abc]%s", "^^%s[abc]", "()%sa$^^"]) % pattern(chance)
        split = f"(){pattern(chance)}{chance.choice('abc')}\\/" + chance.choice(
            [".*", "[^a]+", "[ab]+$?", "[^ ].*"]
        )
        rc += (
            f":0 B\n* 1^1 {text}\n{{ }}\nR=\"$R\"'\n{text} '$=\nMATCH=none\n:0 B\n* {split}\n"
            f'{{ }}\nR="$R"\'\n{split} \'"[$MATCH]"\n'
        )
    bodies = [
        "".join(chance.choices("aaabbc. \n", k=chance.randint(1, 14))).lstrip("\n") + "\n"
        for _ in range(4)
    ]
    compare(
        rc + ':0 b\n| record results "$R"\n',
        [mail("a@b", "Subject: x", "c" + body) for body in bodies],
    )


def compare_field_conditions(seed):
    """Conditions that become standard tests, on values that Sieve leaves as they are.

    That is, it neither trims, unfolds nor decodes them.
    """
    chance = random.Random(seed)
    atoms = [
        "a",
        "b",
        "ab",
        "@",
        " ",
        ".",
        "\\.",
        ".*",
        "(a|b)",
        "(a| )",
        "[a-b]",
        "[ab-]",
        "a?",
        "b+",
        "=\\?",
        "$",
        "|",
        "{1}",
    ]
    rc = "".join(
        f":0\n* ^{chance.choice(['Subject', 'X-A', '(X-A|Subject)'])}:"
        f"{chance.choice(['.*'] * 5 + ['', ' '])}"
        f"{''.join(chance.choices(atoms, k=chance.randint(0, 3)))}\n{{ R=\"$R {number}\" }}\n"
        for number in range(60)
    )

    def value():
        return " " + "".join(
            chance.choices(["a", "b", "B", "@", ".", "a b", "-", "{1}"], k=chance.randint(1, 5))
        )

    compare(
        rc + ':0 b\n| record results "$R"\n',
        [mail("x@y", f"Subject:{value()}\nX-A:{value()}", "\n") for _ in range(12)],
    )


def word(chance, depth=0):
    plain = [
        "x",
        "y.z",
        "$A",
        "$B",
        "${A}",
        "$EMPTY",
        "$UNSET",
        "$\\B",
        "$1",
        "$#",
        "\\$",
        "\\\\z",
        "\\x",
        "`echo $A`",
        "=",
        "$%",
    ]
    pieces = []
    for _ in range(chance.randint(1, 3)):
        inner = word(chance, depth + 1) if not depth else "i"
        pieces.append(
            chance.choice(
                [chance.choice(plain)] * 4
                + [
                    f'"{chance.choice(plain)} {chance.choice(plain)}"',
                    "'$A \\ \"'",
                    '""',
                    "\\ ",
                    f"${{{chance.choice(['A', 'EMPTY', 'UNSET'])}"
                    f"{chance.choice([':-', '-', ':+', '+'])}{inner}}}",
                ]
            )
        )
    return "".join(pieces)


def compare_substitutions(seed):
    """Each word as a value, and as a program's arguments."""
    chance = random.Random(seed)
    rc = "A='a  b'\nB=1.5+\nEMPTY=\n"
    for text in (word(chance) for _ in range(12)):
        rc += f"V={text}\n:0 bcw\n| record results '{text.replace(chr(39), '^')}' \"$V\" {text}\n"
    compare(rc, [mail("a@b", "Subject: x", "\n")], translates=False)


def recipes(chance, depth=0):
    rc = ""
    for _ in range(chance.randint(2, 5)):
        flag = chance.choice(["", "", "A", "a", "E", "E"])
        conditions = "".join(
            f"* {chance.choice(['', '! '])}^Subject:.*{chance.choice('abc')}\n"
            for _ in range(chance.randint(0, 2))
        )
        box = f"box{chance.randrange(10**9)}"
        rc += chance.choice(
            [f":0 c{flag}\n{conditions}{box}/\n"] * 3
            + [
                f":0 {flag}\n{conditions}* ^Subject: a\n{box}/\n",
                f"V={box}\n",
                f":0 Wc{flag}\n{conditions}| grep -q Subject:.*{chance.choice('abc')}\n"
                f":0 c{chance.choice('ae')}\n{box}$V/\n",
                f":0 {flag}\n{conditions}{{\n{recipes(chance, depth + 1) if depth < 2 else ''}}}\n",
            ]
        )
    return rc


def compare_flags(seed):
    compare(
        "DEFAULT=rest/\n" + recipes(random.Random(seed)),
        [mail("x@y", f"Subject: {subject}", "x\n") for subject in ("x", "a", "b", "bc", "abc")],
    )


def test_most_tests_of_typical_rc_files_become_standard():
    typical = (
        "the smallest sorter",
        "maildir folders",
        "spam by header",
        "a scanner as a filter",
        "the TO macros",
        "daemons and mailers",
        "negation",
        "copies",
        "forwards",
        "nested blocks",
        "else chains",
        "dropping duplicates",
        "tagging the subject",
        "lists by MATCH",
        "the body",
        "pipes",
    )
    home = Home()
    scripts = "".join(
        home.run("--from-procmail", home.write("rc", rc_files()[name])).out for name in typical
    )
    tests = re.findall(
        r"(?:if |not |\(|,\n +)"
        r"(address|header|exists|body|size|string|duplicate|egrep|execute|weight)\b",
        scripts,
    )
    assert len(tests) > 25, tests
    assert sum(test in ("egrep", "weight") for test in tests) <= len(tests) / 5, tests


def rc_files():
    pieces = re.split(
        r"^=== (.*)\n", (Path(__file__).parent / "procmailrc.txt").read_text(), flags=re.M
    )
    return dict(zip(pieces[1::2], pieces[2::2]))


def cases():
    return (
        [
            (name, partial(compare, rc, translates="(run only)" not in name))
            for name, rc in rc_files().items()
        ]
        + [(f"generated patterns {seed}", partial(compare_patterns, seed)) for seed in range(20)]
        + [
            (f"generated field conditions {seed}", partial(compare_field_conditions, seed))
            for seed in range(20)
        ]
        + [
            (f"generated substitutions {seed}", partial(compare_substitutions, seed))
            for seed in range(15)
        ]
        + [(f"generated flags {seed}", partial(compare_flags, seed)) for seed in range(40)]
    )
