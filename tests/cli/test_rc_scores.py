"""Scores, extraction and long patterns, in rc files and in the egrep test."""

import base64
import random
from functools import partial

from support.home import MAIL, Home, delivered, same

HEADER = MAIL.partition(b"\n\n")[0] + b"\n"
WORDS = "(viagra|casino|lottery|bitcoin|jackpot|pharmacy)"
REQUIRE = 'require ["vnd.sieve-deliver.procmail", "variables", "fileinto"];\n'


def message(body):
    return HEADER + f"\n{body}".encode()


def photo(ending):
    return message(base64.encodebytes(random.Random(1).randbytes(13_000_000)).decode() + ending)


def addresses(count):
    return ", ".join(f"member{number}@example.org" for number in range(count))


def home_that_logs(flags, conditions, value):
    home = Home()
    lines = "".join(f"* {condition}\n" for condition in conditions)
    home.write("rc", f'LOGFILE=$HOME/result\nMATCH=none\n:0 {flags}\n{lines}{{ }}\nLOG="{value}"\n')
    home.make_folder()
    return home


def logged(flags, conditions, value, mail):
    home = home_that_logs(flags, conditions, value)
    home.deliver("--procmailrc", "rc", mail=mail)
    return home.read("result").decode().splitlines()[0]


def check_score(condition, body, expected, flags="B"):
    same(logged(flags, [condition], "$=\n", message(body)), str(expected))


def check_match(condition, body, expected):
    same(logged("B", [condition], "$MATCH\n", message(body)), expected)


def test_six_word_lists_are_counted_behind_a_photo():
    conditions = [f"1^1 ()\\<{WORDS}\\>"] * 6
    same(logged("B", conditions, "$=\n", photo("a Casino or a lottery\n")), "12")


def test_text_is_extracted_behind_a_photo():
    same(logged("B", ["^Order: \\/[0-9]+"], "$MATCH\n", photo("Order: 48213.\n")), "48213")


def test_counting_extractions_in_a_photo_needs_little_memory():
    home = home_that_logs("B", ["1^1 ()\\/[a-z]+(.*!)?"], "$=")
    assert home.peak_kib("--procmailrc", "rc", mail=photo("")) < 8192


def test_a_count_is_exact_when_the_automaton_forgets_its_states():
    body = "".join(random.Random(1).choices("ab", k=300_000)) + "a" * 21 + "c\n"
    check_score(f"1^1 a{'[ab]' * 20}c", body * 2, 2)


def egrep_script(pattern):
    return f'{REQUIRE}if egrep :body "{pattern}" {{ fileinto "Match"; }}'


def check_long_literal(literal, body, folder):
    same(delivered(egrep_script(literal.replace(".", "\\\\.")), message(body)).folders(), [folder])


def test_a_literal_of_a_megabyte_needs_little_memory():
    literal = "ab" * 500_000
    home = Home(egrep_script(f"{literal}c"))
    assert home.peak_kib(mail=message(f"{literal}{literal}c\n")) < 8192
    same(home.folders(), ["Match"])


def test_a_long_literal_is_counted():
    test = f'scored :into "n" (weight "1^1" egrep :body "{"ab" * 50_000}")'
    script = f'{REQUIRE}if {test} {{ fileinto "${{n}}"; }}'
    same(delivered(script, message("ab" * 170_000)).folders(), ["3"])


def test_text_after_a_long_literal_is_extracted():
    literal = addresses(4000).replace(".", "-")
    test = f'egrep :body :extract "rest" "{literal}, \\\\/[a-z]+"'
    script = f'{REQUIRE}if {test} {{ fileinto "${{rest}}"; }}'
    same(delivered(script, message(f"{literal}; {literal}, last@x\n")).folders(), ["last"])


SCORES = {
    "every character": ("1^1 .", "ab\ncd\n" * 50_000, 200_000),
    "quoted lines": ("1^1 ^>", "> a\nb > c\n>\n" * 50_000, 100_000),
    "lines that share their line ends": ("1^1 ^a$", "a\n" * 100_000, 100_000),
    "capitals": ("1^1 [A-Z]", "Some Words\n" * 50_000, 100_000, "BD"),
    "shortest matches on one line": ("1^1 a.*b", "a b b " * 100_000, 100_000),
    "longest extractions": ("1^1 ()\\/[a-z]+", "some words\n" * 50_000, 100_000),
    "extractions that might have gone on": ("1^1 ()\\/a(.*b)?", "a" * 500_000 + "\n", 500_000),
    "an extraction that did go on": ("1^1 ()\\/a(.*b)?", "a" * 500_000 + "b\n", 1),
}
MATCHES = {
    "the end of a long line": ("^.*\\/[0-9]+", "word " * 200_000 + "48213\n", "48213"),
    "the earliest start": ("()\\/[a-z]+ [0-9]+", "word " * 200_000 + "last 1\n", "last 1"),
    "nothing without a match": ("x\\/[0-9]+", "x y\n" * 200_000, "none"),
    "the last of the counted matches": ("1^1 ^n=\\/.*", "n=1\nn=2\nn=3\n", "3"),
}


def cases():
    literal, run = addresses(4000), "a" * 200_000
    literals = {
        "is found in any case": (literal, f"x{literal.upper()}x\n", "Match"),
        "needs its last byte": (literal, f"{literal[:-1]}x\n", "INBOX"),
        "is found after a false start": (literal, f"{literal[:-1]}{literal}\n", "Match"),
        "that repeats itself is found": (f"{run}b", f"{run * 3}b\n", "Match"),
        "that repeats itself needs its full length": (run, f"{run[1:]}b" * 3, "INBOX"),
    }
    return [
        (f"{title} {name}", partial(check, *arguments))
        for title, check, table in (
            ("a score counts", check_score, SCORES),
            ("MATCH takes", check_match, MATCHES),
            ("a long literal", check_long_literal, literals),
        )
        for name, arguments in table.items()
    ]
