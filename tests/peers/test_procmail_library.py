"""Runs each module of Debian's procmail-lib under procmail and under us, and compares the results.

The modules are read from the installed package. They get only the programs listed here, so none
reaches a network, and a clock that stands still.
"""
import re
import shutil
import subprocess
from functools import partial
from pathlib import Path

from peers.test_procmail import exact_results, mail, same_results
from support.home import Home, same

LIBRARY = Path("/usr/share/procmail-lib")
PROGRAMS = """awk base64 basename cat chmod cp cut dirname echo egrep env expr false fgrep formail
    grep head ls mkdir mv printf rm sed sh sort tail test touch tr true uniq wc""".split()
DATE = '#!/bin/sh\nexec /bin/date -d "2026-12-01 10:00:00" "$@"\n'
# The shell's own, those that only we set, and one that holds the unique names of files.
UNCOMPARED = rb"PWD|SHLVL|_|SENDER|(ORIG_)?RECIPIENT|TZ|COMSAT|EXITCODE|MAIL_TEXT_\d+|LASTFOLDER"

MAILS = {
    "Ann Smith <ann@mail.example.org>": mail(
        "ann@mail.example.org",
        "Received: from relay.example.org (relay.example.org [192.0.2.1])\n"
        "\tby mx.example.com with SMTP id 17; Tue, 1 Dec 2026 09:59:58 +0000\n"
        "To: me@example.com, Bob <bob@example.net>\nSubject: Re: Re: Fwd: [news] lunch (fwd)\n"
        "Date: Tue, 1 Dec 2026 09:59:00 +0100\nMessage-ID: <1@example.org>\nX-Mailer: Mutt 2.2",
        "Dear you,\n\n> quoted\nSee you at noon.\n-- \nAnn\n",
    ),
    "Tue, 31 Dec 1997 11:22:33": mail(
        "owner-devel@lists.example.org",
        "Sender: owner-devel@lists.example.org\nTo: devel@lists.example.org\nPrecedence: bulk\n"
        "List-Id: <devel.lists.example.org>\nList-Post: <mailto:devel@lists.example.org>\n"
        "Subject: send help\nReply-To: devel@lists.example.org\nMessage-ID: <2@example.org>",
        "",
    ),
    "1997-12-01 22:03": mail(
        "MAILER-DAEMON@example.net",
        "To: me@example.com\nSubject: Returned mail: User unknown\nMIME-Version: 1.0\n"
        'Content-Type: multipart/mixed;\n boundary="b"',
        "--b\nContent-Type: text/plain; charset=iso-8859-1\n"
        "Content-Transfer-Encoding: quoted-printable\n\n550 nobody=20here\n"
        '--b\nContent-Type: application/ms-tnef; name="a.exe"\n'
        "Content-Transfer-Encoding: base64\n\nTVo=\n--b--\n",
    ),
    "Fri Jun 19 18:51:56 1998": mail(
        "12345678@spam.example",
        "To: Friend@public.com\nSubject: MAKE MONEY FAST $$$ 100% FREE!!!\n"
        "Content-Type: text/html\nX-Priority: 1",
        "<html>Click here to be removed. Call 1-800-555-0100 NOW!!! $5000 a week</html>\n",
    ),
}


def home_for(module, argument):
    home = Home(settings="inbox = ~/system-mailbox\nlog = no", unprivileged=True)
    home.environment.update(SHELL="/bin/sh", SENDER=None)
    home.write("bin/date", DATE, 0o755)
    for name in PROGRAMS:
        (home.path / "bin" / name).symlink_to(shutil.which(name))
    # A copy of procmail is not setuid, so it cannot make a mailbox in /var/mail.
    shutil.copyfile(shutil.which("procmail"), home.write("procmail", "", 0o755))
    (home.path / "Mail").mkdir()
    variables = "" if module == "pm-javar.rc" else "INCLUDERC=$PMSRC/pm-javar.rc\n"
    home.write(
        "rc",
        f"HOME={home.path}\nPATH=$HOME/bin\nSHELL=/bin/sh\nLOGNAME=me\nUSER=me\nLINEBUF=65536\n"
        "SUSPEND=0\nSENDMAIL=$HOME/sendmail\nORGMAIL=$HOME/system-mailbox\nDEFAULT=$ORGMAIL\n"
        f"MAILDIR=$HOME/Mail\nTMPDIR=$MAILDIR\nPMSRC={LIBRARY}\nLOGFILE=/dev/null\n"
        f"{variables}INPUT='{argument}'\nINCLUDERC=$PMSRC/{module}\n"
        ":0 cwi\n| env -0 >$HOME/variables\n",
        0o600,
    )
    home.write("sendmail", home.read("sendmail").replace(b"$(date ", b"$(/bin/date "), 0o755)
    return home


def results(home, before):
    path = home.path / "variables"
    entries = path.read_bytes().split(b"\0") if path.exists() else []
    path.unlink(missing_ok=True)
    found = exact_results(home, before)
    # Where a filter has dropped the From line, we still write one into an mbox.
    for name, items in found.items():
        found[name] = [re.sub(rb"\AFrom .*\n|(?m:^Message-ID: .*)", b"", item) for item in items]
    found["variables"] = [
        b"\n".join(
            sorted(
                entry.replace(bytes(home.path), b"~").replace(b"\n", b"\\n")
                for entry in entries
                if not re.match(rb"(%s|PROCMAIL_VERSION)=" % UNCOMPARED, entry)
            )
        )
    ]
    return found


def compare_module(module):
    for argument, message in MAILS.items():
        theirs, ours = home_for(module, argument), home_for(module, argument)
        before = [set(home.contents()) for home in (theirs, ours)]
        expected = subprocess.run(
            [theirs.path / "procmail", "-t", theirs.path / "rc"],
            input=message,
            capture_output=True,
            check=False,
            timeout=60,
            **theirs.process_options(),
        )
        actual = ours.run("--procmailrc", ours.path / "rc", mail=message, status=None)
        same(actual.returncode, expected.returncode)
        same_results(results(ours, before[1]), results(theirs, before[0]))


def cases():
    modules = sorted(path.name for path in LIBRARY.glob("*.rc"))
    assert modules, "procmail-lib is not installed"
    for module in modules:
        yield module, partial(compare_module, module)
