r"""Reads tests/cases/*.cases. A statement starts in column 1, and indented lines continue it.

These hold until the next of their kind:
    mail              the message, on the lines that follow; <XX> stands for a byte
    require A B       capabilities for the scripts
    options ARGS      arguments of the delivery
    file NAME         a file in the home directory, on the lines that follow
Each of these is a case:
    true TEST, false TEST, true COMMANDS :: TEST
    gives OUTCOME :: SCRIPT     such as: INBOX, Work \Seen, redirect a@b.c, nothing
    invalid TEXT :: SCRIPT      --check fails, and says this
    fails TEXT :: SCRIPT        the script is valid, but has this error when it runs
    warns TEXT :: SCRIPT        --check succeeds, and says this
    quiet SCRIPT                --check says nothing
A case that ends in "~ KEY" differs in Pigeonhole, for the reason KEY in docs/compatibility.md.
"""
import dataclasses
import re
import shlex

from .home import MAIL, ROOT, Home, as_bytes, parse


@dataclasses.dataclass
class Case:
    name: str
    kind: str
    expected: str
    script: str
    mail: bytes
    options: list
    files: dict
    difference: str = None

    def home(self, **options):
        home = Home(self.script, **options)
        for name, content in self.files.items():
            home.write(name, content)
        return home


def statements(path):
    for match in re.finditer(r"^([a-z]+) ?(.*)((?:\n(?:    .*)?$)*)", path.read_text(), re.M):
        line = match.string.count("\n", 0, match.start()) + 1
        yield line, match[1], match[2], re.sub(r"\n    ", "\n", match[3]).rstrip("\n")


def with_bytes(text):
    return re.sub(
        rb"<([0-9A-F]{2})>", lambda match: bytes.fromhex(match[1].decode()), as_bytes(text)
    )


def read_cases(path):
    mail, required, options, files = MAIL, [], [], {}
    for line, kind, first, rest in statements(path):
        if kind == "mail":
            mail = with_bytes(rest[1:] + "\n") if rest else MAIL
        elif kind == "require":
            required = first.split()
        elif kind == "options":
            options = shlex.split(first)
        elif kind == "file":
            files = {**files, first: rest[1:] + "\n"}
        else:
            assert kind in (
                "true",
                "false",
                "gives",
                "invalid",
                "fails",
                "warns",
                "quiet",
            ), f"{path}:{line}"
            text, _, difference = (first + rest).partition(" ~ ")
            expected, script = ["", *re.split(r"\s::", text, 1)][-2:]
            names = required
            if kind in ("true", "false"):
                script = (
                    f'{expected}\nif {script} {{ fileinto "true"; }} else {{ fileinto "false"; }}'
                )
                names, expected = sorted({*required, "fileinto"}), kind
            start = "require [" + ", ".join(f'"{name}"' for name in names) + "];\n" if names else ""
            yield Case(
                f"{path.name}:{line}: {kind} {first}",
                kind,
                expected,
                start + script.strip() + "\n",
                mail,
                options,
                files,
                difference.strip() or None,
            )


def all_cases():
    for path in sorted((ROOT / "tests/cases").glob("*.cases")):
        yield from read_cases(path)


def outcome(home, status):
    """What a delivery did, in the words of "gives"."""
    stored = [
        (home.folder_of(message), message.flags)
        for message in home.files()
        if not message.is_notice
    ]
    done = [
        folder if folder in ("true", "false") else " ".join([folder, *flags])
        for folder, flags in stored
    ]
    for sent in home.sent():
        recipients = " ".join(sent.arguments[sent.arguments.index("--") + 1 :])
        is_redirect = b"X-Sieve-Redirected-From:" in sent.data
        automatic = "" if is_redirect else str(parse(sent.data)["Auto-Submitted"])
        kind = "redirect" if is_redirect else "notify" if "notif" in automatic else "reply"
        is_rejection = b"disposition-notification" in sent.data
        done.append("reject" if is_rejection else f"{kind} {recipients}")
    return (
        ", ".join(sorted(done + ["reject"] * (status == 77) + ["defer"] * (status == 75)))
        or "nothing"
    )
