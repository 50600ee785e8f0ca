"""Random rules and stores, with links anywhere, give the same files with and without the sandbox.

A deferred message is tried again, as a mail server would. SANDBOX_SEEDS asks for more seeds.
"""

import os
import random
from functools import partial

from cli.test_sandbox import need_landlock
from support.home import MAIL, Home, same

REQUIRE = (
    'require ["fileinto", "variables", "imap4flags", "foreverypart", "vnd.sieve-deliver.procmail", '
    '"vnd.sieve-deliver.savepart"];\nif header :matches "Subject" "*" { set "s" "${1}"; }\n'
)
NAMES = ["A", "B", "A/B", "A/B/C", "Büro"]


def script_of(chance):
    def action():
        name = chance.choice([*NAMES, "${s}", "A/${s}"])
        flags = chance.choice(["", "", ':flags "\\\\Seen work"'])
        return chance.choice(
            [f'fileinto {flags} "{name}";'] * 4
            + [f"keep {flags};", f'filepath "~/Mail/{name}/";', f'filepath "~/Mail/{name}/box";']
            + [f'foreverypart {{ savepart "~/Mail/{name}"; }}']
        )

    idle = "".join(f'if false {{ fileinto "F{n}"; }}\n' for n in range(chance.choice([0, 0, 60])))
    return REQUIRE + idle + "\n".join(action() for _ in range(chance.randint(1, 3)))


def rc_of(chance):
    idle = "".join(f":0\n* ^X-{n}\nF{n}/\n" for n in range(chance.choice([0, 60])))
    name = chance.choice([*NAMES, "$MATCH", "A/$MATCH"]) + chance.choice(["/", "/box", "/."])
    return f"MAILDIR=Mail\n:0\n* ^Subject: \\/.*\n{{ }}\n{idle}:0:\n* ^To\n{name}\n"


def furnish(home, chance, is_nested):
    """Makes folders, and then moves some directories and files away and leaves links."""
    home.make_folder()
    (home.path / "Mail").mkdir()
    for name in chance.sample(NAMES, chance.randrange(len(NAMES))):
        for folder in (name if is_nested else "." + name.replace("/", "."), f"../Mail/{name}"):
            path = home.make_folder(folder)
            for extra in chance.sample(["courierimapkeywords/x", "box", "dovecot-keywords"], 1):
                home.write(path / extra, "0 old\n" * (extra == "dovecot-keywords"))
    (home.path / "far").mkdir()
    for number in range(chance.randrange(6)):
        tops = [home.maildir, home.path / "Mail"]
        paths = sorted(tops + [path for top in tops for path in top.rglob("*")])
        path = chance.choice([path for path in paths if not path.is_symlink()] or [None])
        if path:
            path.symlink_to(path.rename(home.path / f"far/{number}"))


def files_of(home):
    """Each file that holds the message or keywords, without the unique part of its name."""
    found = []
    for top in ("Maildir", "Mail", "far"):
        for path in (home.path / top).rglob("*") if not (home.path / top).is_symlink() else []:
            if path.is_file() and not path.is_symlink():
                data, name = path.read_bytes(), path.name
                name = name.partition(":")[2] if ",S=" in name else name.partition("msg.")[0]
                place = str(path.parent.relative_to(home.path))
                found.append((place, name, data.count(b"A short text"), b" work" in data))
    return sorted(found)


def outcome(seed, sandbox):
    chance = random.Random(seed)
    is_nested, is_rc = chance.random() < 0.5, chance.random() < 0.25
    home = Home(script_of(chance), f"sandbox = {sandbox}\n" + "layout = fs" * is_nested)
    arguments = ["--procmailrc", home.write("rc", rc_of(chance))] * is_rc
    furnish(home, chance, is_nested)
    for subject in chance.choices(NAMES, k=2):
        mail = MAIL.replace(b"Hello", subject.encode())
        for _ in range(4):
            if home.run(*arguments, mail=mail, status=None).returncode == 0:
                break
    return files_of(home)


def check(seed):
    need_landlock()
    same(outcome(seed, "yes"), outcome(seed, "no"))


def cases():
    for seed in range(int(os.environ.get("SANDBOX_SEEDS", 150))):
        yield f"seed {seed}", partial(check, seed)
