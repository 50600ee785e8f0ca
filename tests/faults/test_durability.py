"""The order of system calls, and what happens when a script runs away."""
import fcntl
import re
import subprocess
from concurrent.futures import ThreadPoolExecutor

from support.home import STORED, Home, Skip, has, homes_with, program, same
from support.stored import Store


def traced(home, *arguments, tracing=()):
    """The calls that matter to durability, with short paths."""
    if subprocess.run(
        ["strace", "-o", "/dev/null", "true"], capture_output=True, check=False
    ).returncode:
        raise Skip("processes cannot be traced here")
    (home.state / "refilter").mkdir(parents=True)
    home.run(
        *arguments,
        wrapper=[
            "strace",
            *tracing,
            "-y",
            "-o",
            "trace",
            "-e",
            "trace=fsync,syncfs,sync,link,linkat,mkdir,mkdirat,unlink,unlinkat,clone,clone3,"
            "vfork,rename,renameat,renameat2",
        ],
    )
    calls = []
    for name, arguments in re.findall(
        r"^(\w+?)(?:at2?|3)?\((.*)\) += \d+$", home.read("trace").decode(), re.M
    ):
        paths = re.findall(
            re.escape(str(home.path)) + r'/*([^">]*)', re.sub("AT_FDCWD<.*?>", "", arguments)
        )
        calls.append(
            " ".join(
                [name, re.sub(r"/\d+\.M.*", "/*", paths[-1].replace("//", "/")) if paths else ""]
            ).strip()
        )
    return calls


def test_the_file_is_synced_before_it_is_linked_and_each_directory_after():
    home = Home(
        'require "fileinto"; fileinto "A"; keep; redirect "bob@example.net";',
        "log = no\nsandbox = no",
    )  # so that we start sendmail ourselves
    home.make_folder()
    same(
        traced(home),
        [
            "fsync Maildir/tmp/*",
            "mkdir Maildir/.A",
            "fsync Maildir",
            "mkdir Maildir/.A/tmp",
            "fsync Maildir/.A",
            "mkdir Maildir/.A/cur",
            "fsync Maildir/.A",
            "mkdir Maildir/.A/new",
            "fsync Maildir/.A",
            "link Maildir/.A/new/*",
            "fsync Maildir/.A/new",
            "link Maildir/new/*",
            "fsync Maildir/new",
            "unlink Maildir/tmp/*",
            "clone",
            "unlink Maildir/tmp/*",
        ],
    )


def test_keywords_are_synced_before_the_message_that_uses_them():
    home = Home('require "imap4flags"; addflag "word";', "log = no")
    home.make_folder()
    calls = [call for call in traced(home) if "lock" not in call]
    same(
        calls[1:-1],
        [
            "fsync Maildir/dovecot-keywords.new",
            "rename Maildir/dovecot-keywords",
            "fsync Maildir",
            "link Maildir/cur/*",
            "fsync Maildir/cur",
        ],
    )


def test_a_new_mbox_and_its_directory_are_synced():
    home = Home('require "vnd.sieve-deliver.procmail"; filepath "box";', "log = no")
    home.make_folder()
    same(
        [call for call in traced(home) if "box.lock." not in call],
        ["link box.lock", "fsync", "fsync box", "unlink box.lock", "unlink Maildir/tmp/*"],
    )


def test_a_directory_that_is_closed_to_reading_is_synced_with_its_file_system():
    home = Home(settings="log = no", unprivileged=True)
    (home.make_folder() / "new").chmod(0o300)
    same(traced(home)[1:3], ["link Maildir/new/*", "syncfs Maildir/new/*"])


def test_a_refused_sync_of_a_directory_gives_way_to_that_of_its_file_system():
    home = Home(settings="log = no")
    home.make_folder()
    has(traced(home, tracing=["-e", "inject=fsync:error=EPERM:when=2"]), "syncfs Maildir/new")


def test_a_directory_without_fsync_is_synced_with_its_file_system():
    with homes_with(imitation="cifs"):
        home = Home(settings="log = no")
        home.make_folder()
        preload = home.environment.pop("LD_PRELOAD")
        has(traced(home, tracing=["-E", f"LD_PRELOAD={preload}"]), "syncfs Maildir/new")


def test_a_refilter_syncs_its_journal_first_and_an_existing_copy_before_it_unlinks():
    store = Store('fileinto "A";', "new/1", "new/2", ".A/new/2", settings="log = no")
    state = ".local/state/sieve-deliver/refilter"
    calls = traced(store, "--refilter", "INBOX", "--apply")
    same(calls[:3], [f"fsync {state}/journal-new", f"rename {state}/journal-1", f"fsync {state}"])
    same(
        calls[3:8],
        [
            "rename Maildir/.A/new/1",
            "fsync Maildir/.A/new",
            "fsync Maildir/.A/cur",
            "fsync Maildir/.A/new/2",
            "unlink Maildir/new/2",
        ],
    )
    has(calls[8:], "fsync Maildir/new")


def test_a_script_that_runs_out_of_processor_time_leaves_the_mail_in_the_inbox():
    mail = b"Content-Type: multipart/mixed; boundary=b\n\n" + b"--b\n\n.\n" * 9000 + b"x" * 9000000
    home = Home(
        'require ["foreverypart", "body", "fileinto", "variables"]; fileinto "A";\n'
        'foreverypart { if body :matches "*x?y${none}*" { stop; } }'
    )
    home.deliver(mail=mail)
    assert home.message().data.endswith(mail)
    for report in (home.log(), *home.notices()):
        has(report, ".sieve:2:")
        has(report, "more than 10 seconds of processor time")
    same(len(home.notices()), 1)


def test_the_deadline_of_a_delivery_kills_its_program_and_keeps_the_mail():
    for script in ('execute "p";', 'pipe "p";'):
        home = Home('require ["vnd.dovecot.execute", "vnd.dovecot.pipe"];' + script)
        commands = "sleep 0.1; kill -ALRM $PPID; sleep 5; touch survived"
        home.add_program("p", f"exec 9>held; flock 9; {commands}")
        home.deliver()
        same(home.message().data, STORED)
        has(home.log(), "took too long")
        with open(home.path / "held") as held:
            fcntl.flock(held, fcntl.LOCK_EX)  # The lock is free once the program has gone.
        assert not (home.path / "survived").exists()


def test_a_lock_that_is_never_released_defers_an_mbox_but_costs_a_maildir_only_its_keywords():
    """The three deliveries run together, because each waits for a long time."""
    scripts = ['require "vnd.sieve-deliver.procmail"; filepath "box";'] * 2 + [
        'require "imap4flags"; addflag "word";'
    ]
    by_fcntl, by_dotlock, by_dovecot = homes = [Home(script) for script in scripts]
    by_dotlock.write("box.lock", "0")
    by_dovecot.write("Maildir/dovecot-uidlist.lock", "1:elsewhere")
    with open(by_fcntl.write("box", ""), "a") as box, ThreadPoolExecutor(3) as pool:
        fcntl.lockf(box, fcntl.LOCK_EX)
        status = dict(zip(homes, pool.map(lambda home: home.run(status=None).returncode, homes)))
    same(status[by_fcntl], 75)
    same(status[by_dotlock], 75)
    same(status[by_dovecot], 0)
    same(by_dovecot.message().flags, [])


def test_the_release_binary_has_no_hooks():
    with open(program(), "rb") as binary:
        assert b"FAULT_REPORT" not in binary.read()
