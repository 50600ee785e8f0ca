"""--from-procmail and --procmailrc. What translations do is compared with procmail in tests/peers/."""
import mailbox
from functools import partial

from support.home import MAIL, STORED, Home, has, same


def translated(rc, status=0):
    home = Home()
    home.write("rc", rc)
    (home.path / "directory").mkdir()
    before = home.contents()
    result = home.run("--from-procmail", "rc", status=status)
    same(home.contents(), before)
    home.run("--check", home.write("script", result.stdout))
    return result


def test_plain_rules_become_plain_sieve():
    same(translated(r"""# My rules
MAILDIR=$HOME/Maildir
DEFAULT=$MAILDIR/
LOGFILE=log

:0:  # lists
* ^(To|Cc):.*(one@example\.org|two@example\.org)
* ! ^X-Loop:
.Lists/

:0 E
* ^List-Id:.*dev-[0-9]+
{
    :0 c
    ! bob@example.net

    :0 B
    * unsubscribe
    /dev/null
}
""").out, """\
# Translated from rc.
require ["fileinto", "regex", "copy", "body"];

# Lock files need no counterpart: every mailbox is locked while it is written.

# My rules
# MAILDIR=$HOME/Maildir
# DEFAULT=$MAILDIR/
# Needs no counterpart: LOGFILE=log

# lists
if allof (header :contains ["To", "Cc"] ["one@example.org", "two@example.org"],
          not exists "X-Loop") {
    fileinto "Lists";
    stop;
}

elsif header :regex "List-Id" "dev-[0-9]+" {
    redirect :copy "bob@example.net";

    if body :raw :contains "unsubscribe" {
        discard;
        stop;
    }
}
""")


def test_formail_idioms_need_no_formail():
    script = translated(':0 Wh: lock\n| formail -D 8192 cache\n:0 fhw\n| formail -I "X-A: b"\n').out
    has(script, 'if duplicate {\n    discard;\n    stop;\n}\ndeleteheader "X-A";\naddheader :last "X-A" "b";\n')


def test_translating_runs_nothing():
    has(translated("A=`touch ran`\n:0\n* ? touch ran\n| touch ran\n").out, "touch")


def test_message_text_reaches_a_shell_only_through_the_environment():
    script = translated(':0\n* ^Subject: \\/.*\n| echo "${MATCH}" >>seen\n').out
    has(script, r'sh" ["-c", "echo \"${MATCH-}\" >>seen"]')
    has(script, 'export ["MATCH", "PATH"];')


REFUSED = [
    ("TRAP=x", 1, "TRAP"), ("\nEXITCODE=67", 2, "EXITCODE"), ("HOST=elsewhere", 1, "HOST"), ("A=$$", 1, "$$"), ("A=$2", 1, "only $1"),
    ("A=$LASTFOLDER", 1, "LASTFOLDER"), ("A=${B%x}", 1, "substitution"), ("A=`x`\nB=${A-y}", 2, "unset variable"), ("A='open", 1, "quote"),
    ("a=`x`\nA=`y`", 1, "cannot tell"), ("* ^Subject", 1, "neither"), ("what?", 1, "neither"), ("}", 1, "closes nothing"), ("\0", 1, "not a text file"),
    (":0\n{\n", 2, "no closing"), (":0", 1, "no action"), (":1\nx\nbox", 1, '":0"'), (":0 z\nbox", 1, "unknown flag"),
    ("MAILDIR=~/Mail", 1, "write $HOME"), ("DEFAULT=`x`\nMAILDIR=a", 2, "set MAILDIR first"), (":0\n* 1^0 a\n* $ `x`\nbox", 3, "weighted"),
    (":0\n! a;b", 2, "shell would misread"), ("HOST=`x`", 1, "HOST"), (":0\n| absent $=", 2, "$="), ("A=" + "x" * 999 + "\nA=$A$A" * 7, 8, "64 KiB"),
    (":0\nmh/.", 2, "MH"), (":0\ndirectory", 2, "plain directory"), (":0 h\nbox", 2, "whole message"), (":0\none two", 2, "several folders"), (":0\n$UNSET", 2, "empty"),
    (":0 b\n! a@b.c", 2, "whole message"), (":0\n!", 2, "no address"), (":0\n! -f `x` a@b.c", 2, "option of sendmail"), (":0\n|", 2, "without a program"),
    (":0 c\nbox\n:0 e\nother", 3, "flag e"), (":0\n* > many\nbox", 2, "plain number"), (":0\n* 1^.5 > 9\nbox", 2, "whole exponent"),
    (":0\n* 1^1 ! ? x\nbox", 2, "exit status"), (":0\n* 1^1 a\\/b\nbox", 2, "counted"), (":0\n* \\/\\/.*\n* $ ? x $MATCH\nbox", 3, "part of a command"),
    (':0\n* ()\\/.*\n| sh -c "echo $MATCH"', 3, "shell command"), ("SHELL=/bin/csh\n:0\n| a >b", 3, "SHELL must be"),
    (":0 c\n{\n:0 f\n| x\n}", 1, "copied block"), ("INCLUDERC=`x`", 1, "not known"), ("INCLUDERC=rc", 1, "includes itself"),
    (":0\n* a\n{ DEFAULT=/dev/null }", 3, "DEFAULT"), (":0\n* a\n{\n" * 70 + "}\n" * 70, 195, "nest too deeply"),
]


def check_refusal(rc, line, reason):
    result = translated(rc + "\n", status=1)
    assert any(f"rc:{line}: error: " in text and reason in text for text in result.err.splitlines()), result.err
    has(result.out, "# NOT TRANSLATED")


def cases():
    return [(f"refuses {rc[:40]!r}", partial(check_refusal, rc, *rest)) for rc, *rest in REFUSED]


def test_a_refused_condition_never_matches():
    for condition in ("! > many", "$ $$", "! $ x$?"):
        has(translated(f":0\n* {condition}\n/dev/null\n", status=1).out, "if false {")


def test_a_flag_cannot_reach_across_files():
    home = Home()
    home.write("other", ":0 A\n* a\nbox\n")
    report = home.run("--from-procmail", home.write("rc", ":0 c\nbox\nINCLUDERC=other\n:0 E\nbox\n"), status=1).err
    same([line.split(": error")[0].rpartition("/")[2] for line in report.splitlines()], ["other:1", "rc:4"])


def test_a_missing_include_is_a_warning():
    has(translated("INCLUDERC=absent\n").err, "rc:1: warning: cannot use")


def test_an_rc_file_that_is_not_whole_delivers_to_its_default_with_a_notice():
    home = Home()
    home.write(".procmailrc", "DEFAULT=$HOME/box\n:0\n* ^Subject:.*Hello\n/dev/null\nTRAP=x\n")
    home.deliver("--procmailrc", "~/.procmailrc")
    box = mailbox.mbox(home.path / "box")
    same((box.get_bytes(0), home.maildir.exists()), (STORED, False))
    has(box[1].get_payload(), ".procmailrc:5: error: TRAP")
    has(home.run("--check", "--procmailrc", ".procmailrc", status=1).err, "TRAP")


def test_an_rc_file_that_cannot_be_trusted_is_not_used():
    home = Home()
    home.deliver("--procmailrc", home.write("rc", ":0\n/dev/null\n", 0o666))
    has(home.notices()[0], "anyone may write")
    same(home.folders(), ["INBOX"])


def test_a_missing_rc_file_means_no_rules():
    home = Home()
    home.deliver("--procmailrc", "~/.procmailrc")
    same((home.folders(), home.notices()), (["INBOX"], []))
    home.run("--from-procmail", "absent", status=1)


def test_an_rc_file_may_have_crlf_line_ends_and_be_traced():
    home = Home()
    home.write("rc", "\ufeff:0\r\n* 1^1 ^Subject: \\\r\n  Hello\r\nMaildir/.A/\r\n")
    has(home.run("--trace", "--procmailrc", "rc").out, 'score "1"')
    home.deliver("--procmailrc", "rc", mail=MAIL.replace(b"\n", b"\r\n"))
    same(home.folders(), ["A"])
