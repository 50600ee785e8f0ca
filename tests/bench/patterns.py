"""Patterns that are costly for other engines.

Each gives a message of about `size` bytes, and a test that is true only at its end.
"""
import random
from functools import cache

from .workloads import header, text_fields

LETTERS = "eeeeeeetttttaaaaaooooiiiinnnnsssshhhrrrddllcumwfgypbvk"


@cache
def vocabulary():
    chance = random.Random(1)
    return "the of and to a in is that for it".split() + [
        "".join(chance.choices(LETTERS, k=chance.randint(3, 9))) for _ in range(3000)
    ]


def words(count, seed, more=()):
    """As in English, a word's frequency falls with its rank."""
    choices = [*more, *vocabulary()]
    return random.Random(seed).choices(
        choices, [1 / rank for rank in range(1, len(choices) + 1)], k=count
    )


def text(size, separator="\n", more=()):
    sample = words(60000, 2, more)
    lines = [" ".join(sample[i : i + 12]) for i in range(0, len(sample), 12)]
    return separator.join(random.Random(3).choices(lines, k=size // 40))[:size]


def mail(body):
    return header(text_fields("8bit")) + body.encode() + b"\n"


def body_regex(pattern):
    return 'body :text :regex "%s"' % pattern.replace("\\", "\\\\")


def phrases(size):
    chance = random.Random(4)
    listed = [r"\s+".join(chance.choices(vocabulary()[10:1500], k=3)) for _ in range(1000)]
    return mail(text(size) + " " + listed[-1].replace(r"\s+", "\n")), body_regex("|".join(listed))


def on_one_line(pattern, ending, more=()):
    """`more` are frequent words. A match is kept from them by the last letter of its pattern."""
    return lambda size: (mail(text(size, " ", more) + ending), body_regex(pattern))


def across_lines(size):
    return mail(text(size, more=["food"]) + " foo\n bar"), body_regex(r"foo\s+bar")


def groups(size):
    return (
        header(f"X-Long: {'a' * size} x1") + b"text\n",
        'allof (header :regex "X-Long" "([a-z]+)[0-9]", string "${1}" "x")',
    )


def wildcards(size):
    keys = [
        f"*{first}*{second}?{i}*"
        for i, (first, second) in enumerate(zip(vocabulary()[10:89], vocabulary()[100:]))
    ]
    return mail(text(size) + " last word"), "anyof (%s)" % ", ".join(
        f'body :text :matches "{key}"' for key in [*keys, "*the*last?word*"]
    )


def guarded(size):
    never = body_regex(r"(a|[b-z ])*a(a|[b-z ][a-z]?){30}!")
    return (
        mail(text(size) + " last word"),
        (
            f'anyof (body :contains "absent", allof (size :under 100K, {never}), body :contains '
            '"last word")'
        ),
    )


# The larger size; the smaller is a tenth of it.
CASES = (
    ("1,000 phrases joined by `\\s+`", 200_000, phrases),
    (
        "`\\w+ .{20,60}invoice`, one line",
        2_000_000,
        on_one_line(r"\w+ .{20,60}invoice", " invoice"),
    ),
    (
        "`the.{0,1000}invoice`, one line",
        2_000_000,
        on_one_line("the.{0,1000}invoice", " the invoice"),
    ),
    (
        "The same, with near misses",
        2_000_000,
        on_one_line("the.{0,1000}invoice!", " the invoice!", ["invoice"]),
    ),
    (
        "`the(\\W+\\w+){0,50} invoice`",
        2_000_000,
        on_one_line(r"the(\W+\w+){0,50} invoice", " the invoice"),
    ),
    ("`foo\\s+bar`", 25_000_000, across_lines),
    ("`([a-z]+)[0-9]` with `${1}`, in a field", 800_000, groups),
    ("80 `body :matches` tests", 25_000_000, wildcards),
    ("A costly regex behind `size`", 25_000_000, guarded),
)
