"""What is not known decides nothing: files that cannot be read, and programs that were not run."""
import bz2
import gzip
import lzma
import os
from functools import partial

from support.home import has, same
from support.stored import Store, mail, mbox, objects

STRANGERS = 'if not address "from" "ann@example.org" { fileinto "Strangers"; }'
LONG = mail("long", os.urandom(99999).hex())
# zstd stores a short text as it is, so its fields can be read in the file.
ZSTD = b"\x28\xb5\x2f\xfd\x20\x28\x41\x01\x00" + b"X: y\nSubject: s\nFrom: b@example.org\n\nt\n"
UNREADABLE = {
    "zstd": (ZSTD, "compressed with zstd"),
    "xz": (lzma.compress(LONG), "compressed with xz"),
    "bzip2": (bz2.compress(LONG), "compressed with bzip2"),
    "lz4": (b"Dovecot-LZ4\r\x2a\x9b\xc5" + os.urandom(99), "compressed with lz4"),
    "gzip twice": (gzip.compress(gzip.compress(LONG)), "compressed with gzip"),
    "mail-crypt": (b"CRYPTED\3\7\2" + os.urandom(99), "encrypted"),
    "armour": (b"-----BEGIN PGP MESSAGE-----\n\nhQEMA\n", "encrypted"),
    "zeros": (bytes(3 << 20), "not text"),
    "UTF-16": (mail("wide").decode().encode("utf-16"), "not text"),
    "empty": (b"", "empty"),
}

DEFER_IF_FAILED = ":0 e\n{ EXITCODE=75 HOST }\n"
UNKNOWN_RULES = {
    "execute as a test": 'if not execute :pipe "cat" { fileinto "A"; }',
    "filter as a test": 'if not filter "cat" { fileinto "A"; }',
    "output in a test": 'execute :output "o" "cat"; if string "${o}" "" { fileinto "A"; }',
    "output passed on": 'execute :output "o" "cat"; set "p" "x${o}"; fileinto "${p}";',
    "output as flags": 'execute :output "o" "cat"; if not hasflag "o" "x" { fileinto "A"; }',
    "a copy before the test": 'fileinto :copy "A"; if execute "cat" { }',
    "rc, flag e after a filter": f":0 fw\n| cat\n{DEFER_IF_FAILED}:0\n.A/\n",
    "rc, flag a after a copy": ":0 cw\n| cat\n:0 a\n.B/\n:0\n.A/\n",
    "rc, flag e after forwarding": ":0 c\n! bob@example.net\n:0 e\n.B/\n:0\n.A/\n",
    "rc, a pipe that may fail": ":0 W\n| cat\n:0\n.A/\n",
    "rc, a condition": ":0\n* ! ? true\n.A/\n",
    "rc, the exit status": ":0 fw\n| cat\nS=$?\n:0\n* S ?? 1\n.A/\n",
    "rc, a captured folder": ":0\nF=| echo x\n:0\n.A$F/\n",
    "rc, backquotes in a pattern": "W=`echo x`\nP=${W:-Subject}\n:0\n* $ ^$P\n.A/\n",
    "rc, backquotes in the flags": ":0 `echo c`\n.A/\n",
    "rc, backquotes in HOST": "HOST=`hostname`\n",
    "rc, backquotes in INCLUDERC": "INCLUDERC=`echo more`\n:0\n.A/\n",
}
KNOWN_RULES = {
    "a filter": 'filter "cat"; fileinto "A";',
    "a command": 'execute "cat"; fileinto "A";',
    "output that nobody reads": 'execute :output "o" "cat"; set "p" "${o}"; fileinto "A";',
    "output for a program": 'execute :output "o" "cat"; filter "cat" ["${o}"]; fileinto "A";',
    "output that is replaced": 'execute :output "o" "cat"; set "o" "A"; fileinto "${o}";',
    "a test that is not reached": 'if anyof (true, execute "cat") { fileinto "A"; }',
    "rc, a filter": ":0 fw\n| cat\n:0\n.A/\n",
    "rc, flag A after a filter": ":0 fw\n| cat\n:0 A\n.A/\n",
    "rc, flag e after a filter that is skipped": f":0 fw\n* ^No\n| cat\n{DEFER_IF_FAILED}:0\n.A/\n",
    "rc, backquotes for the log and a lock": "D=`date`\nLOGFILE=log$D\n:0: $D\n.A/\n",
    "rc, a check for duplicates": "F=formail\n:0 Wh: lock\n| $F -D 8192 cache\n:0\n.A/\n",
}


def with_rules(rules):
    """A store with one message, and the options that choose the rules."""
    is_rc = ":0" in rules or "HOST" in rules
    store = Store("" if is_rc else rules, "new/1")
    store.write("rc", "MAILDIR=$HOME/Maildir\nDEFAULT=./\n" + rules)
    return store, ["--procmailrc", "rc"] if is_rc else []


def check_unreadable(content, cause):
    store = Store(STRANGERS)
    store.add("new/1", content)
    report = store.refilter().out
    same(store.names(), ["new/1"])
    has(report, f"{cause}: (1)")
    has(report, "1 unknown")


def check_unknown(rules):
    store, options = with_rules(rules)
    report = store.refilter(*options).out
    same(store.names(), ["new/1"])
    has(report, 'which was not run: "1" (1)')
    has(report, "1 unknown")


def check_known(rules):
    store, options = with_rules(rules)
    store.refilter(*options)
    same(store.names(), [".A/new/1"])


def cases():
    for name, (content, cause) in UNREADABLE.items():
        yield f"a file stays: {name}", partial(check_unreadable, content, cause)
    for name, rules in UNKNOWN_RULES.items():
        yield f"a program decides: {name}", partial(check_unknown, rules)
    for name, rules in KNOWN_RULES.items():
        yield f"no program decides: {name}", partial(check_known, rules)


def test_text_without_a_header_is_still_a_message():
    store = Store(STRANGERS)
    store.add("new/1", b"just a line\n")
    store.refilter()
    same(store.names(), [".Strangers/new/1"])


def test_damage_in_a_gzip_file_counts_where_the_rules_do_not_look():
    store = Store('fileinto "A";')
    store.add("new/1", gzip.compress(LONG)[:-9])
    has(store.refilter(status=1).out, "damaged gzip file")
    same(store.names(), ["new/1"])


def test_a_gzip_file_of_several_members_is_read_whole():
    store = Store('if body :contains "end" { fileinto "A"; }')
    store.add("new/1", gzip.compress(LONG) + gzip.compress(b"the end\n"))
    store.refilter()
    same(store.names(), [".A/new/1"])


def test_each_part_of_a_compressed_digest_is_found():
    store = Store("")
    store.write(
        ".sieve",
        """require ["foreverypart", "extracttext", "variables", "fileinto"];
        foreverypart { extracttext :first 6 "t"; set "all" "${all}${t}"; }
        if string "${all}" "%s" { fileinto "A"; }"""
        % "".join(f"{number:06}" for number in range(300)),
    )
    parts = (f"--b\n\n\n{number:06}\n{os.urandom(number * 99).hex()}\n" for number in range(300))
    digest = "Content-Type: multipart/digest; boundary=b\n\n" + "".join(parts) + "--b--\n"
    store.add("new/1", gzip.compress(digest.encode(), 1))
    store.refilter()
    same(store.names(), [".A/new/1"])


def test_a_file_without_read_permission_stays_and_is_an_error():
    store = Store(STRANGERS, unprivileged=True)
    store.add("new/1").chmod(0)
    result = store.refilter(status=1)
    has(result.out, "unknown, since it cannot be read: Permission denied")
    same(store.names(), ["new/1"])


def test_a_pipe_and_a_link_to_nowhere_are_named():
    store = Store(STRANGERS)
    os.mkfifo(store.maildir / "new/1")
    (store.maildir / "new/2").symlink_to("absent")
    report = store.refilter().out
    has(report, "it is not a regular file: (1)")
    has(report, "it is a link that leads nowhere: (2)")


def test_a_converter_that_cannot_be_run_decides_nothing():
    settings = "attachment_text = yes\nconvert.application/pdf = absent-converter"
    store = Store('if not body :text :contains "bill" { discard; }', settings=settings)
    store.add("new/1", b"Content-Type: application/pdf\n\nbill\n")
    has(store.refilter().out, '"absent-converter", which was not run')
    same(store.names(), ["new/1"])


def test_mail_that_an_rc_file_bounces_stays():
    store, options = with_rules(":0\n* ^Subject\n{ EXITCODE=67 HOST }\n")
    store.refilter(*options)
    same(store.names(), ["new/1"])


def test_json_gives_the_cause_and_the_count():
    store, _ = with_rules('\nif execute "cat" { }')
    listed, counts = objects(store.preview("--json", "-s", ".sieve"))
    cause = '.sieve:4 needs the program "cat", which was not run'
    same(listed, {"outcome": "unknown", "cause": cause, "subject": "1", "message": "1"})
    same(counts["unknown"], 1)


def test_an_import_leaves_unknown_mail_in_the_inbox_rather_than_out():
    store = Store('if not execute "cat" { fileinto "A"; }')
    has(store.refilter(source=store.write("box", mbox(mail("1")))).out, "1 unknown")
    same(store.folders(), ["INBOX"])


def test_an_audit_lists_unknown_mail_apart():
    store = Store(STRANGERS)
    store.add("new/1", ZSTD)
    listed = [item for item in objects(store.run("--audit", "--json")) if "message" in item]
    same(
        [(item["type"], item["cause"]) for item in listed],
        [("unknown", "it is compressed with zstd")],
    )


def test_against_takes_an_unknown_outcome_for_no_difference():
    store, _ = with_rules('if execute "cat" { fileinto "A"; }')
    store.write("old", 'require "fileinto"; fileinto "A";')
    report = store.run("--audit", "--against", "old").out
    has(report, "0 of 1 messages would fare differently. For 1 it is unknown.")
    has(report, 'needs the program "cat"')


def test_a_program_that_is_missing_has_not_failed():
    store = Store('if not execute :pipe "nowhere" { discard; }', "new/1")
    has(store.refilter("--expunge").out, 'needs the program "nowhere"')
    same(store.names(), ["new/1"])
