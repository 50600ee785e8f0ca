"""What users made with 0.1.0 still works. That release wrote the state files and the translation in tests/releases."""
import gzip
import struct
import time

from support.home import MAIL, ROOT, Home, has, same

OLD = ROOT / "tests/releases/0.1.0"


def aged(name, days):
    """The state file, with its times moved as if it had been written so many days ago."""
    data = bytearray(gzip.decompress((OLD / f"{name}.gz").read_bytes()))
    for slot in range(512, len(data), 32):
        made, expires = struct.unpack_from("<QQ", data, slot + 16)
        if made:
            then = int((time.time() - days * 86400) * 1000)
            struct.pack_into("<QQ", data, slot + 16, then, then + expires - made)
    return bytes(data)


def test_state_is_remembered_until_it_expires():
    for days, folders, replies in ((0, ["Again", "Handle"], 0), (400, ["INBOX"], 1)):
        home = Home((OLD / "remember.sieve").read_text())
        for name in ("duplicate", "vacation"):
            home.write(home.state / name, aged(name, days), 0o600)
        home.deliver()
        same((home.folders(), len(home.sent()), list(home.state.glob("*.damaged"))), (folders, replies, []))


def test_a_translation_sorts_as_it_did():
    for mail, place in ((MAIL, "Maildir/new/*"), (b"List-Id: <work.example.org>\n" + MAIL, "Maildir/.Lists.work/new/*"),
                        (MAIL + b"money money\n", "Mail/offers"), (MAIL.replace(b"Hello", b"A receipt"), "Maildir/.Bills/new/*")):
        home = Home((OLD / "translation.sieve").read_text())
        home.deliver(mail=mail)
        stored, = home.path.glob(place)
        has(stored.read_bytes(), b"\nX-Sorted: yes\n")
        same([sent.arguments[-1] for sent in home.sent()], ["copy@example.net"])


def test_every_setting_keeps_its_meaning():
    home = Home(settings=(OLD / "config").read_text())
    home.write("before", 'require "editheader"; addheader "X-Before" "1";')
    home.write("after", 'require "fileinto"; fileinto "Missing";')
    home.write("books/default", "ann@example.org\n")
    home.write("programs/yes", "#!/bin/sh\ncat >/dev/null\n", 0o755)
    home.write("everyones/all.sieve", 'require "include"; include "junk";')
    home.write("mine/junk.sieve", r'require ["fileinto", "special-use", "copy"]; fileinto :copy :specialuse "\\Junk" "Other";')
    home.write("rules", """require ["include", "extlists", "envelope", "subaddress", "spamtestplus", "virustest", "vnd.dovecot.execute", "reject"];
        if allof (address :list "from" ":addrbook:default", envelope :detail "to" "shop", spamtest :percent "70", virustest "1", execute "yes") {
            include :global "all";
        } else { reject "No."; }""")
    for part in ("cur", "new", "tmp"):
        (home.path / "Post/Müll" / part).mkdir(parents=True)
    same(home.run("--check").err.count("error"), 0)
    home.deliver("-r", "me-shop@example.com", mail=b"X-Score: 7\nX-Virus-Status: Clean\n" + MAIL)
    same((home.folders(), {message.path.read_bytes()[:2] for message in home.files()}), (["../Post/In", "../Post/Müll"], {b"\x1f\x8b"}))
    home.deliver()
    same((len(home.files()), len(home.sent()), home.read("own.log").count(b"\n")), (2, 1, 2))


def test_every_flag_keeps_its_meaning():
    home = Home()
    script = home.write("other", 'require ["envelope", "fileinto"]; if allof (envelope "from" "f@example.org", envelope "to" "a@example.com") { fileinto "A"; keep; }')
    flags = ["-f", "f@example.org", "-a", "a@example.com", "-r", "r@example.com", "-m", "Kept", "-p", home.write("mail", MAIL), "-c", "/dev/null", "-o", "log=no"]
    for mode in ("-n", "--dry-run", "--trace"):
        has(home.run(mode, "--script", script, *flags, mail=b"").out, '"A"')
    home.deliver("--verbose", "-s", script, *flags, mail=b"")
    home.deliver("--procmailrc", home.write("rc", ":0\nMaildir/.B/\n"))
    home.run("--refilter", "Kept", "--apply", "-s", home.write("move", 'require "fileinto"; fileinto "C";'))
    same(home.folders(), ["A", "B", "C"])
    for arguments in (["--check", script], ["--from-procmail", "rc"], ["--capabilities"], ["--help"], ["--version"]):
        home.run(*arguments)
