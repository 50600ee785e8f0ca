"""The lines of docs/procmail.md, word for word, and what only root can ask of the name procmail."""
import re
from functools import partial

from support.home import MAIL, ROOT, same
from support.machine import User, on_private_machine, run, write
from support.servers import Postfix

CHECK, LINES, LINK, TRANSLATE = re.findall(r"```\w*\n(.*?)```", (ROOT / "docs/procmail.md").read_text(), re.S)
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
    same((ann.folders(), bob.folders()), (["Inann1"], ["Inbob1"]))
    run("/usr/local/bin/procmail", "-d", "nobody-at-all", input=MAIL, status=75)


def by_the_translation():
    bob = user_with_rules("bob")
    bob.shell(TRANSLATE)
    bob.shell(f"printf '{MAIL.decode()}' | sieve-deliver")
    same(bob.folders(), ["In"])


def cases():
    tests = {"forward": partial(through_postfix, "", FORWARD, "In"), "mailbox command": partial(through_postfix, MAIN, None, "Inshop"),
             "in procmail's place": in_procmails_place, "translation": by_the_translation}
    return [(name, partial(on_private_machine, test, *Postfix.packages)) for name, test in tests.items()]
