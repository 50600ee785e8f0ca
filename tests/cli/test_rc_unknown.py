"""How the result of a program that was not run flows through an rc file, in a refilter."""
from functools import partial

from cli.test_procmailrc import with_rc
from support.home import MAIL, has, same

MOVE = ":0\n.A/\n"
# In each, the place of the message depends on a program.
UNKNOWN = {
    "a condition": ":0\n* ? true\n.B/\n" + MOVE,
    "a negated condition": ":0\n* ! ? true\n.B/\n",
    "flag a": ":0 cw\n| true\n:0 a\n.B/\n" + MOVE,
    "flag e": ":0 fw\n| true\n:0 e\n{ EXITCODE=75 HOST }\n" + MOVE,
    "flag A": ":0\n* ? true\n{ }\n:0 A\n.B/\n" + MOVE,
    "flag E": ":0\n* ? true\n{ }\n:0 E\n.B/\n" + MOVE,
    "a chain of E": ":0\n* ? true\n{ }\n:0 E\n* ^No:\n{ }\n:0 E\n.B/\n" + MOVE,
    "the status": ":0 fw\n| true\nS=$?\n:0\n* S ?? 1\n.B/\n" + MOVE,
    "a score": ":0\n* 5^0 ? true\n{ }\nS=$=\n:0\n.S$S/\n",
    "a variable that a block may set": "V=x\n:0\n* ? true\n{ V=y }\n:0\n.$V/\n",
    "output": "V=`true`\n:0\n.A$V/\n",
    "a default for output": "V=`true`\n:0\n.${V:-A}/\n",
    "a capture": ":0\nV=| true\n:0\n* V ?? x\n.B/\n" + MOVE,
    "MATCH from output": "V=`true`\n:0\n* V ?? ()\\/.+\n{ }\n:0\n.A$MATCH/\n",
    "MATCH after a test": ":0\n* ? true\n* ^Subject: \\/.*\n{ }\n:0\n.A$MATCH/\n",
    "a pattern": "V=`true`\n:0\n* $ ^Subject: x$V\n.B/\n" + MOVE,
    "a size": "V=`true`\n:0\n* < 1$V\n.B/\n" + MOVE,
    "flags": "V=`true`\n:0 $V\n.A/\n",
    "the directory": ":0\n* ? true\n{ MAILDIR=$HOME }\n" + MOVE,
    "DEFAULT": ":0\n* ! ? true\n{ DEFAULT=.B/ }\n",
    "HOST": "HOST=`hostname`\n" + MOVE,
    "an include": "INCLUDERC=`true`\n" + MOVE,
    "a directory that a program may make": "V=`mkdir d`\n:0\nd/x\n" + MOVE,
    "a MAILDIR that a program may make": "V=`mkdir d`\nMAILDIR=d\n" + MOVE,
    "an include that a program may write": "V=`touch f`\nINCLUDERC=f\n" + MOVE,
    "a TRAP that sets the status": "TRAP='exit 75;'\nEXITCODE=\n" + MOVE,
    "a switch": ":0\n* ? true\n{ SWITCHRC }\n" + MOVE,
    "a copied block": ":0 c\n* ? true\n{ }\n" + MOVE,
    "a pipe that may fail": ":0 w\n| true\n" + MOVE,
    "a program that is only named like a check": ":0 Wh\n| echo formail -D 1\n" + MOVE,
}
# In each, a program is not run, and the message goes to A whatever it would have done.
KNOWN = {
    "a TRAP that leaves the status": "TRAP='exit 75;'\n" + MOVE,
    "a directory that is missing": ":0\nd/x\n" + MOVE,
    "a filter": ":0 fw\n| true\n" + MOVE,
    "a failure that is only logged": ":0 fw\n| true\n:0 e\n{ LOG=failed }\n" + MOVE,
    "a test after a false one": ":0\n* ^No:\n* ? true\n.B/\n" + MOVE,
    "a test before a false one": ":0\n* ? true\n* ^No:\n.B/\n" + MOVE,
    "a variable that is set again": "V=`true`\nV=A\n:0\n.$V/\n",
    "a variable that is the same either way": "V=A\n:0\n* ? true\n{ V=A }\n:0\n.$V/\n",
    "a status that is replaced": ":0 fw\n| true\n:0\n{ }\n:0 a\n.A/\n",
    "output in a lock's name": ":0: `true`.lock\n.A/\n",
    "a check for duplicates": ":0 Wh: lock\n| formail -D 8192 cache\n" + MOVE,
    "a check with its cache in the home": ":0 Wh: lock\n| formail -D 8192 ~/cache\n" + MOVE,
}


def refiltered(rc):
    home = with_rc(rc)
    home.write("Maildir/new/1", MAIL)
    return home, home.run("--refilter", "INBOX", "--apply", "--procmailrc", "rc")


def check_unknown(rc):
    home, result = refiltered(rc)
    same(home.folders(), ["INBOX"])
    has(result.out, "1 unknown")


def check_known(rc):
    same(refiltered(rc)[0].folders(), ["A"])


def cases():
    for name, rc in UNKNOWN.items():
        yield f"unknown through {name}", partial(check_unknown, rc)
    for name, rc in KNOWN.items():
        yield f"known despite {name}", partial(check_known, rc)
