"""The Japanese charsets. Python's cp932 has WHATWG's index-jis0208, and private use besides."""

import base64
from functools import partial

from support.home import PORT, Skip, delivered, same

from .test_charsets import text_of

ROW = 94


def shifted(pointer):
    lead, trail = divmod(pointer, 2 * ROW)
    return bytes([lead + (0x81 if lead < 0x1F else 0xC1), trail + (0x40 if trail < 0x3F else 0x41)])


def pair(pointer, first):
    return bytes(first + number for number in divmod(pointer, ROW))


ENCODERS = {
    "shift_jis": shifted,
    "euc-jp": lambda pointer: pair(pointer, 0xA1),
    "iso-2022-jp": lambda pointer: b"\x1b$B" + pair(pointer, 0x21) + b"\x1b(B",
}
SAMPLES = [
    ("shift_jis", "backslash and tilde", b"\\~", "\\~"),
    ("euc-jp", "backslash and tilde", b"\\~", "\\~"),
    ("iso-2022-jp", "backslash and tilde", b"\\~", "\\~"),
    ("iso-2022-jp", "yen and overline", b"\x1b(J\\~\x1b(B", "¥‾"),
    ("shift_jis", "half-width katakana", b"\xa1\xb1\xdf", "｡ｱﾟ"),
    ("euc-jp", "half-width katakana", b"\x8e\xa1\x8e\xb1\x8e\xdf", "｡ｱﾟ"),
    ("iso-2022-jp", "half-width katakana", b"\x1b(I!1_\x1b(B", "｡ｱﾟ"),
    ("euc-jp", "JIS X 0212", b"\x8f\xa2\xc3\x8f\xb0\xa1", "¦丂"),
    ("euc-jp", "a stray control byte", b"a\x81b", "a\ufffdb"),
    ("euc-jp", "a cut three-byte character", b"\x8fa\xa4\xa2\xa4\xa4", "\ufffdaあい"),
    ("csISO2022JP2", "the wave dash", b"\x1b$B!A\x1b(B", "～"),
    ("iso-2022-jp-3", "the wave dash", b"\x1b$B!A\x1b(B", "～"),
    ("iso-2022-jp-2", "a Latin pound beside a wide one", b"\x1b.A\x1b$B!r\x1bN#!r\x1b(B", "￡£￡"),
]


def decoded(label, data):
    if PORT == "musl":
        raise Skip("musl's iconv lacks parts of the Japanese sets")
    return text_of(f"text/plain; charset={label}", data)


def check_index(label):
    """Pointers from 94 rows on exist only in Shift_JIS."""
    rows = 120 if label == "shift_jis" else ROW
    for start in range(0, rows * ROW, 20 * ROW):
        pointers = range(start, min(start + 20 * ROW, rows * ROW))
        texts = decoded(label, b" ".join(map(ENCODERS[label], pointers))).split(" ")
        wanted = [shifted(pointer).decode("cp932", "replace") for pointer in pointers]
        same(len(texts), len(wanted))
        same([row for row in zip(pointers, texts, wanted) if row[1][0] != row[2][0]], [])


def check_key(label):
    word = base64.b64encode(b"10" + ENCODERS[label](2477) + ENCODERS[label](32)).decode()
    key = "10" + (shifted(2477) + shifted(32)).decode("cp932")
    script = f'require "fileinto"; if header :is "subject" "{key}" {{ fileinto "A"; }}'
    same(delivered(script, f"Subject: =?{label}?B?{word}?=\n\n").folders(), ["A"])


def check_sample(label, data, text):
    same(decoded(label, data), text)


def cases():
    for label in ENCODERS:
        yield f"{label} has every character of the index", partial(check_index, label)
        yield f"one key matches a wave dash in {label}", partial(check_key, label)
    for label, name, data, text in SAMPLES:
        yield f"{label}: {name}", partial(check_sample, label, data, text)
