"""The one-pass body search, through the real binary, against Python's search of the same texts."""
import base64
import quopri
import random
import re
from functools import partial

from support.home import delivered, same

WORDS = ["alpha", "Beta", "grüße", "x1", "omega"]
BLOCK_EDGES = [0, 8 << 10, 16 << 10, 64 << 10, 256 << 10]


def text_of(chance):
    """A few words, placed where the buffers end."""
    padding = max(
        0, chance.choice(BLOCK_EDGES) * chance.choice([3, 4]) // 4 - chance.randrange(200)
    )
    filler = (chance.choice("-..") * 69 + "\n") * (padding // 70) + "." * (padding % 70)
    return filler + "".join(
        chance.choice(WORDS) + chance.choice(" \n") for _ in range(chance.randint(1, 30))
    )


def part_of(chance, text):
    charset, encoding = chance.choice(["utf-8", "iso-8859-1", "iso-8859-15"]), chance.choice(
        ["base64", "quoted-printable", "8bit"]
    )
    encode = {"base64": base64.encodebytes, "quoted-printable": quopri.encodestring, "8bit": bytes}[
        encoding
    ]
    return (
        (
            f"--b\nContent-Type: text/plain; charset={charset}\n"
            f"Content-Transfer-Encoding: {encoding}\n\n"
        ).encode()
        + encode(text.encode(charset))
        + b"\n"
    )


def check(seed):
    chance = random.Random(seed)
    texts = [text_of(chance) for _ in range(chance.randint(1, 3))]
    script = 'require ["body", "regex", "variables", "fileinto"]; fileinto "all";'
    expected = ["all"]
    for number in range(30):
        kind = chance.choice([":contains", ":contains", ":regex"])
        key = chance.choice(
            ["%s %s %s", "%s %s"]
            if kind == ":contains"
            else ["^%s %s", "%s %s$", "%s (x1 )?%s", "^[a-b].*%s %s$"]
        )
        key %= tuple(chance.choices(WORDS, k=key.count("%")))
        # A variable takes a test out of the shared pass.
        written = chance.choice([key, key, "${key}"])
        script += (
            f'set "key" "{key}"; if body :text {kind} "{written}" {{ fileinto "{number}"; }}\n'
        )
        expected += [str(number)] * any(re.search(key, text, re.I | re.M) for text in texts)
    mail = (
        b"Content-Type: multipart/mixed; boundary=b\n\n"
        + b"".join(part_of(chance, text) for text in texts)
        + b"--b--\n"
    )
    same(delivered(script, mail).folders(), sorted(expected))


def check_boundary_at_block_edge(shift):
    start = b"Return-Path: <>\nContent-Type: multipart/mixed; boundary=b\n\n--b\n\n"
    script = (
        'require ["body", "relational", "fileinto"]; '
        'if allof (body :count "eq" "3", body :is "middle") { fileinto "Found"; }'
    )
    first = start.ljust(3 * 65536 + shift, b".")
    same(
        delivered(
            script, (first + b"\n--b\n\nmiddle\n--b\n\n").ljust(6 * 65536 + shift, b".")
        ).folders(),
        ["Found"],
    )


def cases():
    for seed in range(40):
        yield f"seed {seed}", partial(check, seed)
    for shift in range(-6, 4):
        yield f"a boundary at {shift:+} bytes from the end of a skipped block is found", partial(
            check_boundary_at_block_edge, shift
        )
