"""The lines of docs/procmail.md, word for word, and what only root can ask of the name procmail."""
import mailbox
import os
import re
from functools import partial

from support.home import MAIL, ROOT, same
from support.machine import User, add_account, on_private_machine, run, write
from support.servers import Postfix

CHECK, LINES, LINK, TRANSLATE = re.findall(
    r"```\w*\n(.*?)```", (ROOT / "docs/procmail.md").read_text(), re.S
)
FORWARD, MAIN = LINES.splitlines(keepends=True)


def user_with_rules(name):
    user = User(name)
    user.write(".procmailrc", ":0\n* ^Subject:.*Hello\nMaildir/.In$SITE$1/\n")
    return user


def through_postfix(main, forward, folder):
    server, bob = Postfix(main), user_with_rules("bob")
    if forward:
        bob.write(".forward", forward)
    bob.shell(CHECK)
    server.send("ann@mail.test", "bob+shop@mail.test", MAIL)
    server.wait_for(bob.folders)
    same(bob.folders(), [folder])


def in_procmails_place():
    ann, bob = user_with_rules("ann"), user_with_rules("bob")
    run("sh", "-c", LINK)
    write("/etc/procmailrc", "SITE=`id -un`\n")
    run("/usr/local/bin/procmail", "-a", "1", "-d", "ann", "bob", input=MAIL)
    same(ann.folders(), ["Inann1"])
    same(bob.folders(), ["Inbob1"])


def for_an_unknown_user():
    run("sh", "-c", LINK)
    run("/usr/local/bin/procmail", "-d", "nobody-at-all", input=MAIL, status=75)


def by_the_translation():
    bob = user_with_rules("bob")
    bob.make_folder()
    bob.shell(TRANSLATE)
    bob.shell(f"printf '{MAIL.decode()}' | sieve-deliver")
    same(bob.folders(), ["In"])


def by_a_partial_translation():
    bob = user_with_rules("bob")
    bob.write(".procmailrc", "TRAP=true\n")
    bob.make_folder()
    bob.shell(TRANSLATE, status=1)
    assert not (bob.path / ".sieve").exists()


def as_the_owner_of_a_filter(*arguments):
    bob = User("bob")
    run("sh", "-c", LINK)
    write("/etc/procmailrcs/bob", ":0 w\n| cat >/dev/null; id -un >$HOME/who\n", 0o600)
    os.chown("/etc/procmailrcs/bob", bob.owner.pw_uid, bob.owner.pw_gid)
    os.chmod("/etc/procmailrcs", 0o700)
    run(
        "/usr/local/bin/procmail",
        "-m",
        *arguments,
        "/etc/procmailrcs/bob",
        input=MAIL,
        cwd="/etc/procmailrcs",
    )
    same(bob.read("who"), b"bob\n")


def by_a_filter_without_an_owner():
    run("sh", "-c", LINK)
    write("/etc/procmailrcs/gone", ":0\n/dev/null\n")
    os.chown("/etc/procmailrcs/gone", 54321, 54321)
    run("/usr/local/bin/procmail", "-m", "/etc/procmailrcs/gone", input=MAIL, status=75)


def without_a_home(command):
    add_account("ghost", "--home-dir", "/home/ghost")
    run("sh", "-c", LINK)
    run("install", "-o", "ghost", "-g", "mail", "-m", "660", "/dev/null", "/var/mail/ghost")
    run("sh", "-c", command, input=MAIL)
    same(len(mailbox.mbox("/var/mail/ghost")), 1)


def without_a_sender():
    """Both name the account that runs them."""
    bob = User("bob")
    bob.write(".procmailrc", ":0\nbox\n", 0o600)
    bob.shell(f"printf '{MAIL.decode()}' | /usr/bin/procmail -d bob")
    run("/usr/bin/procmail", "-d", "bob", input=MAIL)
    run("sh", "-c", LINK)
    bob.shell(f"printf '{MAIL.decode()}' | /usr/local/bin/procmail -d bob")
    run("/usr/local/bin/procmail", "-d", "bob", input=MAIL)
    same(
        [message.get_from().split()[0] for message in mailbox.mbox(bob.path / "box")],
        ["bob", "root"] * 2,
    )


def cases():
    tests = {
        "forward": partial(through_postfix, "", FORWARD, "In"),
        "mailbox command": partial(through_postfix, MAIN, None, "Inshop"),
        "in procmail's place": in_procmails_place,
        "an unknown user defers": for_an_unknown_user,
        "translation": by_the_translation,
        "partial translation": by_a_partial_translation,
        "a filter's owner": as_the_owner_of_a_filter,
        "a filter's owner, with -p and a variable": partial(as_the_owner_of_a_filter, "-p", "A=b"),
        "a filter without an owner": by_a_filter_without_an_owner,
        "no sender": without_a_sender,
        "no home": partial(without_a_home, "/usr/local/bin/procmail -d ghost"),
        "no home, by Sieve": partial(
            without_a_home, "/usr/local/bin/sieve-deliver -d ghost -o inbox=/var/mail/ghost"
        ),
    }
    return [
        (name, partial(on_private_machine, test, *Postfix.packages)) for name, test in tests.items()
    ]
