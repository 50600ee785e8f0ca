"""The mbsync blocks of docs/setup.md and the cron lines of docs/recipes.md, word for word.

The far side is a real Dovecot, and the tests count its messages over IMAP.
"""
import imaplib
import os
import re
from functools import partial

from support.home import ROOT, has, same
from support.machine import User, blocks, on_private_machine, run
from support.servers import Imap
from support.stored import mail

SCRIPT = r"""require ["fileinto", "copy", "imap4flags"];
if header :contains "subject" "bill" { fileinto :flags "\\Flagged paid" "Bills/2026"; }
if header :contains "subject" "spam" { fileinto "Junk"; }
if header :contains "subject" "copy" { fileinto :copy "Kopie für dich"; }
"""
MAILDIR_PLUS_PLUS = """IMAPStore far
Host imap.example.com
User you
Pass secret
SSLType IMAPS

MaildirStore near
Inbox ~/Maildir
SubFolders Maildir++

Channel mail
Far :far:
Near :near:
Patterns *
Create Both
Expunge Both
"""
CRONS_PATH = "/usr/bin:/bin"
WORK = "-o maildir=Mail/work -o layout=fs -o inbox=Mail/work/INBOX/"
FILED = [
    ("Bills.2026", "bill", "\\Flagged \\Seen"),
    ("INBOX", "copy", ""),
    ("INBOX", "stay", "\\Seen"),
    ("Junk", "spam", ""),
    ("Kopie f&APw-r dich", "copy", ""),
    ("Sent", "sent bill", "\\Seen"),
]


def connect(account):
    imap = imaplib.IMAP4_SSL("imap.example.com")
    imap.login(account, "secret")
    return imap


def on_server(account="you"):
    """The folder, subject and flags of each message."""
    found = []
    with connect(account) as imap:
        for line in imap.list()[1]:
            folder = line.decode().partition('"." ')[2].strip('"')
            status, (count,) = imap.select(f'"{folder}"', readonly=True)
            for number in range(1, int(count) + 1 if status == "OK" else 0):
                about, header = imap.fetch(str(number), "(FLAGS BODY.PEEK[HEADER])")[1][0]
                flags = {flag.decode() for flag in imaplib.ParseFlags(about)} - {"\\Recent"}
                subject = re.search(r"^Subject: (.*)\r", header.decode(), re.M)[1]
                found.append((folder, subject, " ".join(sorted(flags))))
    return sorted(found)


def two_accounts():
    """A user with the configuration of the set-up page, and the command that goes with it."""
    work, family, user = User("work"), User("family"), User("you")
    for folder in ("", ".Sent"):
        work.make_folder(folder)
    for name in ("cur/bill:2,S", "cur/stay:2,S", "cur/spam:2,", "cur/copy:2,"):
        os.utime(work.write(f"Maildir/{name}", mail(name[4:8])), (1e9, 1e9))
    work.write("Maildir/.Sent/cur/sent:2,S", mail("sent bill"))
    family.make_folder()
    family.write("Maildir/new/1", mail("family bill"))
    Imap(you=work, family=family)
    configuration, command = blocks("mbsync")
    user.write(".mbsyncrc", configuration, 0o600)
    user.write(".sieve", SCRIPT)
    user.shell("mkdir -p ~/Mail/work ~/Mail/home")
    return user, "set -e\n" + command


def check_each_account_is_filed_inside_its_own_tree():
    user, command = two_accounts()
    for _ in range(2):
        user.shell(command)
        same(on_server(), FILED)
        same(on_server("family"), [("Bills.2026", "family bill", "\\Flagged")])


def check_mail_that_is_rescued_on_the_server_stays_in_the_inbox():
    user, command = two_accounts()
    user.shell(command)
    with connect("you") as imap:
        imap.select("Junk")
        imap.xatom("MOVE", "1", "INBOX")
    user.shell(command)
    same([folder for folder, subject, _ in on_server() if subject == "spam"], ["INBOX"])


def check_all_mail_is_recognised_when_it_is_fetched_again():
    user, command = two_accounts()
    user.shell(command)
    user.shell("rm -r ~/Mail/work/* ~/.mbsync")
    user.write(".sieve", "discard;")
    user.shell(command)
    same(on_server(), FILED)


def check_the_server_loses_nothing_without_the_settings():
    user, _ = two_accounts()
    user.shell("mbsync -a")
    before = on_server()
    for settings in ("", "-o maildir=Mail/work", "-o maildir=Mail/work/INBOX"):
        refilter = f"sieve-deliver {settings} --refilter ~/Mail/work/INBOX --apply"
        has(user.shell(refilter, status=1), "-o layout=fs")
        user.shell("mbsync -a")
        same(on_server(), before)


def check_an_undo_reaches_the_server():
    user, _ = two_accounts()
    user.shell("mbsync -a")
    before = on_server()
    user.shell(f"sieve-deliver {WORK} --refilter INBOX --apply && mbsync -a")
    user.shell("sieve-deliver --undo --apply && mbsync -a")
    same(on_server(), before)


def check_new_flags_reach_the_server():
    user, _ = two_accounts()
    user.write(".sieve", r'require "imap4flags"; setflag "\\Answered";')
    user.shell(f"mbsync -a && sieve-deliver {WORK} --refilter INBOX --set-flags --apply")
    user.shell("mbsync -a")
    same({flags for folder, _, flags in on_server() if folder == "INBOX"}, {"\\Answered"})


def check_keywords_do_not_come_from_the_server():
    user, _ = two_accounts()
    with connect("you") as imap:
        imap.select("INBOX")
        imap.store("1:*", "+FLAGS", "work")
    user.write(".sieve", 'require "imap4flags"; if hasflag "work" { discard; }')
    has(user.shell(f"mbsync -a && sieve-deliver {WORK} --refilter INBOX"), " 0 would be moved")


def check_maildir_plus_plus_needs_no_settings():
    user, _ = two_accounts()
    user.write(".mbsyncrc", MAILDIR_PLUS_PLUS, 0o600)
    user.make_folder()
    user.process_options()
    user.shell("mbsync -a && sieve-deliver --refilter INBOX --new --apply && mbsync -a")
    same(on_server(), FILED)


def check_a_placeholder_stays_and_the_server_keeps_the_message():
    user, command = two_accounts()
    with connect("you") as imap:
        imap.append("INBOX", None, None, mail("large bill", "x" * 70 + "\n") + b"x\n" * 9999)
    user.write(".mbsyncrc", user.read(".mbsyncrc").replace(b"Path", b"MaxSize 9k\nPath"), 0o600)
    has(user.shell(command), "placeholder")
    assert ("INBOX", "large bill", "") in on_server()


def check_the_server_loses_nothing_with(old, new):
    user, _ = two_accounts()
    user.write(".mbsyncrc", user.read(".mbsyncrc").decode().replace(old, new), 0o600)
    user.shell("mbsync -a")
    before = {subject for _, subject, _ in on_server()}
    user.shell(f"sieve-deliver {WORK} --refilter INBOX --apply", status=1)
    user.shell("mbsync -a || true")
    same({subject for _, subject, _ in on_server()}, before)


def run_as_cron_would(user, title):
    """Installs the script of a recipe, and runs its line of the crontab."""
    text = (ROOT / "docs/recipes.md").read_text().partition(f"## {title}\n")[2]
    script, file, line = re.search(
        r"```sieve\n(.*?)```.*?`~/(.*?)`.*?^\d+ \d+ \* \* \* (.*?)$", text, re.S | re.M
    ).groups()
    user.write(file, script)
    run("/bin/sh", "-c", line, **user.process_options({"PATH": CRONS_PATH}))


def check_the_archive_recipe_sees_when_mail_reached_the_server():
    user, _ = two_accounts()
    user.write(".config/sieve-deliver/config", WORK.replace("-o ", "\n"))
    with connect("you") as imap:
        imap.append("INBOX", None, None, mail("fresh"))
    user.shell("mbsync -a")
    run_as_cron_would(user, "Archive old mail")
    user.shell("mbsync -a")
    folders = [folder for folder, _, _ in on_server()]
    same(folders, ["Archive"] * 4 + ["INBOX", "Sent"])


def check_the_trash_recipe_deletes_only_old_mail():
    user = User("you")
    user.make_folder(".Trash")
    os.utime(user.write("Maildir/.Trash/cur/old:2,S", mail("old")), (1e9, 1e9))
    user.write("Maildir/.Trash/cur/fresh:2,S", mail("fresh"))
    run_as_cron_would(user, "Empty old Trash")
    same(user.message("Trash").data, mail("fresh"))


def cases():
    checks = {
        name[6:].replace("_", " "): check
        for name, check in globals().items()
        if name.startswith("check_")
    }
    loses_nothing = checks.pop("the server loses nothing with")
    for old, new in (
        ("Create Both", "Create Near"),
        ("Patterns *", "Patterns * !Junk"),
        ("Patterns *", "Patterns %"),
        ("SubFolders Verbatim", "SubFolders Legacy"),
        ("SubFolders Verbatim", "Flatten ."),
    ):
        checks[f"the server loses nothing with {new}"] = partial(loses_nothing, old, new)
    for name, check in checks.items():
        yield name, partial(on_private_machine, check, *Imap.packages)
