"""--from-procmail. What translations do is compared with procmail in tests/peers/."""
from functools import partial

from support.home import Home, has, same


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
    same(
        translated(
            r"""# My rules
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
"""
        ).out,
        """\
# Translated from rc.
require ["fileinto", "regex", "copy", "body"];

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
""",
    )


def test_formail_idioms_need_no_formail():
    script = translated(':0 Wh: lock\n| formail -D 8192 cache\n:0 fhw\n| formail -I "X-A: b"\n').out
    has(
        script,
        'if duplicate :handle "cache" {\n    discard;\n    stop;\n}\ndeleteheader "X-A";\n'
        'addheader :last "X-A" "b";\n',
    )


def test_translating_runs_nothing():
    has(translated("A=`touch ran`\n:0\n* ? touch ran\n| touch ran\n").out, "touch")


def test_message_text_reaches_a_shell_only_through_the_environment():
    script = translated(':0\n* ^Subject: \\/.*\n| echo "${MATCH}" >>seen\n').out
    has(script, r'sh" ["-c", "echo \"${MATCH-}\" >>seen"]')
    has(script, 'export ["MATCH"];')


REFUSED = [
    ("TRAP=x", 1, "TRAP"),
    ("\nEXITCODE=67", 2, "EXITCODE"),
    ("HOST=elsewhere", 1, "HOST"),
    ("A=$$", 1, "$$"),
    ("A=$2", 1, "only $1"),
    ("A=$LASTFOLDER", 1, "LASTFOLDER"),
    ("A=${B%x}", 1, "substitution"),
    ("A=`x`\nB=${A-y}", 2, "unset variable"),
    ("A='open", 1, "quote"),
    ("\0", 1, "not a text file"),
    (":0\n{\n", 2, "no closing"),
    (":0", 1, "no action"),
    (":0\n:0\nbox", 2, "no action"),
    (":0 z\nbox", 1, "unknown flag"),
    ("MAILDIR=~/Mail", 1, "write $HOME"),
    ("DEFAULT=`x`\nMAILDIR=a", 2, "set MAILDIR first"),
    (":0\n* 1^0 a\n* $ `x`\nbox", 3, "weighted"),
    (":0\n! a;b", 2, "shell would misread"),
    ("HOST=`x`", 1, "HOST"),
    (":0\n| absent $=", 2, "$="),
    ("A=" + "x" * 999 + "\nA=$A$A" * 7, 8, "64 KiB"),
    (":0\nmh/.", 2, "MH"),
    (":0\ndirectory", 2, "plain directory"),
    (":0 h\nbox", 2, "whole message"),
    (":0\none two", 2, "several folders"),
    (":0\n$UNSET", 2, "empty"),
    (":0 b\n! a@b.c", 2, "whole message"),
    (":0\n!", 2, "no address"),
    (":0\n! -f `x` a@b.c", 2, "option of sendmail"),
    (":0\n|", 2, "without a program"),
    (":0 c\nbox\n:0 e\nother", 3, "flag e"),
    (":0\n* > many\nbox", 2, "plain number"),
    (":0\n* 1^.5 > 9\nbox", 2, "whole exponent"),
    (":0\n* 1^1 ! ? x\nbox", 2, "exit status"),
    (":0\n* 1^1 a\\/b\nbox", 2, "counted"),
    (":0\n* \\/\\/.*\n* $ ? x $MATCH\nbox", 3, "part of a command"),
    (':0\n* ()\\/.*\n| sh -c "echo $MATCH"', 3, "shell command"),
    ("SHELL=/bin/csh\n:0\n| a >b", 3, "SHELL must be"),
    (":0 c\n{\n:0 f\n| x\n}", 1, "copied block"),
    ("INCLUDERC=`x`", 1, "not known"),
    ("INCLUDERC=rc", 1, "includes itself"),
    ('SENDMAILFLAGS="-f $1"\n:0\n! a@b.c', 3, "option of sendmail"),
    ("SENDMAIL=`x`\n:0\n! a@b.c", 3, "option of sendmail"),
    (":0\n| $SENDMAIL -oi $1", 2, "option of sendmail"),
    (':0\n| sendmail "$1"', 2, "option of sendmail"),
    (":0\n| sendmail -f $1 a@b.c", 2, "option of sendmail"),
    (":0\n| $SENDMAIL `x`", 2, "option of sendmail"),
    (":0\n* ? sendmail -bv $1\nbox", 2, "option of sendmail"),
    ("A=`sendmail -bv $1`", 1, "option of sendmail"),
    (":0\n| $1 a", 2, "choose the program"),
    (":0\n| `x` a", 2, "choose the program"),
    ("TIMEOUT=1\n:0 w\n| sleep 3", 1, "TIMEOUT"),
    (":0\n* a\n{ DEFAULT }", 3, "DEFAULT"),
    (":0\n* a\n{\n" * 70 + "}\n" * 70, 194, "nest too deeply"),
]


def check_refusal(rc, line, reason):
    result = translated(rc + "\n", status=1)
    assert any(
        f"rc:{line}: error: " in text and reason in text for text in result.err.splitlines()
    ), result.err
    has(result.out, "# NOT TRANSLATED")


def check_never_matches(condition):
    has(translated(f":0\n* {condition}\n/dev/null\n", status=1).out, "if false {")


def test_a_flag_cannot_reach_across_files():
    home = Home()
    home.write("other", ":0 A\n* a\nbox\n")
    report = home.run(
        "--from-procmail", home.write("rc", ":0 c\nbox\nINCLUDERC=other\n:0 E\nbox\n"), status=1
    ).err
    same(
        [line.split(": error")[0].rpartition("/")[2] for line in report.splitlines()],
        ["other:1", "rc:4"],
    )


def test_a_missing_include_is_a_warning():
    has(translated("INCLUDERC=absent\n").err, "rc:1: warning: cannot use")


def test_a_missing_rc_file_is_an_error():
    Home().run("--from-procmail", "absent", status=1)


def test_what_procmail_skips_is_a_warning():
    has(translated(":0\nbox\nsecond/action\n").err, 'rc:3: warning: procmail skips "second/action"')


STANDARD_FORMS = [
    (r"^From:.*ann@example\.org", 'address :contains "From" "ann@example.org"'),
    (
        r"^From:.*(ann|bob)@example.org",
        'address :contains "From" ["ann@example.org", "bob@example.org"]',
    ),
    (
        r"^TO_dev@lists\.example\.org",
        'address :is ["To", "Cc", "Bcc", "Resent-To", "Resent-Cc"] "dev@lists.example.org"',
    ),
    (r"^X-Spam-Status: Yes", 'header :matches "X-Spam-Status" "Yes*"'),
    (r"^X-Spam-Flag: *YES$", 'header :is "X-Spam-Flag" "YES"'),
    (r"^Subject:.*\[(dev|ops)\]", 'header :contains "Subject" ["[dev]", "[ops]"]'),
    (r"^Subject:.*order [0-9]+ {new}", r'header :regex "Subject" "order [0-9]+ \\{new\\}"'),
    (
        r"^(Precedence:.*bulk|List-Id:)",
        'anyof (header :contains "Precedence" "bulk",\n          exists "List-Id")',
    ),
    (r"^List-Id:.*<\/[^.>]+", 'header :regex "List-Id" "<([^.>]+)" {\n    set "MATCH" "${1}";'),
    ("> 100000", "size :over 100000"),
    ("1^0 ^A:\n* 1^0 ^B:", 'anyof (exists "A",\n          exists "B")'),
]


def check_standard_form(condition, test):
    script = translated(f"MAILDIR=Maildir\n:0\n* {condition}\n.Sorted/\n").out
    has(script, f"if {test}")
    has(script, 'fileinto "Sorted";')
    assert "vnd." not in script, script


def test_a_difference_of_meaning_is_told_once():
    same(translated(":0\n* ^Subject:.*a\nx\n:0\n* ^Subject:.*b\ny\n").err.count("decoded"), 1)


def test_a_scanner_is_a_plain_filter():
    same(
        translated(":0 fw: lock\n* < 500000\n| absent-scanner -L\n").out.split("\n", 1)[1],
        'require ["vnd.dovecot.filter"];\n\nif size :under 500000 {\n'
        '    filter "absent-scanner" ["-L"];\n}\n',
    )


def test_a_portable_script_has_folders_and_names_what_it_leaves_out():
    home = Home()
    home.write(
        "rc",
        "MAILDIR=$HOME/Mail\n:0:\n* ^A:\nlists/dev\n:0\n* ^B:\n| gzip >>old.gz\n:0\n* 2^1 x\n"
        "/dev/null\n",
    )
    result = home.run("--from-procmail", "rc", "--portable", status=1)
    has(result.out, 'fileinto :create "lists.dev";')
    has(result.err, "rc:7: error: Dovecot has nothing for | gzip >>old.gz")
    has(result.out, "# NOT TRANSLATED (rc:9): Dovecot has nothing for 2^1 x\nif false {")
    assert "sieve-deliver" not in result.out


def test_portable_needs_a_translation():
    home = Home()
    home.run("--portable", "--check", status=64)


def cases():
    for rc, line, reason in REFUSED:
        yield f"refuses {rc[:40]!r}", partial(check_refusal, rc, line, reason)
    for condition, test in STANDARD_FORMS:
        yield f"standard form of {condition!r}", partial(check_standard_form, condition, test)
    for condition in ("! > many", "$ $$", "! $ x$?"):
        yield f"the refused condition {condition!r} never matches", partial(
            check_never_matches, condition
        )
