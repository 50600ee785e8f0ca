"""Homes with mail in them, for the tests of --refilter, --undo and --audit."""
import json
import os

from .home import Home

REQUIRE = """require ["fileinto", "copy", "imap4flags", "body", "variables", "editheader",
    "mailbox", "vnd.dovecot.execute", "vnd.dovecot.filter", "vnd.dovecot.pipe"];
"""
FROM_LINE = b"From ann@example.org Sun Sep  9 01:46:40 2001\n"


def mail(subject, body="text"):
    return f"From: ann@example.org\nSubject: {subject}\n\n{body}\n".encode()


def mbox(*messages):
    return b"".join(FROM_LINE + message + b"\n" for message in messages)


def make_maildir(path):
    for part in ("cur", "new", "tmp"):
        (path / part).mkdir(parents=True, exist_ok=True)
    return path


class Store(Home):
    """A home whose Maildir has these files. Each holds a message with its name as the subject."""

    def __init__(self, script, *files, settings="", **options):
        super().__init__(REQUIRE + script, settings, **options)
        self.make_folder()
        for file in files:
            self.add(file)

    def add(self, file, content=None):
        path = self.maildir / file
        make_maildir(path.parents[1])
        subject = path.name.partition(":")[0].partition(",")[0]
        return self.write(path, mail(subject) if content is None else content)

    def set_script(self, script):
        self.write(".sieve", REQUIRE + script)

    def names(self):
        """Every message file, from the Maildir on. Links to directories are not followed."""
        return sorted(
            os.path.relpath(os.path.join(directory, name), self.maildir)
            for directory, _, names in os.walk(self.path)
            for name in names
            if os.path.basename(directory) in ("cur", "new")
        )

    def preview(self, *arguments, source="INBOX", **options):
        return self.run("--refilter", source, *arguments, **options)

    def refilter(self, *arguments, source="INBOX", **options):
        return self.preview("--apply", *arguments, source=source, **options)

    def undo(self, *arguments, **options):
        return self.run("--undo", *arguments, "--apply", **options)

    def interrupt_with(self, command):
        """Has a shell command run once, in the Maildir, after all other mail has been decided on.

        It is the converter for a message that is read last, and that stays where it is.
        """
        settings = self.read(".config/sieve-deliver/config").decode()
        self.write("once", f"cd Maildir; {command}\n")
        hook = "cat >/dev/null; if [ -f once ]; then mv once done; sh done; fi"
        self.write(
            ".config/sieve-deliver/config",
            f"{settings}attachment_text = yes\nconvert.x/hook = {hook}\n",
        )
        self.add("new/~hook", b"Subject: hook\nContent-Type: x/hook\n\n.\n")
        rules = self.read(".sieve").decode().removeprefix(REQUIRE)
        self.set_script(
            'if header "subject" "hook" { if body :text :contains "?" { } stop; }\n' + rules
        )


def objects(result):
    return [json.loads(line) for line in result.out.splitlines()]
