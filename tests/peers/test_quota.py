"""The quota, against Courier's maildirmake and deliverquota and Dovecot's maildir back end."""

import json
import subprocess
from functools import partial

from cli.test_quota import FILES, FULL, usage_lines, with_quota
from support.dovecot import Dovecot
from support.home import STORED, Home, same


def first_sum(home):
    return usage_lines(home)[0].split()


def total(home):
    return [sum(map(int, column)) for column in zip(*map(str.split, usage_lines(home)))]


def holding(file, **options):
    home = with_quota("9999S\n", unprivileged=True, **options)
    home.write(f"Maildir/{file}", "x" * 10)
    home.make_folder(file.rpartition("/")[0][:-3])
    return home


def our_recount(home):
    home.write("Maildir/maildirsize", "9999S\n")
    home.run()
    return first_sum(home)


def check_courier_recount(file):
    home = holding(file)
    subprocess.run(["maildirmake", "-q", "9999S", "Maildir"], check=True, **home.process_options())
    theirs = first_sum(home)
    same(our_recount(home), theirs)


def check_dovecot_recount(file, is_nested=False):
    home = holding(file, settings="layout = fs" if is_nested else "")
    plugin = "quota\nplugin {\nquota = maildir:User\nquota_rule = *:bytes=9999\n}"
    Dovecot(home, ":LAYOUT=fs" if is_nested else "", plugin).run("quota", "recalc")
    theirs = first_sum(home)
    same(our_recount(home), theirs)


def check_delivery(quota, folder):
    script = f'require "fileinto"; fileinto "{folder}";'
    ours, theirs = with_quota(quota, script), with_quota(quota)
    for home in (ours, theirs):
        subprocess.run(["maildirmake", "-f", folder, home.maildir], check=True)
        home.write("Maildir/cur/gone:2,T", "x" * 5000)
        home.write("Maildir/cur/kept:2,S", "x" * 10)
    command = ["/usr/sbin/deliverquota", theirs.maildir / f".{folder}"]
    status = subprocess.run(command, input=STORED, capture_output=True, check=False).returncode
    ours.deliver(status={0: 0, 77: 75}[status])
    same(total(ours), total(theirs))


BACK_ENDS = {
    "maildir": "quota = maildir:User",
    "count": "quota = count:User\nquota_vsizes = yes",
    "dirsize": "quota = dirsize:User",
    "dict": "quota = dict:User::file:%h/dovecot-quota",
}


def under_back_end(name):
    """Dovecot has counted an empty Maildir, and then one message is delivered."""
    home = Home(settings="quota = 1M", unprivileged=True)
    home.make_folder()
    plugin = f"quota\nplugin {{\n{BACK_ENDS[name]}\nquota_rule = *:storage=1M\n}}"
    dovecot = Dovecot(home, plugins=plugin)
    dovecot.run("quota", "recalc")
    home.run(mail=STORED + b"x" * 100_000)
    return home, dovecot


def check_dovecots_figure(name, is_right):
    _, dovecot = under_back_end(name)
    kib = int(json.loads(dovecot.run("-f", "json", "quota", "get"))[0]["value"])
    same(kib >= 97, is_right)


def check_our_figure(name, is_right):
    home, dovecot = under_back_end(name)
    dovecot.run("expunge", "mailbox", "INBOX", "all")
    same(total(home) == [0, 0], is_right)


def cases():
    for name in BACK_ENDS:
        yield f"Dovecot's figure under {name}", partial(check_dovecots_figure, name, name != "dict")
        yield f"our figure under {name}", partial(check_our_figure, name, name == "maildir")
    for file, _, _ in FILES:
        yield f"Courier's recount of {file}", partial(check_courier_recount, file)
        yield f"Dovecot's recount of {file}", partial(check_dovecot_recount, file)
    for file in ("A/B/cur/a:2,", "Trash/cur/a:2,"):
        yield f"Dovecot's recount of {file}, nested", partial(check_dovecot_recount, file, True)
    quotas = [FULL, "2C\n10 1\n", "999S\n5000 1\n10 1\n", "999S\n-5 1\n", "1C\n10 -1\n"]
    quotas += [f"{len(STORED) + room}S\n10 1\n" for room in (9, 10)]
    for quota in quotas:
        for folder in ("A", "Trash", "Trash.Old"):
            yield f"deliverquota to {folder} with {quota!r}", partial(check_delivery, quota, folder)
