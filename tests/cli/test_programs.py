"""pipe, filter and execute."""
import fcntl

from support.home import MAIL, STORED, Home, has, same

REQUIRE = (
    'require ["vnd.dovecot.pipe", "vnd.dovecot.filter", "vnd.dovecot.execute", "copy", '
    '"variables", "fileinto", "body", "spamtest", "editheader", "foreverypart"];\n'
)
LARGE = MAIL + b"a line of text\n" * 200000


def ran(script, commands, settings="", **options):
    home = Home(REQUIRE + script, settings)
    home.add_program("p", commands)
    home.deliver(**options)
    return home


def test_a_pipe_gets_the_message_its_arguments_and_the_envelope():
    home = ran(
        'addheader "X" "1"; pipe "p" ["a b", "$(id)"]; deleteheader "X";',
        'cat >input; printf "%s|" "$@" "$SENDER" "$RECIPIENT" "$PWD" >seen; echo noise; '
        "echo noise >&2",
    )
    same(home.read("input"), b"X: 1\n" + MAIL)
    same(home.folders(), [])
    same(home.read("seen").decode(), f"a b|$(id)|ann@example.org|me@example.com|{home.path}|")


def test_a_pipe_with_copy_keeps_the_message():
    same(ran('pipe :copy "p";', "true").folders(), ["INBOX"])


def test_a_failed_pipe_loses_no_mail():
    home = ran('pipe "p";', "echo broken >&2; exit 1")
    same(home.folders(), ["INBOX"])
    has(home.log(), "cannot pipe to p: exit status 1: broken")


def test_a_temporary_failure_of_a_pipe_after_a_fileinto_keeps_the_message():
    same(ran('fileinto "A"; pipe "p";', "exit 75").folders(), ["A", "INBOX"])


def test_a_temporary_failure_of_a_lone_pipe_defers():
    same(ran('pipe "p";', "exit 75", status=75).folders(), [])


def test_a_lone_pipe_that_is_killed_defers():
    same(ran('pipe "p";', "kill -9 $$", status=75).folders(), [])


def test_a_failed_try_counts_as_never_given():
    same(ran('pipe :try "p";', "exit 1").folders(), ["INBOX"])
    same(ran('pipe :try "p"; fileinto "A";', "exit 1").folders(), ["A"])
    same(ran('pipe :try "absent"; fileinto "A";', "").folders(), ["A"])


def test_misuse_is_an_error():
    for script, cause in (
        ('pipe "absent";', "no program"),
        ('filter "absent";', "no program"),
        ('pipe "p"; pipe "p";', "already piped"),
        ('pipe "/bin/cat";', "not a program name"),
        ('execute "${a}";', "cannot hold variables"),
        ('execute :pipe :input "a" "p";', "cannot be combined"),
        ('foreverypart { filter "p"; }', "inside foreverypart"),
    ):
        home = ran(script + 'fileinto "A";', "touch ran")
        has(home.notices()[0], cause)
        same(home.folders(), ["INBOX"])
        same((home.path / "ran").exists(), False)


def test_an_empty_program_path_has_no_programs():
    has(ran('pipe "cat";', "", "program_path =").notices()[0], "no program")


def test_a_missing_program_in_a_test_is_no_error():
    same(ran('if anyof (filter "absent", execute "absent") { discard; }', "").notices(), [])


def test_tests_after_a_filter_see_the_new_message():
    script = (
        'fileinto "Before"; if body :contains "new" { stop; } '
        'if allof (filter "p", spamtest "10", body :contains "new", size :over 2M) { '
        'fileinto "After"; }'
    )
    home = ran(
        script,
        'echo "From x y"; echo "X-Spam-Status: Yes, score=20 required=5"; cat; echo new',
        "spam_scanner = spamassassin",
        mail=LARGE,
    )
    same(home.message("Before").data, STORED + LARGE[len(MAIL) :])
    same(
        home.message("After").data,
        b"Return-Path: <ann@example.org>\nX-Spam-Status: Yes, score=20 required=5\n"
        + LARGE
        + b"new\n",
    )


def test_a_filter_that_fails_changes_nothing():
    for commands in ("echo half; exit 1", "true", "echo 'From x y'", "yes", "echo half; sleep 60"):
        home = ran('if not filter "p" { fileinto "Same"; }', commands, "program_timeout = 1")
        same(home.message("Same").data, STORED)
        has(home.log(), "the filter p failed")


def test_a_program_that_does_not_read_causes_no_deadlock():
    same(ran('pipe "p";', "exit 0", mail=LARGE).folders(), [])


def test_a_program_that_floods_its_output_causes_no_deadlock():
    same(
        ran(
            'pipe "p";',
            "head -c 5000000 /dev/zero; head -c 5000000 /dev/zero >&2; cat >input",
            mail=LARGE,
        ).read("input"),
        LARGE,
    )


def test_a_program_may_leave_a_child_running():
    same(ran('pipe "p";', "sleep 5 &").folders(), [])


def test_a_program_past_its_time_is_killed_with_its_children():
    home = ran(
        'keep; pipe "p";',
        "exec >&- 2>&-; flock held sh -c 'sleep 20; touch survived' & wait",
        "program_timeout = 2",
    )
    has(home.log(), "did not finish in 2 seconds")
    with open(home.path / "held") as held:
        fcntl.flock(held, fcntl.LOCK_EX)  # free once every process of the group has gone
    assert not (home.path / "survived").exists()


def test_execute_passes_text_both_ways():
    same(
        ran('execute :input "abc" :output "o" "p"; fileinto "${o}";', "tr a-z A-Z").folders(),
        ["ABC"],
    )


def test_an_execute_that_fails_leaves_its_variable_alone():
    same(
        ran(
            'set "o" "old"; if not execute :pipe :output "o" "p" { fileinto "${o}"; }',
            "echo new; ! grep -q Hello",
        ).folders(),
        ["old"],
    )


def test_the_output_of_execute_is_cut_at_64_kib():
    same(
        ran(
            'execute :output "o" "p"; set :length "n" "${o}"; fileinto "${n}";',
            "cat; yes | head -c 999999",
        ).folders(),
        ["65536"],
    )


def test_a_program_that_is_killed_is_logged():
    has(ran('execute "p";', "kill -9 $$").log(), "p failed: it was killed by signal 9")


def test_a_program_that_has_gone_is_logged():
    home = ran('pipe "p"; execute "p";', 'rm "$0"')
    has(home.log(), "not on program_path")
    same(home.folders(), ["INBOX"])


def test_programs_start_with_default_signals():
    home = ran('pipe "p";', "grep SigIgn /proc/self/status >signals")
    same(int(home.read("signals").split()[1], 16) & 0x7FFFFFFF, 0)


def test_programs_start_with_no_stray_descriptors():
    home = ran('pipe "p";', "ls /proc/self/fd >descriptors")
    same(home.read("descriptors").split(), [b"0", b"1", b"2", b"3"])


def test_a_feed_gets_a_final_empty_line_only_if_it_lacks_one():
    script = (
        'require "vnd.sieve-deliver.procmail"; addheader :last "B" "c"; pipe :feed "message" "p";'
    )
    for body, added in (
        (b"", b""),
        (b"\n", b""),
        (b"x", b"\n"),
        (LARGE, b"\n"),
        (LARGE + b"\n", b""),
    ):
        same(
            ran(script, "cat >input", mail=b"A: b\n\n" + body).read("input"),
            b"A: b\nB: c\n\n" + body + added,
        )
