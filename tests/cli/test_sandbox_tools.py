"""--refilter, --audit and --dry-run are confined too."""

from functools import partial

from cli.test_sandbox import JAPANESE, REFUSED, intrude, link, prepared, written
from support.home import has, same

LOOKING = [["--dry-run"], ["--dry-run", "Maildir/cur/1:2,"], ["--audit"], ["--refilter", "INBOX"]]
APPLYING = ["--refilter", "INBOX", "--apply"]


def with_mail(arguments, script='fileinto "A";', settings="", rc=None):
    home = prepared(script, settings, rc)
    home.write("Maildir/cur/1:2,", JAPANESE)
    home.arguments += arguments
    return home


def check_refused(arguments, deed, target):
    has(intrude(with_mail(arguments), deed, target), REFUSED)


def check_allowed_without_the_sandbox(arguments):
    has(intrude(with_mail(arguments, settings="sandbox = no")), "done")


def test_a_refilter_reaches_a_deep_link_at_once():
    script = 'if header :matches "list-id" "<*.*" { fileinto "A/${1}"; }'
    home = with_mail(APPLYING, script, "layout = fs")
    link(home, "Maildir/A/work/cur", "far/cur", is_folder=False)
    has(intrude(home), REFUSED)
    same(written(home), ["far"])


def test_a_refilter_reaches_one_of_many_paths_behind_a_link():
    idle = "".join(f'if false {{ filepath "~/Mail/{n}"; }}' for n in range(50))
    home = with_mail(APPLYING, idle + 'filepath "~/Mail/a/b/c/";')
    link(home, "Mail/a/b", "far")
    has(intrude(home), REFUSED)
    same(written(home), ["far/c"])


def test_a_refilter_follows_many_links_and_no_circle():
    script = 'if header :matches "list-id" "<*.*" { fileinto "a/b/c/${1}"; }'
    home = with_mail(APPLYING, script, "layout = fs")
    for name, target in (("Maildir/a", "1"), ("1/b", "2"), ("2/c", "3"), ("3/work", "4")):
        link(home, name, target)
    link(home, "3/back", "1")
    has(intrude(home), REFUSED)
    same(written(home), ["4"])


def test_the_journal_may_lie_behind_a_link():
    home = with_mail(APPLYING)
    link(home, home.state / "refilter", "far", is_folder=False)
    has(intrude(home), REFUSED)
    same(written(home), ["Maildir/.A"])


def test_an_audit_reads_a_message_that_is_a_link():
    home = prepared('fileinto "A";')
    (home.maildir / "cur/1:2,").symlink_to(home.write("far/mail", JAPANESE))
    home.arguments = ["--audit"]
    output = intrude(home)
    has(output, REFUSED)
    has(output, "1 message.")


def test_a_dry_run_of_an_rc_file_with_programs_cannot_write():
    home = with_mail(["--dry-run"], "", rc=":0\n* ? true\n.A/\n")
    has(intrude(home, "write", ".profile"), REFUSED)


def test_a_converter_runs_in_an_audit():
    settings = "attachment_text = yes\nconvert.application/pdf = cat .ssh/id_ed25519"
    home = prepared('if body :text :contains "secret" { fileinto "Found"; }', settings)
    home.write("Maildir/cur/1:2,", "Content-Type: application/pdf\n\ndata")
    has(home.run("--audit").out, "Found")


def cases():
    for arguments in [*LOOKING, APPLYING]:
        mode = " ".join(arguments)
        yield f"{mode} is open with sandbox = no", partial(
            check_allowed_without_the_sandbox, arguments
        )
        for deed, target in (
            ("read", ".ssh/id_ed25519"),
            ("write", ".sieve"),
            ("run", "/bin/true"),
        ):
            yield f"{mode} cannot {deed} {target}", partial(check_refused, arguments, deed, target)
    for arguments in LOOKING:
        for deed, target in (("write", "Maildir/new/2"), ("remove", "Maildir/cur/1:2,")):
            check = partial(check_refused, arguments, deed, target)
            yield f"{' '.join(arguments)} cannot {deed} mail", check
