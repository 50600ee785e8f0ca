"""Which script runs: script_default, and the link that ManageSieve makes."""

from support.home import Home, has, same

INTO = 'require "fileinto"; fileinto "%s";'
WARNING = "Dovecot's active script, but not the one in use"


def with_default(script=None, settings=""):
    home = Home(script, f"script_default = default.sieve\n{settings}")
    home.write("default.sieve", INTO % "Default")
    return home


def with_link(script=None, settings=""):
    home = with_default(script, settings)
    home.write("sieve/webmail.sieve", INTO % "Webmail")
    (home.path / ".dovecot.sieve").symlink_to("sieve/webmail.sieve")
    return home


def folders_after_delivery(home, *arguments):
    home.deliver(*arguments)
    return home.folders()


def test_the_default_runs_for_a_user_without_a_script():
    same(folders_after_delivery(with_default()), ["Default"])


def test_an_empty_script_counts_as_ones_own():
    same(folders_after_delivery(with_default("")), ["INBOX"])


def test_the_default_does_not_stand_in_for_a_broken_script():
    same(folders_after_delivery(with_default("wrong;")), ["INBOX"])


def test_the_default_does_not_stand_in_for_a_script_on_the_command_line():
    same(folders_after_delivery(with_default(), "-s", "absent"), ["INBOX"])


def test_the_default_stands_in_for_a_link_to_nothing():
    home = with_link(settings="script = ~/.dovecot.sieve")
    (home.path / "sieve/webmail.sieve").unlink()
    same(folders_after_delivery(home), ["Default"])


def test_a_refilter_uses_the_default():
    home = with_default()
    home.deliver("-o", "script_default=")
    home.run("--refilter", "INBOX", "--apply")
    same(home.folders(), ["Default"])


def test_the_check_is_content_with_a_default():
    same(with_default().run("--check").err, "")


def test_the_check_names_a_missing_default():
    has(Home(settings="script_default = gone").run("--check").err, "gone: warning: there is no")


def test_the_link_is_followed():
    same(folders_after_delivery(with_link(settings="script = ~/.dovecot.sieve")), ["Webmail"])


def test_the_check_warns_of_a_copy_of_the_active_script():
    has(with_link(INTO % "Webmail").run("--check").err, WARNING)


def test_the_check_warns_where_the_default_runs_instead():
    has(with_link().run("--check").err, WARNING)


def test_the_check_is_content_with_a_link_to_the_link():
    home = with_link()
    (home.path / ".sieve").symlink_to(".dovecot.sieve")
    same(home.run("--check").err, "")
