"""Procmail conditions that count matches or extract text, on bodies of about 18 MB."""

import base64
import random
from collections.abc import Callable
from functools import cache

from .patterns import mail, text, vocabulary
from .workloads import KEYS, header, multipart_mail, text_fields

SIZE = 18_000_000
ENDING = "order number 48213"
WORDS = "|".join([*KEYS, "unsubscribe"])


@cache
def photo() -> bytes:
    encoded = base64.encodebytes(random.Random(1).randbytes(SIZE * 57 // 77))
    fields = b"Content-Type: image/jpeg\nContent-Transfer-Encoding: base64\n\n"
    return multipart_mail([fields + encoded])


@cache
def prose() -> bytes:
    return mail(text(SIZE, more=["\n>"]) + f"\n{ENDING}")


@cache
def one_line() -> bytes:
    return mail(text(SIZE, " ") + f" {ENDING}")


def recipients() -> bytes:
    addresses = ", ".join(f"member{number}@example.org" for number in range(2500))
    return header(f"X-To: {addresses}\nX-Cc: {addresses}\n{text_fields('8bit')}") + b"text\n"


def recipe(flags: str, *conditions: str) -> str:
    """Files into Match if the last condition matches."""
    lines = "".join(f"* {condition}\n" for condition in conditions)
    return f"LINEBUF=200000\n:0 {flags}\n{lines}.Match/\n"


def counting(pattern: str, flags: str = "B", times: int = 1) -> str:
    """The first condition makes the score positive even if nothing is counted."""
    return recipe(flags, "1^0 ^", *[f"1^1 {pattern}"] * times)


CASES: tuple[tuple[str, Callable[[], bytes], str], ...] = (
    ("Six times `1^1 (20 words)`, photo", photo, counting(f"({WORDS})", times=6)),
    ("`1^1 \\<(20 words)\\>`, `HB`, prose", prose, counting(f"()\\<({WORDS})\\>", "HB")),
    ("`1^1 (50 common words)`, prose", prose, counting(f"({'|'.join(vocabulary()[:50])})")),
    ("`1^1 .`, photo", photo, counting(".")),
    ("`1^1 ^.*$`, prose", prose, counting("^.*$")),
    ("`1^1 ^>`, prose", prose, counting("^>")),
    ("`1^1 [A-Z]`, `D`, photo", photo, counting("[A-Z]", "BD")),
    ("`1^1 the.*number`, one line", one_line, counting("the.*number")),
    ("`1^1 e`, 20 dots, `x`, prose", prose, counting(f"e{'.' * 20}x")),
    ("`1^1 [a-m]`, 20 dots, `x`, photo", photo, counting(f"[a-m]{'.' * 20}x")),
    ("`1^1 ()\\/[a-z]+`, prose", prose, counting("()\\/[a-z]+")),
    ("`\\/` that never matches, photo", photo, recipe("B", "! ^Tracking: \\/.*")),
    ("`number \\/[0-9]+` at the end, photo", photo, recipe("B", "number \\/[0-9]+")),
    ("`^.*\\/[0-9]+`, one line", one_line, recipe("B", "^.*\\/[0-9]+")),
    ("`()\\/[a-z]+ [0-9]+`, one line", one_line, recipe("B", "()\\/[a-z]+ [0-9]+")),
    ("`^^\\/.*`, one line", one_line, recipe("B", "^^\\/.*")),
    ("`$\\MATCH` of 60 KB", recipients, recipe("", "^X-To: \\/.*", "$ ^X-Cc:.*$\\MATCH")),
)
