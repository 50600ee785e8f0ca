"""Generated conditions must decide alike in procmail, in our Sieve and in Dovecot's.

The messages stay clear of the differences of meaning that the translator tells of. SEEDS sets
how many rc files of each kind are tried.
"""
import os
import random
import re
import subprocess
from functools import partial

from support.home import Home

CONDITIONS, MESSAGES = 50, 6
DOVECOT = "mail_location = maildir:~/dovecot\nplugin {\nsieve_extensions = +vnd.dovecot.debug\n}\n"

# No field name and no date has one of these letters.
LETTERS = ["q", "z", "k", "qz", "q", "z"]
CLASSES = [".", "[qz]", "[^q]", "[^ ]", "[ \t]", "[k-q]", r"[^@\.]", "[z-k]", "[]q^-]", r"[\-z]"]
BLANKS = ["", " ", " ", " *", " +", " ?", "[ \t]*", ".*", ".*", " .*", ".+", "..*", "( |\t)+"]
NAMES = [
    *"^Subject: ^X-A: ^(X-A|Subject): ^(Resent-)?Sender: ^[Ss]ubject: ^Subject:? ^Subject".split(),
    *r"Subject: .*Sender: ^.*To: To: X-A: ^Subject\: ^Subject.*: ^Subject[^:]*: ^Received".split(),
    *"^TO_ ^TO (^TO_|^Sender:) ^X-AB?: (^Subject:|^X-A:.*) ^Subject[:;]".split(),
    "^Subject *:",
    "^Subject ",
]
FIELDS = "Subject X-A X-AB Sender Resent-Sender To Reply-To Cc Received Received-SPF".split()


def sequence(chance, atoms, depth=0):
    pieces = []
    for _ in range(chance.randint(1, 3)):
        if depth < 1 and chance.random() < 0.2:
            # Procmail misses matches, or loops, where a group can be empty in two ways.
            first, second = (sequence(chance, atoms, depth + 1) for _ in range(2))
            pieces.append(
                chance.choice(
                    [
                        f"({first}|{second})",
                        f"({first}q)?",
                        f"(z{first}|)",
                        f"({first}z|k{second})+",
                    ]
                )
            )
        else:
            atom = chance.choice(atoms)
            pieces.append(atom + chance.choice(["", "", "", "", "*", "+", "?"]) * (atom[-1] != "*"))
    return re.sub(r"(?<!\[)\^\^+", "^", "".join(pieces))


def text(chance, words=("q", "z", "k", "Q", "qz", "q z", "-", ".", "<", "\\", ": q")):
    return "".join(chance.choices(words, k=chance.randint(1, 5)))


def message(chance, body="text\n"):
    """The sender is the same in the From line and in Return-Path."""
    sender, author = (text(chance, "qzk") + "@" + text(chance, "qzk") + ".kq" for _ in range(2))
    sender = chance.choice([sender] * 5 + ["MAILER-DAEMON"])
    fields = "".join(f"{name}: {text(chance)}\n" for name in chance.sample(FIELDS, 6))
    return (
        f"From {sender}  Tue Dec  1 10:00:00 2026\n"
        f"Return-Path: <{sender.replace('MAILER-DAEMON', '')}>\nFrom: {author}\n{fields}\n{body}"
    )


def field_condition(chance):
    value = sequence(chance, LETTERS * 2 + CLASSES + [" ", " ", r"\.", ".*", "()", r"(\<q)", ":"])
    end = chance.choice(["", "", "", "$", ".*$", r"\>", ".*", "$q", "^q"])
    name = chance.choice(NAMES)
    # Where a name is open at an end, a letter must follow, lest the name of another field match.
    letter = "" if re.fullmatch(r"\^.*:|\^TO_?", name) else chance.choice(LETTERS)
    return "", name + chance.choice(BLANKS) + letter + chance.choice([value, value, ""]) + end


def sender_condition(chance):
    name = chance.choice(["^From ", "^From .*", "^From.*", "^From:? ", "^From[: ].*", "^^From +"])
    value = sequence(chance, LETTERS + ["@", r"\.", "[qz]"]) + chance.choice(LETTERS)
    end = chance.choice(["", "", " ", r"\>", "$", ".*"])
    return "", name + chance.choice([value, value, f"({value}|mailer-daemon)"]) + end


def extraction_condition(chance):
    atoms = LETTERS + CLASSES + [" ", "<"]
    left = chance.choice(["", "", "<", r"(q\<)", "(q|z)", "(q|qz)", sequence(chance, atoms)])
    right = chance.choice([".*", ".+", "[^ ]+", "[^.]*", "[^ ].*", ".*$", sequence(chance, atoms)])
    name = chance.choice(["^Subject:", "Subject:", "^Subject:?", "V ?? ()", "V ?? ^^"])
    # After ".+", procmail's MATCH can be text that the right side does not match.
    blank = chance.choice([blank for blank in BLANKS if blank != ".+"])
    return "", f"{name}{blank}{left}\\/{right}"


def body_condition(chance):
    value = sequence(chance, LETTERS * 2 + CLASSES + [" ", "$", "^", ".*", r"\<", r"\>"])
    start = chance.choice(["()", "^", "^", "^^"])
    end = chance.choice(["", "", "$"])
    return "B", re.sub(r"^\^\^\^+", "^^", start + value + end)


def message_condition(chance):
    start = chance.choice(["^Subject: ", "^Subject:.*", "^(Subject|X-A): *", "^q ", "^q z|^X-A:.*"])
    return "HB", start + sequence(chance, LETTERS + CLASSES) + chance.choice(["", "$"])


def variable_condition(chance):
    def alternative():
        value = sequence(chance, LETTERS * 2 + CLASSES + [" "])
        return chance.choice(["()", "^", "^^", r"()\<"]) + value + chance.choice(["", "$", "^^"])

    return chance.choice(["", "D"]), "V ?? " + "|".join(
        alternative() for _ in range(chance.randint(1, 2))
    )


def body(chance):
    lines = [text(chance) for _ in range(4)] + ["", f"Subject: {text(chance)}"]
    return text(chance) + "\n" + "".join(line + "\n" for line in chance.sample(lines, 3))


def rc_file(conditions):
    """It leaves in R the number and the MATCH of each condition that holds."""
    recipes = ""
    for number, (flags, pattern) in enumerate(conditions):
        match = "$MATCH" if "\\/" in pattern else ""
        end = "()" if pattern[-1] in " \t" else ""
        recipes += f':0 {flags}\n* {pattern}{end}\n{{ R="$R#{number}={match}" }}\n'
    return ":0\n* ^X-V: \\/.*\n{ V=$MATCH }\n" + recipes + ":0\n* R ?? never\nnever\n"


def results(report):
    """MATCH is trimmed, like any value."""
    pairs = re.findall(r"#(\d+)=([^#]*)", re.search(r"R\((.*)\)R", report, re.S)[1])
    return {int(number): match.strip() for number, match in pairs}


def run_peer(home, arguments, mail):
    options = home.process_options()
    result = subprocess.run(arguments, input=mail.encode(), capture_output=True, **options)
    assert result.returncode == 0, result.stderr
    return (result.stdout + result.stderr).decode()


def by_procmail(home, rc, mail):
    home.write("logging.rc", rc + 'LOG="R($R)R"\n:0\n/dev/null\n')
    return results(run_peer(home, ["procmail", "-m", "./logging.rc"], mail))


def by_us(home, script, mail):
    home.write(".sieve", f'require "editheader";\n{script}\naddheader "X-R" "R(${{R}})R";')
    home.deliver(mail=mail, env={"SENDER": None})
    stored = home.message()
    stored.path.unlink()
    return results(stored.data.decode().replace("\n ", " "))


def by_dovecot(home, script, mail):
    home.write("s.sieve", f'require "vnd.dovecot.debug";\n{script}\ndebug_log "R(${{R}})R";')
    home.write("mail", mail)
    config = home.write("dovecot.conf", DOVECOT)
    sender = re.search("Return-Path: <(.*)>", mail)[1]
    return results(
        run_peer(home, ["sieve-test", "-c", config, "-f", sender, "s.sieve", "mail"], "")
    )


def compare(condition, seed):
    chance = random.Random(seed)
    conditions = [condition(chance) for _ in range(CONDITIONS)]
    home, rc = Home(unprivileged=True), rc_file(conditions)
    home.write("rc", rc)
    script = home.run("--from-procmail", "rc").out
    portable = home.run("--from-procmail", "rc", "--portable", status=None)
    refused = {(int(line) - 5) // 3 for line in re.findall(r"rc:(\d+): error", portable.err)}
    assert len(refused) < 0.8 * CONDITIONS, portable.err
    for _ in range(MESSAGES):
        mail = message(chance, body(chance)).replace("\nFrom:", f"\nX-V: {text(chance)}\nFrom:")
        expected = by_procmail(home, rc, mail)
        readers = {
            "we": by_us(home, script, mail),
            "we, portable": by_us(home, portable.out, mail),
        }
        # There is no way to give sieve-test the null sender.
        if "MAILER-DAEMON" not in mail:
            readers["Dovecot"] = by_dovecot(home, portable.out, mail)
            readers["Dovecot, CRLF"] = by_dovecot(home, portable.out, mail.replace("\n", "\r\n"))
        for reader, found in readers.items():
            wrong = [
                (conditions[number], found.get(number), expected.get(number))
                for number in set(range(CONDITIONS)) - refused
                if found.get(number) != expected.get(number)
            ]
            assert not wrong, f"{reader}: (condition, found, procmail's) {wrong}\n{mail}"


def cases():
    kinds = {
        "fields": field_condition,
        "senders": sender_condition,
        "extractions": extraction_condition,
        "bodies": body_condition,
        "whole messages": message_condition,
        "variables": variable_condition,
    }
    seeds = range(int(os.environ.get("SEEDS", 3)))
    return [
        (f"generated {name} {seed}", partial(compare, kind, seed))
        for name, kind in kinds.items()
        for seed in seeds
    ]
