"""replace and enclose beside the other extensions."""

from functools import partial

from support.home import MAIL, Home, delivered, has, parse, same

REQUIRE = (
    'require ["foreverypart", "mime", "replace", "enclose", "extracttext", "variables", "copy", '
    '"fileinto", "spamtest", "virustest", "relational", "comparator-i;ascii-numeric", "duplicate", '
    '"vacation", "enotify", "editheader", "vnd.dovecot.filter", "vnd.dovecot.pipe"];\n'
)
ENCLOSE = 'enclose :subject "Warning" "Take care.";\n'
TWO_PROGRAMS = (
    "Content-Type: multipart/mixed; boundary=b\n\n"
    "--b\nContent-Type: application/x-msdownload; name=a.exe\n\nMZ first\n"
    "--b\nContent-Type: application/x-msdownload; name=b.exe\n\nMZ second\n--b--\n"
)


def for_each_program(commands):
    test = 'header :mime :param "name" :matches "Content-Type" "*.exe"'
    return f"{REQUIRE}foreverypart {{ if {test} {{ {commands} }} }}"


def texts_of(data):
    return [part.get_content() for part in parse(data).iter_parts()]


def check_the_one_copy_has_every_replacement(commands, folder):
    home = delivered(for_each_program(commands), TWO_PROGRAMS)
    same(texts_of(home.message(folder).data), ["removed", "removed"])


def test_the_one_redirect_has_every_replacement():
    home = delivered(for_each_program('replace "removed"; redirect "a@b.c";'), TWO_PROGRAMS)
    same([texts_of(sent.data) for sent in home.sent()], [["removed", "removed"]])


def test_the_one_pipe_has_every_replacement():
    home = Home(for_each_program('replace "removed"; pipe "p";'))
    home.add_program("p", "cat >>input")
    home.deliver(mail=TWO_PROGRAMS)
    same(texts_of(home.read("input")), ["removed", "removed"])


def test_a_copy_lacks_the_replacement_that_follows_its_last_action():
    home = delivered(for_each_program('fileinto "Held"; replace "removed";'), TWO_PROGRAMS)
    same(texts_of(home.message("Held").data), ["removed", b"MZ second"])


def test_two_spellings_of_a_folder_get_the_copy_with_the_replacement():
    home = delivered(REQUIRE + 'fileinto "A/B"; replace "removed"; fileinto "A.B";')
    same(parse(home.message("A.B").data).get_content(), "removed\n")


def check_verdict_inside(wrappers, field, setting, test):
    script = REQUIRE + wrappers + f'if {test} {{ fileinto "Found"; }}'
    same(delivered(script, field + MAIL, settings=setting).folders(), ["Found"])


def test_an_enclosed_message_is_a_duplicate_the_second_time():
    home = delivered(REQUIRE + ENCLOSE + 'if duplicate { fileinto "Again"; }')
    home.deliver()
    same(home.folders(), ["Again", "INBOX"])


def test_vacation_answers_a_person_inside_a_wrapper():
    (sent,) = delivered(REQUIRE + ENCLOSE + 'vacation "Away.";').sent()
    same(parse(sent.data)["In-Reply-To"], "<1@example.org>")


def check_silence_inside(field, command):
    same(delivered(REQUIRE + ENCLOSE + command, field + MAIL).sent(), [])


def filtered(script):
    home = Home(REQUIRE + script)
    home.add_program("p", "echo 'X-Filtered: yes'; cat")
    home.deliver()
    return home


def test_a_redirect_after_a_filter_does_not_forward_the_wrapper():
    (sent,) = filtered(ENCLOSE + 'filter "p"; redirect "a@b.c";').sent()
    same(parse(sent.data)["Subject"], "Hello")


def test_a_copy_after_a_filter_keeps_the_wrapper():
    same(parse(filtered(ENCLOSE + 'filter "p";').message().data)["Subject"], "Warning")


def check_redirect_has_every_replacement(script):
    home = Home(script)
    home.add_program("p", "cat")
    home.deliver(mail=TWO_PROGRAMS)
    same([texts_of(sent.data) for sent in home.sent()], [["removed", "removed"]])


def test_a_redirect_does_not_send_a_message_that_was_replaced_in_its_wrapper():
    loop = 'foreverypart { if header :mime :type "Content-Type" "message" { replace "gone"; } }'
    (sent,) = delivered(REQUIRE + ENCLOSE + loop + 'redirect "a@b.c";').sent()
    assert b"A short text" not in sent.data


def tagged(text, commands):
    script = REQUIRE + f'foreverypart {{ extracttext "t"; {commands} }}'
    return delivered(script, f"Subject: a\n\n{text}")


def test_text_that_was_cut_replaces_nothing():
    text = "A line of a long text.\n" * 4000
    home = tagged(text, 'replace "EXTERNAL ${t}";')
    same(parse(home.message().data).get_content(), text)
    has(home.log(), "cut")


def test_text_that_was_cut_replaces_nothing_by_way_of_another_variable():
    text = "A line of a long text.\n" * 4000
    home = tagged(text, 'set :lower "u" "${t}"; replace "EXTERNAL ${u}";')
    same(parse(home.message().data).get_content(), text)


def test_text_that_a_second_variable_cuts_replaces_nothing():
    text = "A line of a long text.\n" * 2000
    home = tagged(text, 'set "u" "${t}${t}"; replace "${u}";')
    same(parse(home.message().data).get_content(), text)


def test_a_whole_capture_from_cut_text_replaces_its_part():
    home = tagged("abc def\n" * 10000, 'if string :matches "${t}" "* *" { replace "${1}"; }')
    same(parse(home.message().data).get_content(), "abc\n")


def test_a_capture_that_ends_at_the_cut_replaces_nothing():
    home = tagged("abc def\n" * 10000, 'if string :matches "${t}" "* *" { replace "${2}"; }')
    same(parse(home.message().data).get_content(), "abc def\n" * 10000)


def test_a_field_that_was_cut_replaces_nothing():
    script = REQUIRE + 'if header :matches "Subject" "*" { replace "${1}"; }'
    home = delivered(script, "Subject:" + " a long line\n" * 10000 + "\nText.\n")
    same(parse(home.message().data).get_content(), "Text.\n")


def test_whole_text_replaces_its_part():
    home = tagged("Short.\n", 'replace "EXTERNAL ${t}";')
    same(parse(home.message().data).get_content(), "EXTERNAL Short.\n")


def test_text_that_the_script_shortens_replaces_its_part():
    home = tagged("A line.\n" * 20000, 'extracttext :first 6 "t"; replace "${t}";')
    same(parse(home.message().data).get_content(), "A line\n")


def cases():
    for commands, folder in (
        ('replace "removed"; fileinto "Held";', "Held"),
        ('replace "removed"; keep;', "INBOX"),
        ('replace "removed"; fileinto :copy "INBOX";', "INBOX"),
    ):
        check = partial(check_the_one_copy_has_every_replacement, commands, folder)
        yield f"one copy has every replacement: {commands}", check
    replace, redirect = for_each_program('replace "removed";')[len(REQUIRE) :], 'redirect "a@b.c";'
    for name, script in (
        ("before", REQUIRE + ENCLOSE * 2 + replace + redirect),
        ("before a filter", REQUIRE + ENCLOSE + 'filter "p";' + replace + 'filter "p";' + redirect),
        ("in the loop", for_each_program('replace "removed";' + ENCLOSE + redirect)),
    ):
        check = partial(check_redirect_has_every_replacement, script)
        yield f"a redirect has every replacement after an enclose {name}", check
    at_least = ':value "ge" :comparator "i;ascii-numeric"'
    for count in (1, 2):
        for field, setting, test in (
            (b"X-Virus-Status: Infected\n", "virus_scanner = clamav", f'virustest {at_least} "5"'),
            (
                b"X-Spam-Status: Yes, score=20 required=5\n",
                "spam_scanner = spamassassin",
                f'spamtest {at_least} "10"',
            ),
        ):
            check = partial(check_verdict_inside, ENCLOSE * count, field, setting, test)
            yield f"{test.split()[0]} looks inside {count} wrappers", check
    for field, command in (
        (b"List-Id: <a.example.org>\n", 'vacation "Away.";'),
        (b"Precedence: bulk\n", 'vacation "Away.";'),
        (b"Auto-Submitted: auto-replied\n", 'vacation "Away.";'),
        (b"Auto-Submitted: auto-replied\n", 'notify "mailto:a@b.c";'),
    ):
        check = partial(check_silence_inside, field, command)
        yield f"{command} is silent for {field.decode().strip()} inside a wrapper", check
