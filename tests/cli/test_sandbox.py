"""What a delivery can reach while it parses, and that it still reaches all that it needs."""
import base64
import ctypes
import os
import random
import socket
import struct
from functools import partial

from support.home import BUILD, MAIL, PORT, Home, Skip, has, same

LANDLOCK = ctypes.CDLL(None).syscall(444, None, ctypes.c_long(0), 1)
LANDLOCK *= PORT in (None, "musl", "glibc-2.28")  # qemu does not pass it on
REFUSED = "Permission denied"
REQUIRE = (
    'require ["fileinto", "body", "variables", "extlists", "date", "copy", "foreverypart",'
    ' "vnd.dovecot.pipe", "vnd.sieve-deliver.procmail", "vnd.sieve-deliver.savepart"];\n'
)
PARSE = 'if header :contains "subject" "日本" { set "seen" "yes"; }\n'
JAPANESE = MAIL.replace(
    b"Hello", b"=?euc-jp?b?" + base64.b64encode("日本".encode("euc-jp")) + b"?="
).replace(b"Date:", b"List-Id: <work.example.org>\nDate:")


def need_landlock(version=2):
    if LANDLOCK < version:
        raise Skip(f"it needs version {version} of Landlock")


def prepared(script, settings="", rc=None):
    """A home with secrets. Beside an rc file, script_before does the parsing."""
    need_landlock()
    home = Home(
        'require "include"; ' * ("include" in script) + REQUIRE + PARSE + script,
        settings + "\nscript_before = ~/.sieve" * bool(rc),
    )
    home.arguments = ["--procmailrc", home.write("rc", rc)] if rc else []
    home.write(".ssh/id_ed25519", "secret")
    home.write(".profile", "")
    home.make_folder()
    (home.path / "Mail").mkdir()
    return home


def intrude(home, deed="read", target=".ssh/id_ed25519", **options):
    environment = {
        "LD_PRELOAD": str(BUILD / "intruder.so"),
        "DEED": deed,
        "TARGET": str(target),
        "ASAN_OPTIONS": home.environment["ASAN_OPTIONS"] + ":verify_asan_link_order=0",
    }
    return home.run(*home.arguments, mail=JAPANESE, env=environment, **options).out


def check_deed(deed, target):
    same(intrude(prepared('fileinto "A";', "sandbox = no"), deed, target), "done")
    home = prepared('fileinto "A";')
    assert intrude(home, deed, target).lower().endswith(("denied", "cross-device link"))
    same(home.folders(), ["A"])


DEEDS = [
    ("read", ".ssh/id_ed25519"),
    ("write", ".profile"),
    ("write", ".forward"),
    ("write", ".sieve"),
    ("remove", ".profile"),
    ("write", ".config/sieve-deliver/config"),
    ("link", ".ssh/id_ed25519"),
    ("symlink", "../.ssh"),
    ("run", "/bin/true"),
]


def test_tcp_is_refused():
    need_landlock(4)
    with socket.create_server(("127.0.0.1", 0)) as listener:
        port = listener.getsockname()[1]
        same(intrude(prepared("", "sandbox = no"), "connect", port), "done")
        same(intrude(prepared(""), "connect", port), REFUSED)


def written(home):
    """The files that hold the message, with the names of those in Maildirs left out."""
    found = (
        path
        for path in home.path.rglob("*")
        if path.is_file() and b"A short text" in path.read_bytes()
    )
    return sorted(
        os.path.relpath(
            path.parents[1]
            if path.parent.name in ("new", "cur")
            else path.parent
            if path.parent.name == "sent"
            else path,
            home.path,
        )
        for path in found
    )


def link(home, name, target, is_folder=True):
    for part in ("cur", "new", "tmp") if is_folder else ("",):
        (home.path / target / part).mkdir(parents=True, exist_ok=True)
    (home.path / name).parent.mkdir(parents=True, exist_ok=True)
    (home.path / name).symlink_to(home.path / target)


# Script, settings, links, and where the message must be afterwards.
SCRIPTS = {
    "a charset that loads a module": (
        'if string "${seen}" "yes" { fileinto "A"; }',
        "",
        [],
        ["Maildir/.A"],
    ),
    "a linked folder": ('fileinto "A";', "", [("Maildir/.A", "far/a")], ["far/a"]),
    "a linked folder that is chosen by the message": (
        'if header :matches "list-id" "<*.*" { fileinto "${1}"; }',
        "",
        [("Maildir/.work", "far/a")],
        ["far/a"],
    ),
    "a folder whose new is a link": (
        'fileinto "A";',
        "",
        [("Maildir/.A/new", "far/a/new", False)],
        ["far/a"],
    ),
    "a link deep in nested folders": (
        'fileinto "A/B/C";',
        "layout = fs",
        [("Maildir/A/B", "far/b")],
        ["far/b/C"],
    ),
    "a linked Maildir": (
        'fileinto "A"; keep;',
        "maildir = Post",
        [("Post", "far/post")],
        ["far/post", "far/post/.A"],
    ),
    "an mbox inbox": ("", "inbox = Mail/inbox", [], ["Mail/inbox"]),
    "paths": (
        'filepath "Mail/box"; filepath "~/Mail/to/deep/"; chdir "Mail"; filepath "other";',
        "",
        [],
        ["Mail/box", "Mail/other", "Mail/to/deep"],
    ),
    "a path that ends in a variable": (
        'if header :matches "list-id" "<*.*" { filepath "~/Mail/${1}/"; }',
        "",
        [("Mail/work", "far/a")],
        ["far/a"],
    ),
    "setinbox": ('setinbox "~/Mail/inbox/";', "", [], ["Mail/inbox"]),
    "an include that is missing": (
        'include :optional "none"; include "more";',
        "",
        [],
        ["Maildir/.More"],
    ),
    "lists": (
        'set "n" "default"; if allof (address :list "from" "file:~/friends", address '
        ':list "from" ":addrbook:${n}") { fileinto "A"; }',
        "",
        [],
        ["Maildir/.A"],
    ),
    "a redirect": ('redirect :copy "bob@example.net";', "", [], ["Maildir", "sent"]),
    "a log elsewhere": ("", "log = Mail/log", [], ["Maildir"]),
}

RC_FILES = {
    "folders below MAILDIR": (
        "MAILDIR=Mail\nLOGFILE=log\n:0 c:\nbox\n:0\nfolder/\n",
        [],
        ["Mail/box", "Mail/folder"],
    ),
    "a folder that is named by the message": (
        "MAILDIR=Mail\n:0\n* ^List-Id: <\\/[a-z]+\n$MATCH/\n",
        [("Mail/work", "far/a")],
        ["far/a"],
    ),
    "DEFAULT from a block": (":0\n* ^List-Id\n{ DEFAULT=$HOME/Mail/lists }\n", [], ["Mail/lists"]),
    "a variable that is used in its block": (
        ":0\n* ^List-Id\n{\nF=Mail/x/\n:0\n$F\n}\n",
        [],
        ["Mail/x"],
    ),
    "an include": ("INCLUDERC=more.rc\n:0\n$PLACE\n", [], ["Mail/more"]),
    "locks elsewhere": (
        "LOCKFILE=Mail/all.lock\n:0:far/one.lock\nMaildir/.A/\n",
        [("Mail/far", "far", False)],
        ["Maildir/.A"],
    ),
}


def furnish(home, links):
    home.write("sieve/more.sieve", 'require "fileinto"; fileinto "More";')
    home.write("more.rc", "PLACE=Mail/more/\n")
    for name in ("friends", ".config/sieve-deliver/lists/default"):
        home.write(name, "ann@example.org\n")
    for each in links:
        link(home, *each)
    return home


def check_confined(home, expected):
    assert "note" not in home.run("--check", *home.arguments).out
    same(intrude(home), REFUSED)
    same(written(home), expected)
    same(home.notices(), [])
    assert "cannot" not in home.log(), home.log()
    assert "failure" not in home.log(), home.log()


def check_script(script, settings, links, expected):
    check_confined(furnish(prepared(script, settings), links), expected)


def check_rc(rc, links, expected):
    check_confined(furnish(prepared("", rc=rc), links), expected)


# Rules that cannot be confined, the line that --check must name, and where the message must be.
OBSTACLES = {
    "a program that runs others": (
        'keep;\npipe :copy "env" "true";',
        None,
        ".sieve:4:1: ",
        ["Maildir"],
    ),
    "a path from a variable": (
        'set "p" "~/far"; filepath "${p}/";',
        None,
        ".sieve:3:18: ",
        ["far"],
    ),
    "a backquote": ("", "\nX=`echo far`\n:0\n$X/\n", "rc:2:1: ", ["far"]),
    "a program as a condition": ("", ":0\n* ! 1^0 ? false\nfar/\n", "rc:2:1: ", ["far"]),
    "a condition that expands to a program": (
        "",
        "C='? true'\n:0\n* $ $C\nfar/\n",
        "rc:3:1: ",
        ["far"],
    ),
    "a variable from a block": (
        "",
        "F=Mail/\n:0\n* ^List-Id\n{ F=far/ }\n:0\n$F\n",
        "rc:6:1: ",
        ["far"],
    ),
    "MAILDIR from a block": (
        "",
        "MAILDIR=Mail\n:0\n* ^List-Id\n{ MAILDIR=$HOME }\n:0\nfar/\n",
        "rc:6:1: ",
        ["far"],
    ),
    "a choice by MATCH": (
        "",
        ":0\n* ^Nothing:\\/.*\n{ }\n:0\n${MATCH:-far}/\n",
        "rc:5:1: ",
        ["far"],
    ),
    "forwarding": ("", ":0\n! bob@example.net\n", "rc:2:1: ", ["sent"]),
}


def check_obstacle(script, rc, place, expected):
    home = prepared(script, rc=rc)
    has(
        home.run("--check", *home.arguments).out,
        place + "note: deliveries are not confined, since ",
    )
    same(intrude(home), "done")
    same(written(home), expected)
    same(home.run("--check", "-o", "sandbox=no", *home.arguments).out, "")
    home.run("-o", "sandbox=yes", *home.arguments)
    has(home.log(), "not confined, since ")


def random_rc(chance, depth=0):
    def name():
        return chance.choice(
            [
                "a",
                "b/",
                "Mail/c/",
                "$HOME/far/d",
                "$X",
                "$X/",
                "$Y/e/",
                "${Y:-f}/",
                "../g/",
                "x$MATCH/",
                "$HOME/Mail/$MATCH",
                "h/.",
                "$DEFAULT",
            ]
        )

    def item():
        kind = chance.randrange(6 if depth < 2 else 5)
        head = f":0 {chance.choice(['', 'c', 'c', 'c:', 'E'])}\n" + chance.choice(
            ["", "* ^List-Id: <\\/[a-z]+\n", "* ^Nothing\n", "* X ?? \\/.+\n"]
        )
        return (
            f"{chance.choice(['X', 'Y', 'DEFAULT'])}={name()}\n"
            if kind == 0
            else f"MAILDIR={chance.choice(['$HOME/far', '$HOME/Mail', '$HOME/Mail/sub', 'sub'])}\n"
            if kind == 1
            else f"{head}{name()}\n"
            if kind < 5
            else f"{head}{{\n{random_rc(chance, depth + 1)}}}\n"
        )

    return "".join(item() for _ in range(chance.randint(1, 5)))


def check_random_rc_files(seed):
    chance = random.Random(seed)
    for _ in range(int(os.environ.get("RC_FILES", 15))):
        rc, results = "X=x\nY=y\nMAILDIR=Mail/sub\n" + random_rc(chance), []
        for sandbox in ("auto", "no"):
            home = prepared("", f"sandbox = {sandbox}", rc)
            for directory in ("far/sub", "Mail/sub"):
                (home.path / directory).mkdir(parents=True)
            status = home.run(*home.arguments, mail=JAPANESE, status=None).returncode
            results.append(
                (
                    status,
                    [path.partition("msg.")[0] for path in written(home)],
                    REFUSED in home.log(),
                )
            )
        assert results[0] == results[1], f"{rc}\n{results}"


def cases():
    if LANDLOCK < 2:
        return [("confinement", need_landlock)]
    return (
        [
            (f"{deed} {target} is refused", partial(check_deed, deed, target))
            for deed, target in DEEDS
        ]
        + [(name, partial(check_script, *case)) for name, case in SCRIPTS.items()]
        + [(f"rc file: {name}", partial(check_rc, *case)) for name, case in RC_FILES.items()]
        + [
            (f"unconfined: {name}", partial(check_obstacle, *case))
            for name, case in OBSTACLES.items()
        ]
        + [
            (
                f"random rc files deliver as they do unconfined, seed {seed}",
                partial(check_random_rc_files, seed),
            )
            for seed in range(2)
        ]
    )


def test_rules_that_send_cannot_run_sendmail_themselves():
    home = prepared('redirect "bob@example.net";')
    same(intrude(home, "run", home.path / "sendmail"), REFUSED)
    same(len(home.sent()), 1)


def after_a_confined_delivery_of_a_pdf():
    home = prepared(
        'if body :text :contains "secret" { fileinto "A"; } '
        'foreverypart { savepart "~/Mail/parts"; }',
        "attachment_text = yes\nconvert.application/pdf = cat .ssh/id_ed25519",
    )
    home.deliver("-o", "sandbox=yes", mail=b"Content-Type: application/pdf; name=a.pdf\n\ndata")
    same(home.log().count("\n"), 1)
    return home


def test_a_converter_runs_outside_the_sandbox():
    same(after_a_confined_delivery_of_a_pdf().folders(), ["A"])


def test_a_part_is_saved_from_inside_the_sandbox():
    same(after_a_confined_delivery_of_a_pdf().read("Mail/parts/a.pdf"), b"data")


def test_the_time_zone_is_read():
    home = prepared('if currentdate :matches "zone" "*" { fileinto "${1}"; }')
    # RFC 8536: one transition, in 1970, to 5:45 ahead. The data comes with 32-bit and 64-bit times.
    data = [
        b"TZif2"
        + bytes(15)
        + struct.pack(f">6l{time}BlBB", 0, 0, 0, 1, 1, 4, 0, 0, 20700, 0, 0)
        + b"NPT\0"
        for time in "lq"
    ]
    zone = home.write("zone", b"".join(data) + b"\nNPT-5:45\n")
    home.deliver(env={"TZ": f":{zone}"})
    same(home.folders(), ["+0545"])
    if os.path.exists("/usr/share/zoneinfo/Asia/Tokyo"):
        home.deliver(env={"TZ": "Asia/Tokyo"})
        same(home.folders(), ["+0545", "+0900"])


def test_the_quota_holds_for_an_inbox_inside_the_maildir():
    home = Home(settings="inbox = ~/Maildir/.In/")
    home.make_folder(".In")
    home.write("Maildir/maildirsize", "1C\n0 0\n")
    home.deliver()
    home.deliver(status=75)


def test_a_full_log_outside_the_state_directory_is_rotated():
    home = prepared("", "log = Mail/log")
    home.write("Mail/log", "x" * (1 << 20))
    same(intrude(home, "write", "Mail/other"), REFUSED)
    same(home.read("Mail/log").count(b"\n"), 1)
    same(len(home.read("Mail/log.1")), 1 << 20)


def test_an_mbox_in_the_home_directory_is_pointed_out():
    home = prepared('filepath "~/box";')
    home.write("box", "")
    has(
        home.run("--check").out,
        ".sieve:3:1: note: deliveries may write anywhere in the home directory, for the sake of ",
    )
    same(intrude(home, "run", "/bin/true"), REFUSED)
    same(written(home), ["box"])


def test_an_mbox_that_is_yet_to_be_made_in_the_home_directory_is_pointed_out():
    has(prepared('filepath "~/box";').run("--check").out, "anywhere in the home directory")


def test_a_maildir_that_is_yet_to_be_made_is_not_pointed_out():
    assert "anywhere in the home directory" not in Home("keep;").run("--check").out


def without_landlock():
    if LANDLOCK >= 2:
        raise Skip("it runs in make check-ports, on builds without Landlock")
    return Home()


def test_without_landlock_yes_defers():
    home = without_landlock()
    home.deliver("-o", "sandbox=yes", status=75)
    has(home.log(), "lacks Landlock")
    same(home.folders(), [])


def test_without_landlock_yes_fails_the_check():
    has(without_landlock().run("--check", "-o", "sandbox=yes", status=1).err, "lacks Landlock")


def test_without_landlock_auto_delivers():
    home = without_landlock()
    home.deliver()
    same(home.folders(), ["INBOX"])
