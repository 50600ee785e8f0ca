"""Scripts that run programs stay confined, and the launcher runs only what they name."""
from functools import partial
from types import SimpleNamespace

from cli.test_sandbox import JAPANESE, LANDLOCK, REFUSED, intrude, need_landlock, prepared
from support.home import MAIL, SENDER, USER, has, same

REQUIRE = 'require ["vnd.dovecot.filter", "vnd.dovecot.execute"];'
FORBIDDEN = "Operation not permitted"
RECORD = 'printf "%s|" "$@" >>arguments; echo "$SENDER $RECIPIENT $ORIG_RECIPIENT" >envelope'


def with_program(script, commands=RECORD, settings="", rc=None):
    home = prepared(script, settings, rc)
    home.write(".sieve", REQUIRE.encode() + home.read(".sieve"))
    home.add_program("p", commands)
    return home


def assert_confined(home):
    assert "note" not in home.run("--check", *home.arguments).out
    same(intrude(home), REFUSED)
    same(home.notices(), [])


def assert_unconfined(home, why):
    note = home.run("--check").out
    has(note, "note: deliveries are not confined, since ")
    has(note, why)
    same(intrude(home), "done")


CONFINED = {
    "pipe": 'pipe "p";',
    "filter": 'filter "p" "-x";',
    "execute without input": 'execute "p";',
    "a variable as an argument": 'pipe "p" ["${seen}", "a${seen}b"];',
    "a variable after the text of sh -c": (
        'pipe "sh" ["-c", "echo $1 >arguments", "sh", "${seen}"];'
    ),
    "a variable after an interpreter's script": (
        'pipe "sh" [".config/sieve-deliver/bin/p", "${seen}"];'
    ),
    "a constant script of sed": 'pipe "sed" ["-n", "w arguments"];',
}


def check_confined(script):
    home = with_program(script)
    assert_confined(home)
    assert (home.path / "arguments").exists(), home.log()


def check_other_script(script, settings):
    home = with_program(script + 'pipe "p" "main";', settings=settings)
    home.write("sieve/more.sieve", REQUIRE + 'execute "p" "more";')
    assert_confined(home)
    same(sorted(home.read("arguments").split(b"|")), [b"", b"main", b"more"])


OTHER_SCRIPTS = {
    "an included script": ('include "more";', ""),
    "script_before": ("", "script_before = ~/sieve/more.sieve"),
}


def test_a_program_of_script_after_runs_confined():
    home = with_program("", settings="script_after = ~/after.sieve")
    home.write("after.sieve", REQUIRE + 'execute "p" "after";')
    assert_confined(home)
    same(home.read("arguments"), b"after|")


def test_export_without_a_program_stays_confined():
    assert_confined(with_program('export "seen";'))


VARIABLE, INPUT, WRITES = "a variable can choose", "can run its input", "they may write to"
UNCONFINED = {
    "a variable in the text of sh -c": ('pipe "sh" ["-c", "true ${seen}"];', VARIABLE),
    "a variable among a shell's options": ('pipe "sh" ["-${none}e", "-c", "true"];', VARIABLE),
    "a variable as an interpreter's script": ('pipe :try "python3.99" "${seen}";', VARIABLE),
    "a variable after an interpreter's option": ('pipe "awk" ["-F:", "${seen}"];', VARIABLE),
    "a variable in any argument of sed": ('pipe "sed" ["p", "${seen}"];', VARIABLE),
    "a shell without arguments": ('execute :input "true" "sh";', INPUT),
    "a shell with -s": ('execute :input "true" "sh" ["-s", "a"];', INPUT),
    "a shell on /dev/stdin": ('execute :input "true" "sh" "/dev/stdin";', INPUT),
    "a program that runs others": ('execute "xargs" "true";', "runs other commands"),
    "export before a program": ('export "seen"; pipe "p";', "the environment"),
    "export after a program": ('pipe "p"; export "seen";', "the environment"),
    "chdir": ('chdir "Mail"; pipe "p";', "start in a directory"),
    "a script in a writable place": ('filepath "Mail/box"; execute "sh" "Mail/script";', WRITES),
    "a writable home": ('filepath "~/box"; pipe "p";', WRITES),
}


def check_unconfined(script, why):
    assert_unconfined(with_program(script), why)


def test_a_missing_directory_of_program_path_must_not_be_makeable():
    home = with_program('pipe "cat";', settings="program_path = /bin: Maildir/bin")
    assert_unconfined(home, WRITES)


def linked(script, target):
    home = with_program(script)
    (home.path / ".config/sieve-deliver/bin/q").symlink_to(target)
    return home


def test_a_program_must_not_be_a_link_into_a_writable_place():
    home = linked('pipe "q";', "../../../Maildir/q")
    home.write("Maildir/q", "#!/bin/sh\n", 0o755)
    assert_unconfined(home, WRITES)


def test_no_link_on_the_way_to_a_program_may_be_replaceable():
    home = linked('pipe "q";', "../../../Maildir/tools/p")
    (home.maildir / "tools").symlink_to("../.config/sieve-deliver/bin")
    assert_unconfined(home, WRITES)


def test_a_shell_is_known_behind_a_link():
    assert_unconfined(linked('pipe "q" ["-c", "true ${seen}"];', "/bin/sh"), VARIABLE)


def test_a_link_that_loops_is_a_missing_program():
    assert_confined(linked('pipe :try "q";', "q"))


UNREACHED = 'if false { execute "p" ["constant", "<${a}-${b}>"]; }'
FORGED = {
    "a site that does not exist": "run|1||||<a-b>|",
    "a name for a number": "run|p||||<a-b>|",
    "a further argument": "run|0||||<a-b>|more|",
    "a missing argument": "run|0||||",
    "another start of an argument": "run|0||||a-b>|",
    "another middle of an argument": "run|0||||<ab>|",
    "another end of an argument": "run|0||||<a-b|",
    "too few words": "run|0|",
    "mail from rules that send none": "send||bob@example.net|",
}


def check_forged(request):
    home = with_program(UNREACHED)
    same(intrude(home, "request", request), FORBIDDEN)
    same((home.path / "arguments").exists(), False)


def test_a_request_fills_in_only_the_variables():
    home = with_program(UNREACHED)
    same(intrude(home, "request", "run|0||||<a-b>|"), "done")
    same(home.read("arguments"), b"constant|<a-b>|")


def test_a_request_cannot_change_the_envelope_that_the_server_gave():
    home = with_program(UNREACHED)
    intrude(home, "request", "run|0|=x@example.net|=y@example.net|=z@example.net|<a-b>|")
    same(home.read("envelope").decode().split(), [SENDER, USER, USER])


def test_a_script_with_errors_lends_no_program():
    home = with_program("", settings="script_after = ~/after.sieve")
    home.write("after.sieve", REQUIRE + 'execute "p"; wrong;')
    same(intrude(home, "request", "run|0||||"), FORBIDDEN)


STATE = (
    "{ env | sort; pwd; umask; ulimit -a; readlink /proc/$$/fd/0 | grep null; "
    'grep -E "^(SigBlk|NoNewPrivs)" /proc/self/status; } >seen'
)
LONG = 'set "v" "0123456789abcdef";' + 'set "v" "${v}${v}";' * 12
NO_ENVELOPE = {"SENDER": None, "RECIPIENT": None}
FIELDS = (
    b"Return-Path: <a&b@example.org>\nX-Original-To: o&p@example.com\n"
    b"Delivered-To: m&e@example.com\n"
)


def long_arguments(count):
    return LONG + 'execute "p" [' + ", ".join(['"${v}"'] * count) + "];"


# The script, the program's commands, and how the delivery is started.
SAME = {
    "the state of the process": ('execute "p";', STATE, {}),
    "the null sender": ('execute "p";', STATE, {"env": {"SENDER": ""}}),
    "no envelope": ('execute "p";', STATE, {"env": NO_ENVELOPE}),
    "an envelope from the message": (
        'pipe "p";',
        STATE,
        {"env": NO_ENVELOPE, "mail": FIELDS + MAIL},
    ),
    "an envelope that the message repairs": (
        'pipe "p";',
        STATE,
        {
            "env": {
                "SENDER": "a_b@example.org",
                "RECIPIENT": "m_e@example.com",
                "ORIGINAL_RECIPIENT": "o_p@example.com",
            },
            "mail": FIELDS + MAIL,
        },
    ),
    "empty arguments": ('pipe "p" ["", "${none}", "${a}${b}"];', 'printf "%s|" "$@" >seen', {}),
    "a megabyte of arguments": (long_arguments(16), 'echo "$@" | cksum >seen', {}),
    "more arguments than exec takes": (long_arguments(110) + 'pipe "p";', "echo $# >>seen", {}),
    "more arguments than a request holds": (
        long_arguments(140) + 'pipe "p";',
        "echo $# >>seen",
        {},
    ),
    "a feed": ('pipe :feed "body" "p";', "cat >seen", {}),
    "a complaint": ('pipe "p";', "echo bad | tee seen >&2; exit 3", {}),
    "a signal": ('pipe "p";', "touch seen; kill -9 $$", {}),
    "a timeout": ('filter "p";', "trap 'touch seen' TERM; sleep 30 & wait", {}),
}


def check_same(script, commands, options):
    def deliver(sandbox):
        home = with_program(script, commands, f"sandbox = {sandbox}\nprogram_timeout = 2")
        status = home.deliver(**{"mail": JAPANESE, "status": None, **options}).returncode
        log = home.log().partition("size=")[2] or home.log()[25:]
        return SimpleNamespace(
            status=status,
            folders=home.folders(),
            seen=home.read("seen").decode().replace(str(home.path), "~"),
            log=log.replace(str(home.path), "~"),
        )

    confined, unconfined = deliver("yes"), deliver("no")
    same(confined.status, unconfined.status)
    same(confined.folders, unconfined.folders)
    same(confined.seen, unconfined.seen)
    same(confined.log, unconfined.log)


def cases():
    if LANDLOCK < 2:
        return [("confinement", need_landlock)]
    return (
        [(f"confined: {name}", partial(check_confined, case)) for name, case in CONFINED.items()]
        + [
            (f"confined: {name}", partial(check_other_script, *case))
            for name, case in OTHER_SCRIPTS.items()
        ]
        + [
            (f"unconfined: {name}", partial(check_unconfined, *case))
            for name, case in UNCONFINED.items()
        ]
        + [(f"refused: {name}", partial(check_forged, request)) for name, request in FORGED.items()]
        + [
            (f"as without the sandbox: {name}", partial(check_same, *case))
            for name, case in SAME.items()
        ]
    )
