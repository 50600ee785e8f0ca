"""Messages, and the same rules written for each agent. The last rule files into Match."""
import base64
import quopri
import random

WORDS = (
    "the of and report meeting über Grüße schedule please find attached regards tomorrow "
    "budget review thanks café number"
).split()
KEYS = (
    "viagra casino lottery inheritance bitcoin pharmacy refinance winner jackpot "
    "enlargement replica "
    "payday diploma escort forex prescription sweepstakes timeshare warranty"
).split()
ENDING = "order number 48213"


def prose(size):
    chance = random.Random(size)
    lines = [" ".join(chance.choices(WORDS, k=11)) for _ in range(2000)]
    return "\n".join(chance.choices(lines, k=size // 74)) + "\n"


def header(content, extra_fields=0, subject="Quarterly report 2026 is ready"):
    hops = "".join(
        f"Received: from relay{i}.example.org (relay{i}.example.org [192.0.2.{i}])\n"
        f"\tby mx.example.com (Postfix) with ESMTPS id 4X{i}ZqT0\n"
        f"\tfor <me@example.com>; Tue,  1 Dec 2026 10:00:0{i} +0100 (CET)\n"
        for i in range(4)
    )
    return (
        (
            "Return-Path: <ann@example.org>\nX-Original-To: me@example.com\n"
            "Delivered-To: me@example.com\n"
        )
        + hops
        + "".join(f"X-Extra-{i}: value\n" for i in range(extra_fields))
        + "From: Ann Example <ann@example.org>\nTo: Me <me@example.com>\n"
        f"Cc: team@example.com\nSubject: {subject}\n"
        "Date: Tue, 1 Dec 2026 10:00:00 +0100\nMessage-ID: <20261201.1@example.org>\n"
        "List-Id: Team <team.example.com>\n"
        f"MIME-Version: 1.0\n{content}\n\n"
    ).encode()


def text_fields(encoding):
    return f"Content-Type: text/plain; charset=utf-8\nContent-Transfer-Encoding: {encoding}"


def small_mail(extra_fields=0):
    return header(text_fields("8bit"), extra_fields) + prose(3000).encode()


def quoted_mail():
    return header(text_fields("quoted-printable")) + quopri.encodestring(
        (prose(82000) + ENDING + "\n").encode()
    )


def base64_mail(size=25_000_000):
    return header(text_fields("base64")) + base64.encodebytes(
        (prose(size * 57 // 77) + ENDING + "\n").encode()
    )


def multipart_mail(parts):
    ending = f"--b\n{text_fields('8bit')}\n\n{ENDING}\n--b--\n".encode()
    return (
        header("Content-Type: multipart/mixed; boundary=b")
        + b"".join(b"--b\n" + part for part in parts)
        + ending
    )


def attachment_mail():
    return multipart_mail(
        [
            b"Content-Type: application/pdf\nContent-Transfer-Encoding: base64\n\n"
            + base64.encodebytes(random.Random(1).randbytes(18_500_000))
        ]
    )


def many_parts_mail(count):
    return multipart_mail([f"{text_fields('8bit')}\n\nsome words\n".encode()] * count)


def header_rules(count):
    """(field, pattern, is_regex); every fourth is a regex."""
    fields = ["From", "Subject", "List-Id", "Subject"]
    rules = [
        (
            fields[i % 4],
            f"(ticket|case) {i}-[0-9]+" if i % 4 == 3 else f"{KEYS[i % 19]}{i}",
            i % 4 == 3,
        )
        for i in range(count - 1)
    ]
    return rules + [("Subject", "report [0-9]+ is (ready|late)", True)]


def body_rules():
    return [(None, key, False) for key in KEYS] + [(None, "order number [0-9]+", True)]


def with_folders(rules):
    return [(*rule, "Match" if i == len(rules) else f"Other{i}") for i, rule in enumerate(rules, 1)]


def as_sieve(rules):
    lines = ['require ["fileinto", "regex", "body"];']
    for field, pattern, is_regex, folder in with_folders(rules):
        kind = ":regex" if is_regex else ":contains"
        test = f'header {kind} "{field}"' if field else f"body :text {kind}"
        lines.append(f'if {test} "{pattern}" {{ fileinto "{folder}"; stop; }}')
    return "\n".join(lines) + "\n"


def as_procmail(rules, maildir):
    """Its patterns have neither counts nor classes."""
    rules = [
        (field, pattern.replace("[0-9]{4}", "[0-9]" * 4).replace("[[:space:]]", "[ \t]"), is_regex)
        for field, pattern, is_regex in rules
    ]
    return f"MAILDIR={maildir}\nDEFAULT=./\n" + "".join(
        f":0\n* ^{field}:.*{pattern}\n.{folder}/\n" if field else f":0 B\n* {pattern}\n.{folder}/\n"
        for field, pattern, _, folder in with_folders(rules)
    )


def as_maildrop(rules, maildir):
    return f'DEFAULT="{maildir}/"\n' + "".join(
        (
            f'if ({f"/^{field}:.*{pattern}/" if field else f"/{pattern}/:b"})\n'
            f'  to "{maildir}/.{folder}/"\n'
        )
        for field, pattern, _, folder in with_folders(rules)
    )


def as_fdm(rules, maildir):
    return (
        'set maximum-size 64M\nset no-received\naccount "in" stdin\n'
        + "".join(
            (
                f'match "{f"^{field}:.*" if field else ""}{pattern}" in '
                f'{"headers" if field else "body"} action maildir "{maildir}/.{folder}"\n'
            )
            for field, pattern, _, folder in with_folders(rules)
        )
        + f'match all action maildir "{maildir}"\n'
    )
