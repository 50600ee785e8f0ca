"""What --from-procmail writes and leaves out, and how the script then delivers."""

import json
import re
from functools import partial

from support.home import MAIL, Home, has, same

IN_MAILDIR = "MAILDIR=$HOME/Maildir\n"


def translate(rc, *options, status=0, home=None):
    """Installs the translation, and returns its statements on one line."""
    home = home or new_home()
    script = home.run("--from-procmail", home.write("rc", rc), *options, status=status).out
    home.run("--check", home.write(".sieve", script))
    return " ".join(re.sub(r"(?m)^ *#.*|^require [^;]*;", "", script).split())


def new_home():
    home = Home(settings="inbox = ~/Maildir/")
    home.make_folder()
    home.write("bin/mine", '#!/bin/sh\necho "$box $BOX ${PWD##*/}" >"$HOME/seen"\n', 0o755)
    return home


def test_nothing_is_discarded_after_a_refusal():
    same(translate("EXITCODE=75\nHOST\n", status=1), "keep; stop;")


def test_a_discard_before_a_refusal_stays():
    script = translate(":0\n* ^A:\n/dev/null\nTRAP=x\n:0\n/dev/null\n", status=1)
    same(script, 'if exists "A" { discard; stop; } keep;')


def test_a_variable_tells_whether_the_message_has_passed_a_refusal():
    same(
        translate(":0\n* ^A:\n{ TRAP=x }\n:0\n/dev/null\n", status=1),
        'if exists "A" { set "rc_untranslated" "yes"; } '
        'if string :is "${rc_untranslated}" "yes" { keep; } else { discard; }',
    )


def test_a_command_with_a_refused_part_is_not_run():
    rc = ':0\n* ^Subject: \\/.*\n{ A=`sh -c "echo $MATCH"` }\n:0\n| mine $2\n'
    same(re.findall("echo|mine", translate(rc, status=1)), [])


CHAINS = {
    ":0 c\n* ^A:\n.a/\n:0 A\n* ^B:\n.b/": 'if exists "A" { fileinto :copy "a"; '
    'if exists "B" { fileinto "b"; stop; } }',
    ":0 c\n* ^A:\n.a/\n:0 a\n.b/\n:0 E\n.c/": 'if exists "A" { fileinto :copy "a"; '
    'fileinto "b"; stop; } else { fileinto "c"; stop; }',
    ":0\n* ^A:\n.a/\nB=b\n:0 E\n.$B/": 'if exists "A" { fileinto "a"; stop; } '
    'else { fileinto "b"; stop; }',
    ":0 Wc\n| absent\n:0 a\n.a/": 'if execute :pipe "absent" { fileinto "a"; stop; }',
    ":0 fw\n| absent\n:0 e\n.a/": 'if not filter "absent" { fileinto "a"; stop; }',
    ":0 w\n* ^A:\n| absent\n:0 e\n.a/": 'if exists "A" { if execute :pipe "absent" '
    '{ discard; stop; } fileinto "a"; stop; }',
}


def check_chain(rc, script):
    same(translate(f"{IN_MAILDIR}{rc}\n"), script)


def test_an_overwritten_value_is_not_set():
    script = translate(IN_MAILDIR + "B=a\nB=b\n:0\n* ^A:\n{ B=c }\n:0 c\n.$B/\nB=d\n")
    same(re.findall(r'set "B" "(.)"', script), ["b", "c"])


def test_a_tool_gets_no_variables_and_no_directory():
    script = translate(IN_MAILDIR + "A=b\n:0 fw\n| formail -i 'X: y' | tr a b\n")
    same(re.findall("set |export|chdir", script), [])


def test_a_tool_gets_the_directory_for_a_relative_name():
    has(translate(IN_MAILDIR + ":0\n| cat >>all\n"), 'chdir "~/Maildir";')


def test_a_tool_gets_the_variables_that_tools_read():
    has(translate("A=b\nTZ=UTC\nNOW=`date`\n"), 'export ["TZ"];')


def test_a_tool_does_not_get_the_path_of_an_earlier_program():
    home = new_home()
    translate("PATH=$HOME/bin\n:0 c\n| mine\nPATH=/usr/bin\n:0\n| cat >>all\n", home=home)
    home.deliver()
    has(home.read("all"), b"A short text.")


def test_a_script_of_the_user_gets_the_directory_without_any_variable():
    home = new_home()
    home.add_program("note", 'pwd >"$HOME/seen"')
    translate(IN_MAILDIR + ":0\n| $HOME/.config/sieve-deliver/bin/note\n", home=home)
    home.deliver()
    same(home.read("seen"), bytes(home.maildir) + b"\n")


def test_variables_that_differ_in_case_reach_a_script_under_their_own_names():
    home = new_home()
    translate(IN_MAILDIR + "box=`echo lower`\nBOX=upper\n:0\n| mine\n", home=home)
    home.deliver()
    same(home.read("seen"), b"lower upper Maildir\n")


TWO_INBOXES = "DEFAULT=a/\n:0\n* ^A:\n/dev/null\nDEFAULT=%s\n"


def test_an_inbox_that_no_mail_reaches_is_not_set():
    same(re.findall('setinbox "(.*?)"', translate(TWO_INBOXES % "b/")), ["~/b/"])


def test_the_inbox_of_the_settings_is_not_set():
    assert "setinbox" not in translate(TWO_INBOXES % "Maildir/")


def test_the_inbox_cannot_be_the_null_device():
    home = Home('require "vnd.sieve-deliver.procmail"; setinbox "/dev/null";')
    home.deliver()
    same(home.folders(), ["INBOX"])


def check_folder_name(directory, options):
    home = new_home()
    translate(f"{IN_MAILDIR}:0\n'{directory}/'\n", *options, home=home)
    home.deliver()
    same([message.path.parents[1].name for message in home.files()], [directory])


def test_a_name_that_is_not_in_utf7_is_taken_as_it_stands():
    has(translate(":0\n'Q&A-list'\n", "--portable"), '"Q&A-list"')


PORTABLE_FORMS = {
    ":0 c\n* ^A:\n{\n:0 c\na\n:0\n! b@example.org\n}": 'if exists "A" { '
    'fileinto :copy :create "a"; redirect :copy "b@example.org"; }',
    ":0\n* ^A:\n* 1^0 ^B:\n* 2^1 ^C:\na": 'if allof (exists "A", anyof (exists "B", exists "C")) '
    '{ fileinto :create "a"; stop; }',
    ':0 fhw\n| formail -A "X-A: <a@b>; [c]"': 'addheader :last "X-A" "<a@b>; [c]";',
    ":0 f\n| sed 's/a*/b/'": 'filter "sed" ["s/a*/b/"];',
    ":0 c\na\nDEFAULT=b": 'fileinto :copy :create "a"; fileinto :create "b";',
    ":0\n* ^A:\n{ DEFAULT=b }": 'if exists "A" { set "rc_default" "b"; } '
    'if not string :is "${rc_default}" "" { fileinto :create "${rc_default}"; }',
}


def check_portable_form(rc, script):
    same(translate(rc + "\n", "--portable"), script)


def check_audit(flags, follower):
    """Mail whose place depends on a program is unknown, or the same on both sides."""
    home = new_home()
    home.write("Maildir/cur/1:2,", MAIL)
    translate(f"{IN_MAILDIR}:0 {flags}\n* ^Subject:\n| cat\n:0 {follower}\n.B/\n", home=home)
    lines = home.run("--audit", "--against", "rc", "--json").out.splitlines()
    assert {json.loads(line)["type"] for line in lines} <= {"unknown"}, lines


def cases():
    names = [".Entw&APw-rfe", ".R&-D", ".&2D3c5w-.a"]
    audits = [
        (flags, follower)
        for flags in ("w", "W", "wc", "Wc", "fw", "c", ":", "c:")
        for follower in " ae"
    ]
    return (
        [(f"chain {rc!r}", partial(check_chain, rc, script)) for rc, script in CHAINS.items()]
        + [
            (f"folder {name} {options}", partial(check_folder_name, name, options))
            for name in names
            for options in ([], ["--portable"])
        ]
        + [
            (f"portable form of {rc!r}", partial(check_portable_form, rc, script))
            for rc, script in PORTABLE_FORMS.items()
        ]
        + [(f"audit of flags {pair}", partial(check_audit, *pair)) for pair in audits]
    )


def test_a_program_that_the_script_runs_through_a_shell_is_no_difference():
    home = new_home()
    home.write("Maildir/cur/1:2,", MAIL)
    home.write("bin/mine", "#!/bin/sh\n", 0o755)
    translate(f"{IN_MAILDIR}:0\n| mine\n", home=home)
    same(home.run("--audit", "--against", "rc", "--json").out, "")
