"""With script_paths = home, one user's rules cannot reach another's files."""
from functools import partial

from support.home import Home, has, same

REQUIRE = (
    'require ["variables", "extlists", "include", "fileinto", "foreverypart", "vnd.dovecot.pipe", '
    '"vnd.sieve-deliver.procmail", "vnd.sieve-deliver.savepart"];\n'
)
# OTHER stands for the other home's path, and NAME for its last part. ~/door is a link to it.
SCRIPTS = [
    'filepath "OTHER/Maildir/";',
    'filepath "../NAME/box";',
    'filepath "~/door/box";',
    'filepath "~/dangling";',
    'filepath "~/trap/";',
    'filepath "~/missing/../../NAME/box";',
    'set "p" "OTHER"; filepath "${p}/box";',
    'setinbox "OTHER/Maildir/";',
    'setinbox "door/box";',
    'chdir "OTHER"; filepath "box";',
    'chdir "door"; filepath "box";',
    'foreverypart { savepart "OTHER"; }',
    'foreverypart { savepart "door/in"; }',
    'if address :list "from" "file:OTHER/friends" { fileinto "Known"; }',
    'if address :list "from" "file:~/door/friends" { fileinto "Known"; }',
]
RC_FILES = [
    ":0\nOTHER/Maildir/\n",
    ":0\ndoor/box\n",
    "MAILDIR=OTHER\n:0\nbox\n",
    "DEFAULT=OTHER/box\n",
    "LOGFILE=OTHER/log\nLOG=x\n",
    "INCLUDERC=OTHER/rc\n",
    "SWITCHRC=door/rc\n",
    "LOCKFILE=OTHER/friends\nLOCKTIMEOUT=1\n",
    ":0:OTHER/friends\nbox\n",
    "DEFAULT=/nowhere/x\nORGMAIL=OTHER/box\n",
    "MSGPREFIX=../door/x\n:0\nsent\n",
    "LOCKEXT=/../door/x\n:0:\nsent\n",
]
PROGRAMS = [
    'pipe "tee" ["OTHER/box"];',
    ":0\n| tee OTHER/box\n",
    "X=`touch OTHER/x`\n",
    ":0\n* ? touch OTHER/x\nbox\n",
    "SENDMAIL=/usr/bin/tee\n:0\n! OTHER/box\n",
]


def neighbours(rules):
    home, other = Home(settings="script_paths = home"), Home()
    other.make_folder()
    other.write("friends", "ann@example.org\n")
    other.write("rc", ":0\nMaildir/.Known/\n")
    (home.path / "door").symlink_to(other.path)
    (home.path / "dangling").symlink_to(other.path / "box")
    (home.path / "trap").mkdir()
    (home.path / "trap/new").symlink_to(other.maildir / "new")
    rules = rules.replace("OTHER", str(other.path)).replace("NAME", other.path.name)
    home.write(".sieve", REQUIRE + rules)
    return home, other, ["--procmailrc", home.write("rc", rules)] if rules.endswith("\n") else []


def check_refusal(rules, reason):
    for sandbox in ("auto", "no"):
        home, other, arguments = neighbours(rules)
        before = other.contents()
        home.run("-o", f"sandbox={sandbox}", *arguments)
        same(other.contents(), before)
        same(home.folders(), ["INBOX"])
        has(home.notices()[0], reason)


def cases():
    return [
        (rules.replace("\n", " "), partial(check_refusal, rules, "script_paths is home"))
        for rules in SCRIPTS + RC_FILES + PROGRAMS[1:]
    ] + [("a script's program", partial(check_refusal, PROGRAMS[0], 'no program "tee"'))]


def test_any_path_is_allowed_by_default():
    home, other, _ = neighbours(SCRIPTS[0])
    home.deliver("-o", "script_paths=any")
    same(home.folders(), [])
    same(other.folders(), ["INBOX"])


def test_check_points_at_the_path():
    has(
        neighbours(SCRIPTS[2])[0].run("--check", status=1).err,
        ".sieve:2:10: error: cannot use the path: it leads out of the home directory",
    )


def test_paths_and_links_inside_the_home_work():
    home = Home(
        REQUIRE + 'filepath "~/inner/"; filepath "a/../box"; filepath "/dev/null";',
        "script_paths = home",
    )
    (home.path / "a").mkdir()
    (home.path / "inner").symlink_to(home.make_folder(".A"))
    link = Home().path / "link"
    link.symlink_to(home.path)
    home.deliver(env={"HOME": str(link)})
    same(home.folders(), ["A"])
    same(home.notices(), [])
    has(home.read("box"), b"A short text")


def test_the_inbox_of_the_settings_may_lie_elsewhere():
    spool = Home()
    home = Home(settings=f"script_paths = home\ninbox = {spool.path}/me")
    home.deliver("--procmailrc", home.write("rc", ":0:\n$DEFAULT\n"))
    same(spool.read("me").count(b"\nSubject: "), 1)


def test_an_rc_file_forwards_without_options_of_its_own():
    home = Home(settings="script_paths = home\nsandbox = auto")
    home.deliver(
        "--procmailrc", home.write("rc", "SENDMAILFLAGS=-C/tmp/x\n:0\n! -Cx bob@example.net\n")
    )
    same([sent.arguments for sent in home.sent()], [["-i", "--", "-Cx", "bob@example.net"]])


def with_note_program(commands):
    home = Home(
        REQUIRE + commands, "script_paths = home\nprogram_path = ~/.config/sieve-deliver/bin"
    )
    home.add_program("note", "cat > noted")
    return home


def test_programs_that_the_settings_name_still_run():
    home = with_note_program('pipe "note";')
    home.deliver()
    has(home.read("noted"), b"A short text")


def test_nothing_can_be_exported_to_a_program():
    home = with_note_program('set "LD_PRELOAD" "x"; export "LD_PRELOAD"; pipe "note";')
    has(home.run("--check", status=1).err, "script_paths is home")
