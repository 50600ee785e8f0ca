"""-d with the setting home."""

import os
import pwd
from functools import partial

from support.home import NOBODY, Home, has, need_root, same

SHOWS = 'require ["vnd.dovecot.debug", "envelope", "variables"];' + (
    'if envelope :matches "%s" "*" { debug_log "seen <${1}>"; }'
)
# The template, the argument of -d, and the home below the site's directory.
HOMES = [
    ("%d/%n", "bob@example.org", "example.org/bob"),
    ("%d/%n", "Bob+Shop@Example.ORG", "example.org/bob"),
    ("%d/%n", "bob+../../x@example.org", "example.org/bob"),
    ("%Ld/%Ln", "a..b%d@example.org", "example.org/a..b%d"),
    ("%u", "bob+shop@example.org", "bob@example.org"),
    ("%d/%n", "bob@example.org.", "example.org/bob"),
    ("%u", "bob", "bob"),
    ("100%%/%n", "root", "100%/root"),
]
UNSAFE = ["..@example.org", "bob@..", "../bob@example.org", "bob@example.org/..", "a/b@example.org"]
UNSAFE += [".@example.org", "@example.org", "bob@", "+x@example.org", "..+x@example.org"]
UNSAFE += ["<bob@example.org>", '"bob+x"@example.org']
UNSAFE += [".ssh@example.org", "a\nb@example.org", "x" * 300 + "@example.org", "", "no-such-name"]


class Site(Home):
    """An account whose directory `mail` holds the homes."""

    def __init__(self, template="%d/%n", settings="", **options):
        super().__init__(**options)
        self.top = self.path / "mail"
        self.top.mkdir()
        self.file = self.write("site.conf", f"home = {self.top}/{template}\n{settings}\n")

    def send(self, address="bob@example.org", *arguments, **options):
        return self.run("-c", self.file, "-d", address, *arguments, **options)

    def give(self, name, text):
        return self.write(f"mail/example.org/bob/{name}", text)

    def places(self):
        return sorted(str(file.path.parents[1].relative_to(self.top)) for file in self.files())

    def bobs_log(self):
        return self.read("mail/example.org/bob/.local/state/sieve-deliver/log").decode()


def check_home(template, address, home):
    site = Site(template, unprivileged=True)
    site.send(address)
    same(site.places(), [f"{home}/Maildir"])


def check_unsafe(address):
    site = Site()
    site.send(address, status=75)
    same([path for path in site.top.rglob("*") if path.name != "example.org"], [])


def test_a_new_home_is_private():
    site = Site()
    site.send()
    same((site.top / "example.org/bob").stat().st_mode & 0o777, 0o700)


def test_the_template_may_come_from_an_override():
    site = Site()
    site.run("-o", "home=mail/%n", "-d", "bob@example.org")
    same(site.places(), ["bob/Maildir"])


def test_an_address_cannot_spell_the_home_directory():
    site = Site()
    site.run("-o", "home=%n/x", "-d", "~@example.org")
    assert (site.path / "~/x/Maildir/new").is_dir()


def test_a_users_own_file_cannot_set_the_template():
    home = Home(settings="home = ~/mail/%n")
    home.run("-d", "bob@example.org", status=75)
    has(home.run("--check").err, "home counts only in the site's settings")


def test_an_unknown_variable_is_named():
    has(Site("%h").send("bob@example.org", "--verbose", status=75).err, "a path with %u, %n or %d")


def test_an_address_without_the_setting_gets_a_hint():
    has(Home().run("-d", "bob@example.org", "--verbose", status=75).err, "need the setting home")


def test_without_d_the_template_changes_nothing():
    site = Site()
    site.deliver("-c", site.file)
    same(site.folders(), ["INBOX"])


def check_envelope(part, arguments, address):
    site = Site()
    site.give(".sieve", SHOWS % part)
    site.send(*arguments)
    has(site.bobs_log(), f"seen <{address}>")


def test_a_redirect_to_the_users_own_address_is_a_loop():
    site = Site()
    site.give(".sieve", 'redirect "bob@example.org";')
    site.send("bob+shop@example.org", "-a", "sales@example.org")
    has(site.bobs_log(), "the recipient's own address")


def test_the_home_brings_no_settings():
    site = Site()
    site.give(".config/sieve-deliver/config", "maildir = Other\n")
    site.run("-o", f"home={site.top}/%d/%n", "-d", "bob@example.org")
    same(site.places(), ["example.org/bob/Maildir"])


def check_path_outside(settings, place):
    site = Site(settings=settings + "\nerror_notice = no")
    site.give(".sieve", 'require "vnd.sieve-deliver.procmail"; filepath "~/../ann/Maildir/";')
    site.send()
    same(site.places(), [f"example.org/{place}/Maildir"])


def test_scripts_stay_in_the_home():
    check_path_outside("", "bob")


def test_the_site_may_let_scripts_out():
    check_path_outside("script_paths = any", "ann")


def test_the_check_looks_at_the_virtual_users_script():
    site = Site()
    site.give(".sieve", "wrong;")
    has(site.send("bob@example.org", "--check", status=1).err, "example.org/bob/.sieve:1")


def test_root_takes_no_template_from_another_users_file():
    need_root()
    site = Site()
    os.chown(site.file, NOBODY.pw_uid, NOBODY.pw_gid)
    site.send(status=75)
    same(list(site.top.iterdir()), [])


def test_root_makes_nothing_in_the_mail_accounts_tree():
    need_root()
    site = Site()
    os.chown(site.top, NOBODY.pw_uid, NOBODY.pw_gid)
    site.send(status=75)
    same(list(site.top.iterdir()), [])


def test_other_paths_may_hold_the_variables():
    site = Site(settings="maildir = %h/../../store/%d/%n")
    (site.top / "example.org/bob").mkdir(parents=True)
    site.send()
    same(site.places(), ["store/example.org/bob"])


def test_the_check_warns_of_variables_for_an_account():
    has(Home(settings="maildir = mail/%u").run("--check").err, "except for virtual users")


def test_settings_from_a_pipe_are_read():
    home = Home()
    pipe, end = os.pipe()
    os.write(end, b"maildir = Other\n")
    os.close(end)
    name = pwd.getpwuid(os.geteuid()).pw_name
    has(home.run("-n", "-d", name, "-c", f"/dev/fd/{pipe}", pass_fds=[pipe]).out, "Other")
    os.close(pipe)


def cases():
    for template, address, home in HOMES:
        yield f"{address} in {template} is {home}", partial(check_home, template, address, home)
    for address in UNSAFE:
        yield f"{address[:30]!r} is deferred", partial(check_unsafe, address)
    for name, part, arguments, address in (
        ("the address is the recipient", "to", ["Bob@example.org"], "bob@example.org"),
        ("a script sees the detail", "to", ["bob+Shop@example.org"], "bob+Shop@example.org"),
        ("-a gives the original", "to", ["bob@example.org", "-a", "x@y.org"], "x@y.org"),
        ("the address is the user's name", "auth", ["bob+x@example.org"], "bob@example.org"),
    ):
        yield name, partial(check_envelope, part, arguments, address)
