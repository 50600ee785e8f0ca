"""What Dovecot makes of our folders, flags and subscriptions."""
from support.dovecot import Dovecot
from support.home import Home, has, same


def mail(subject, rest=b"\ntext\n"):
    return f"From: sender@mail.test\nSubject: {subject}\n".encode() + rest


def test_dovecot_reads_names_flags_and_keywords():
    home = Home(
        r'require ["fileinto", "imap4flags"]; fileinto :flags "\\Seen $Paid" "Büro/Rechnungen";',
        unprivileged=True,
    )
    home.deliver(mail=mail("bill"))
    same(
        [
            (folder, subject, set(flags.split()) - {"\\Recent"})
            for folder, subject, flags in Dovecot(home).fetch("mailbox hdr.subject flags")
        ],
        [("Büro.Rechnungen", "bill", {"\\Seen", "$Paid"})],
    )


def check_read_and_subscribed(settings, layout, name):
    home = Home('require "fileinto"; fileinto "Ü/b";', settings, unprivileged=True)
    home.make_folder()
    dovecot = Dovecot(home, layout)
    dovecot.run("mailbox", "subscribe", "INBOX")
    home.deliver(mail=mail("big", rest=b"\n" + b"text\n" * 50000))
    same(dovecot.fetch("mailbox text"), [(name, home.files()[0].data.decode())])
    has(dovecot.run("mailbox", "list", "-s").split(), name)


def test_dovecot_reads_a_compressed_file_in_a_subscribed_folder():
    check_read_and_subscribed("compress = yes", "", "Ü.b")


def test_dovecot_reads_a_subscribed_folder_in_the_fs_layout():
    check_read_and_subscribed("layout = fs", ":LAYOUT=fs", "Ü/b")


def test_names_with_dots_are_those_of_listescape_and_are_subscribed_on_a_new_account():
    names = ["lists/example.org", "Shops/Acme Inc.", "INBOX.old", "Ü.x/.y", "a\\b/~c"]
    for settings, layout in (("", ""), ("layout = fs", ":LAYOUT=fs")):
        wanted = names[:-1] if layout else names
        home = Home(
            'require "fileinto";'
            + "".join('fileinto "%s";' % name.replace("\\", "\\\\") for name in wanted),
            settings + "\nfolder_separator = /",
            unprivileged=True,
        )
        home.make_folder()
        dovecot = Dovecot(
            home,
            layout + "\nnamespace inbox {\ninbox = yes\nseparator = /\n}",
            plugins="" if layout else "listescape",
        )
        dovecot.run("mailbox", "status", "messages", "INBOX")
        assert not (home.maildir / "subscriptions").exists()
        home.deliver()
        same(sorted(folder for folder, in dovecot.fetch("mailbox")), sorted(wanted))
        same(sorted(dovecot.run("mailbox", "list", "-s").splitlines()), sorted(wanted))
