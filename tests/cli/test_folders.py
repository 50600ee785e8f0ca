"""Folder names, flags and keywords, quota, compression, and folders that cannot be used."""
import os
import resource
import subprocess
import time

from support.home import MAIL, STORED, Home, Skip, delivered, has, need_root, same

FROM_SUBJECT = (
    'require ["fileinto", "variables"]; if header :matches "subject" "*" { fileinto "${1}"; }'
)


def script_for(*names):
    return 'require "fileinto";' + "".join(f'fileinto "{name}";' for name in names)


def directories(home):
    return sorted(
        str(message.path.parents[1].relative_to(home.maildir)) for message in home.files()
    )


def test_names_become_maildirpp_directories():
    for name, directory in (
        ("Work", ".Work"),
        ("a/b.c", ".a.b.c"),
        ("inbox", "."),
        ("INBOX.Work", ".Work"),
        ("Inbox/Work", ".Work"),
        ("INBOXES", ".INBOXES"),
        ("Entwürfe.R&D", ".Entw&APw-rfe.R&-D"),
        ("台北😀", ".&U,BTF9g93gA-"),
        ("new", ".new"),
    ):
        home = delivered(script_for(name))
        same(directories(home), [directory])
        same(
            sorted(os.listdir(home.maildir / directory)),
            ["cur", "new", "tmp"] if directory == "." else ["cur", "maildirfolder", "new", "tmp"],
        )


def test_the_fs_layout_nests_directories():
    same(directories(delivered(script_for("a.b/ü"), settings="layout = fs")), ["a/b/&APw-"])


def test_names_can_be_stored_in_utf8():
    home = delivered(script_for("R&D ü"), settings="folder_encoding = utf-8")
    same(directories(home), [".R&D ü"])


def test_the_fs_layout_refuses_reserved_and_overlong_names():
    for name in ("cur", "a/tmp", "maildirsize", "a" * 255, "a/" * 600 + "a"):
        same(directories(delivered(script_for(name), settings="layout = fs")), ["."])


def test_an_existing_directory_wins():
    for name, directory, layout in (
        ("INBOX.Work", ".INBOX.Work", "maildir++"),
        ("Work", ".INBOX.Work", "maildir++"),
        ("Büro", ".Büro", "maildir++"),
        ("v1.2", "v1.2", "fs"),
    ):
        home = Home(script_for(name), f"layout = {layout}")
        home.make_folder(directory)
        home.deliver()
        same(directories(home), [directory])


def filed_under_many_spellings():
    home = Home(script_for("a.b", "a/b", "INBOX.a.b", "Link", "INBOX", "inbox"))
    home.make_folder()
    (home.maildir / ".Link").symlink_to(".")
    home.deliver()
    return home


def test_two_spellings_of_a_folder_get_one_copy():
    same(directories(filed_under_many_spellings()), [".", ".a.b"])


def test_copies_are_links():
    same(filed_under_many_spellings().message().path.stat().st_nlink, 2)


def test_a_sender_cannot_leave_the_maildir():
    for name in (
        b"",
        b"..",
        b"../x",
        b"/etc",
        b"a//b",
        b"a.",
        b".a",
        b"INBOX.",
        b"~root",
        b"=?utf-8?q?a=00b?=",
        b"=?utf-8?q?a=0Ab?=",
        b"x" * 300,
    ):
        for layout in ("maildir++", "fs"):
            home = delivered(
                FROM_SUBJECT, b"Subject: " + name + b"\n\n", settings=f"layout = {layout}"
            )
            same(directories(home), ["."])
            has(home.log(), "cannot use")


def test_a_name_that_is_not_utf8_is_unusable():
    home = delivered('require "encoded-character";' + script_for("B${hex:fc}ro"))
    same(directories(home), ["."])
    has(home.log(), "not UTF-8")


def test_a_half_made_folder_is_completed():
    home = Home(script_for("A"))
    (home.maildir / ".A").mkdir(parents=True)
    home.write("Maildir/subscriptions", "")
    home.deliver()
    same(home.folders(), ["A"])
    same(home.read("Maildir/subscriptions"), b"A\n")
    same(home.read("Maildir/.A/maildirfolder"), b"")


def test_a_mere_parent_of_folders_is_no_mailbox():
    home = Home(
        'require "mailbox"; if allof (mailboxexists "a/b", not mailboxexists "a") { discard; }',
        "layout = fs",
    )
    home.make_folder("a/b")
    home.deliver()
    same(home.folders(), [])


def test_new_folders_are_subscribed_where_dovecot_keeps_a_list():
    for before, after in (
        ("V\t2\n\nOld\n", "V\t2\n\nOld\na\t&APw-\n"),
        ("Old", "Old\na.&APw-\n"),
        ("a.&APw-\n", "a.&APw-\n"),
    ):
        home = Home(script_for("a/ü"))
        home.write("Maildir/subscriptions", before)
        home.deliver()
        same(home.read("Maildir/subscriptions").decode(), after)


def test_no_list_of_subscriptions_is_started_in_a_new_maildir():
    assert not (delivered(script_for("A")).maildir / "subscriptions").exists()


def test_a_folder_that_cannot_be_written_sends_its_copy_to_the_inbox():
    home = Home(script_for("Locked", "File", "Fine"), unprivileged=True)
    (home.make_folder(".Locked") / "new").chmod(0o500)
    home.write("Maildir/.File", "")
    home.deliver()
    same(home.folders(), ["Fine", "INBOX"])
    has(home.log(), "Permission denied")


def test_an_unusable_inbox_defers_and_withdraws_other_copies():
    for part in ("new", "tmp"):
        home = Home(script_for("A", "INBOX"), unprivileged=True)
        (home.make_folder() / part).chmod(0o500)
        home.deliver(status=75)
        same(home.folders(), [])


def test_a_file_size_limit_defers():
    home = Home()
    home.deliver(
        mail=MAIL * 9999,
        status=75,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (1 << 20, 1 << 20)),
    )
    same(home.folders(), [])
    has(home.log(), "File too large")


def test_a_folder_on_another_file_system_gets_a_copy():
    home, other = Home(script_for("Far", "Near")), Home(parent="/tmp")
    if home.path.stat().st_dev == other.path.stat().st_dev:
        raise Skip("there is only one file system")
    (home.make_folder() / ".Far").symlink_to(other.make_folder())
    home.deliver()
    same(other.message().data, STORED)
    same(other.leftovers(), [])
    same(home.folders(), ["Near"])


def test_a_full_file_system_defers():
    need_root()
    home = Home(script_for("A", "B"))
    home.maildir.mkdir()
    inside = (
        'mount -t tmpfs -o size=64k none Maildir || exit 3; "$@"; echo $? $(find Maildir -type f)'
    )
    result = home.run(
        mail=MAIL * 999, wrapper=["unshare", "--mount", "sh", "-c", inside, "sh"], status=None
    )
    if result.returncode:
        raise Skip("nothing can be mounted here")
    same(result.out, "75\n")


def with_flags(flags):
    return f'require "imap4flags"; addflag "{flags}";'


def test_flags_are_in_the_file_name_in_order():
    message = delivered(with_flags(r"\\Seen b \\Deleted \\Answered \\Flagged \\Draft a")).message()
    same(message.path.parent.name, "cur")
    same(message.letters, "DFRSTab")


def test_keywords_take_the_lowest_free_letter():
    home = Home(with_flags("new OLD"))
    path = home.write("Maildir/dovecot-keywords", "0 first\n2 Old\n")
    home.deliver()
    same(home.message().letters, "bc")
    same(path.read_text(), "0 first\n1 new\n2 Old\n")


def test_new_keywords_move_the_files_time_on():
    home = Home(with_flags("new OLD"))
    path = home.write("Maildir/dovecot-keywords", "0 first\n2 Old\n")
    before = int(path.stat().st_mtime)
    home.deliver()
    assert path.stat().st_mtime >= before + 1


def test_a_27th_keyword_is_left_out():
    home = delivered(with_flags(" ".join(f"k{i}" for i in range(27))))
    same(home.message().letters, "abcdefghijklmnopqrstuvwxyz")
    has(home.log(), "it has 26 already")


def test_keywords_wait_for_dovecots_lock():
    home = Home(with_flags("a"))
    lock = home.write("Maildir/dovecot-uidlist.lock", f"{os.getpid()}:{os.uname().nodename}")
    with subprocess.Popen(
        ["sh", "-c", 'sleep 0.3; echo "0 theirs" >dovecot-keywords; rm "$0"', lock],
        cwd=home.maildir,
    ):
        home.deliver()
    same(home.read("Maildir/dovecot-keywords"), b"0 theirs\n1 a\n")


def test_keywords_break_a_dead_lock_of_dovecots():
    for holder, age in ((f"2147483646:{os.uname().nodename}", 0), ("1:elsewhere", 200)):
        home = Home(with_flags("a"))
        os.utime(home.write("Maildir/dovecot-uidlist.lock", holder), (time.time() - age,) * 2)
        home.deliver()
        same(home.message().flags, ["a"])


def test_quota_is_updated_and_defers_when_passed():
    home = Home(script_for("A", "B"))
    home.write("Maildir/maildirsize", "100000S,3C\n   0    0\n")
    home.deliver()
    same(
        home.read("Maildir/maildirsize").decode(),
        "100000S,3C\n   0    0\n" + f"{len(STORED)} 1\n" * 2,
    )
    home.deliver(status=75)
    same(home.folders(), ["A", "B"])
    same(sum(int(line.split()[1]) for line in home.read("Maildir/maildirsize").splitlines()[1:]), 2)
    home.write("Maildir/maildirsize", "100S\n0 0\n")
    home.deliver(status=75)


def test_quota_is_recounted_when_long_or_in_doubt():
    for usage in ("1 1\n" * 2000, "5000 1\n5000 1\n", ""):
        home = Home()
        home.write("Maildir/maildirsize", "9000S\n" + usage)
        home.write("Maildir/.A/cur/plain:2,S", "x" * 10)
        home.write("Maildir/.B/new/named,S=3", "abc")
        home.write("Maildir/.Trash/new/free", "x" * 9000)
        home.deliver()
        same(home.read("Maildir/maildirsize").decode(), f"9000S\n13 2\n{len(STORED)} 1\n")


def test_compressed_files_are_named_by_their_real_size():
    home = delivered(script_for("A", "B"), MAIL + b"text\n" * 99999, settings="compress = yes")
    same(home.message("B").data, STORED + b"text\n" * 99999)
    assert home.message("A").path.stat().st_size < 5000


def places(name, settings, *existing):
    home = Home(f'require "fileinto"; fileinto "{name}";', settings)
    for directory in existing:
        home.make_folder(directory)
    home.deliver()
    return [str(message.path.parents[1].relative_to(home.maildir)) for message in home.files()]


def test_with_folder_separator_a_dot_is_part_of_the_name():
    for name, flat, nested in (
        ("lists/example.org", r".lists.example\2eorg", "lists/example.org"),
        ("Shops/Acme Inc.", r".Shops.Acme Inc\2e", "Shops/Acme Inc."),
        ("INBOX/a.b", r".a\2eb", "a.b"),
        ("INBOX.a", r".INBOX\2ea", "INBOX.a"),
        ("a/../b", ".", "."),
        ("..", ".", "."),
        ("a/.", ".", "."),
        ("a//b", ".", "."),
    ):
        same(places(name, "folder_separator = /"), [flat])
        same(places(name, "folder_separator = /\nlayout = fs"), [nested])


def test_by_default_a_directory_with_dots_wins_if_it_exists():
    same(places("lists/example.org", ""), [".lists.example.org"])
    for name, settings, directory in (
        ("lists/example.org", "", r".lists.example\2eorg"),
        ("Acme Inc.", "", r".Acme Inc\2e"),
        ("Acme Inc.", "layout = fs", "Acme Inc."),
    ):
        same(places(name, settings, directory), [directory])


def test_an_existing_directory_does_not_make_two_dots_usable():
    same(places("a/..", "layout = fs", "a"), ["."])


def test_subscriptions_are_started_only_where_dovecot_has_been():
    for sign, expected in (
        ("dovecot-uidlist", b"V\t2\n\nA\tB\n"),
        ("dovecot.list.index.log", b"V\t2\n\nA\tB\n"),
        ("dovecot-keywords", False),
    ):
        home = Home('require "fileinto"; fileinto "A/B";')
        home.write(f"Maildir/{sign}", "")
        home.deliver()
        same(
            (home.maildir / "subscriptions").exists() and home.read("Maildir/subscriptions"),
            expected,
        )


def test_a_quota_recount_follows_no_link():
    home, other = Home(), Home()
    large = other.write("Maildir/cur/large", "x" * 5000)
    home.write("Maildir/.Own/cur/small", "x" * 10)
    home.write("Maildir/maildirsize", "1000S\n")
    (home.maildir / ".Shared").symlink_to(other.maildir)
    (home.maildir / ".Loop").symlink_to(".")
    (home.maildir / ".Own/new").symlink_to(large.parent)
    (home.maildir / ".Own/cur/linked").symlink_to(large)
    home.deliver()
    same(home.read("Maildir/maildirsize").split(b"\n")[1], b"10 1")
