"""Patterns on large texts: the right answer, in little memory."""
import random
from functools import partial

from bench import newsletters, patterns, workloads
from support.home import Home, delivered, same

REQUIRE = 'require ["body", "regex", "variables", "fileinto", "comparator-i;unicode-casemap"];'


def check_memory(mail, test):
    home = Home(REQUIRE + f'if {test} {{ fileinto "Match"; }}')
    assert home.peak_kib(mail=mail) <= 8192
    same(home.folders(), ["Match"])


def test_newsletters_are_filed_by_their_last_rule_in_little_memory():
    for options in ({}, {"charset": "iso-8859-2"}, {"size": 4_600_000, "line_end": ""}):
        home = Home(workloads.as_sieve(newsletters.rules()))
        assert home.peak_kib(mail=newsletters.newsletter(7, **options)) <= 8192
        same(home.folders(), ["Match"])


def test_html_that_is_all_stray_brackets_is_still_searched():
    check_memory(
        b"Content-Type: text/html\n\n" + b"< " * 12_500_000 + b"<b>the</b> end",
        'body :text :contains "the end"',
    )


def test_a_pattern_with_more_states_than_fit_stays_right():
    text = "".join(random.Random(1).choices(["ab", "cd"], k=400000))
    keys = [f"ab(ab|cd){{{count}}}x" for count in (17, 18, 19)]
    script = "".join(f'if body :regex "{key}" {{ fileinto "{i}"; }}' for i, key in enumerate(keys))
    home = Home(REQUIRE + 'if body :contains "absent" { stop; }' + script)
    assert home.peak_kib(mail="\n" + text + "abcdab" + "cd" * 17 + "x\n") <= 8192
    same(home.folders(), ["0", "2"])


def test_many_groups_are_found_in_a_long_field():
    pattern = "^" + "(a{15}|b)" * 98 + "(.*)c"
    check_memory(
        f"Subject: {'a' * 15 * 97}b{'x' * 500000}c\n\n",
        f'allof (header :regex "subject" "{pattern}", string "${{98}}${{97}}" "b{"a" * 15}")',
    )


def test_text_that_grows_when_it_is_folded_takes_no_more_memory():
    mail = f"Subject: {'ﷺ' * 300000} ende\n\n"
    for kind, key in ((":regex", "(Ë|E)NDE$"), (":contains", "ENDE"), (":matches", "*E?DE")):
        check_memory(
            mail,
            f'allof (header {kind} :comparator "i;unicode-casemap" "subject" "{key}", '
            'not string "${1}" "x")',
        )


def test_a_field_that_grows_when_it_is_decoded_takes_little_memory():
    test = (
        'allof (header :regex "to" "([a-z]+)[0-9]", header :matches "to" "*x?", '
        'string "${2}" "1", not header :contains "to" "%s", not address "to" "q")' % ("q" * 99)
    )
    check_memory(b"To: " + b"\x80" * 1040000 + b" x1\n\n", test)


def test_guarded_and_unguarded_body_tests_all_get_their_answers():
    tests = [
        'body :regex "t[w]o"',
        'allof (true, body :matches "*thr?e*")',
        'allof (size :over 1, body :regex "one.{9,40}four")',
        'body :regex "five"',
        'body :matches "one*"',
    ] * 3
    script = "".join(
        f'if true {{ if {test} {{ fileinto "{i}"; }} }}'
        if i % 2
        else f'if {test} {{ fileinto "{i}"; }}'
        for i, test in enumerate(tests)
    )
    same(
        delivered(REQUIRE + script, "\none two three four\n").folders(),
        sorted(str(i) for i in range(15) if i % 5 != 3),
    )


def cases():
    return [
        (name, partial(lambda make, size: check_memory(*make(size)), make, size))
        for name, size, make in patterns.CASES
    ]
