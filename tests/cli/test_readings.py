"""Tests see a header as a reader shows it, and captures hold it as it was written."""

import base64
import email
import email.header
import random
import unicodedata
from functools import partial
from urllib.parse import quote

from support.home import delivered, parse, same

REQUIRE = 'require ["variables", "editheader", "fileinto", "mime", "regex", "body", "replace"];\n'
TAG = '{ deleteheader "Subject"; addheader "Subject" "[tag] ${1}"; }'


def encoded(text):
    return f"=?utf-8?b?{base64.b64encode(text.encode()).decode()}?="


def field_of(data, name):
    """Decodes a field once, as a reader does."""
    raw = email.message_from_bytes(data)[name].replace("\n", "")
    return str(email.header.make_header(email.header.decode_header(raw)))


def holds(test, mail):
    return delivered(REQUIRE + f'if {test} {{ fileinto "Yes"; }}', mail).folders() == ["Yes"]


def check_tagging_keeps(test, subject):
    home = delivered(REQUIRE + f"if {test} {TAG}", f"Subject: {encoded(subject)}\n\n")
    same(field_of(home.message().data, "Subject"), f"[tag] {subject}")


def test_a_capture_after_a_no_break_space_starts_in_the_right_place():
    script = REQUIRE + 'if header :matches "Subject" "Re : *" ' + TAG
    home = delivered(script, "Subject: " + encoded("Re\u00a0: 5\u00a0km") + "\n\n")
    same(field_of(home.message().data, "Subject"), "[tag] 5\u00a0km")


def test_a_copied_text_that_looks_encoded_is_not_decoded_again():
    script = REQUIRE + 'if header :matches "Subject" "*" { addheader "X-Copy" "${1}"; }'
    home = delivered(script, "Subject: " + encoded("=?utf-8?q?a?=") + "\n\n")
    same(field_of(home.message().data, "X-Copy"), "=?utf-8?q?a?=")


def test_an_encoded_word_that_the_script_writes_stays_one():
    home = delivered(REQUIRE + 'addheader "X-Own" "=?utf-8?q?=C3=A9?=";')
    same(parse(home.message().data)["X-Own"], "é")


def test_the_scripts_encoded_word_stays_one_beside_a_capture():
    script = 'if header :matches "Subject" "*" { addheader "X-Own" "=?utf-8?q?=C3=A9?= ${1}"; }'
    home = delivered(REQUIRE + script, "Subject: why?\n\n")
    same(parse(home.message().data)["X-Own"], "é why?")


def replaced_with(field):
    script = f'if header :matches "Subject" "*" {{ replace :mime "{field}\r\n\r\nx"; }}'
    home = delivered(REQUIRE + script, "Subject: " + encoded("=?utf-8?q?a?=") + "\n\n")
    return home.message().data


def test_a_field_of_a_replacement_is_not_decoded_again():
    data = replaced_with("Content-Description: ${1}")
    same(field_of(data, "Content-Description"), "=?utf-8?q?a?=")


def test_a_parameter_of_a_replacement_is_not_decoded_again():
    data = replaced_with('Content-Disposition: attachment; filename=\\"${1}\\"')
    same(parse(data).get_filename(), "=?utf-8?q?a?=")


def test_a_folders_name_takes_a_capture_as_it_is_shown():
    script = 'if header :matches "Subject" "[*]" { set "list" "${1}"; fileinto "${list}"; }'
    home = delivered(REQUIRE + script, "Subject: " + encoded("[dev\u200b]") + "\n\n")
    same(home.folders(), ["dev"])


def test_an_address_takes_a_capture_as_it_is_shown():
    script = REQUIRE + 'if header :matches "Subject" "*" { redirect "${1}"; }'
    (sent,) = delivered(script, "Subject: " + encoded("a@b.c\u200e") + "\n\n").sent()
    same(sent.arguments[-1], "a@b.c")


def check_content_is_converted(kind, charset):
    body = base64.b64encode("<a>Grüße</a>".encode(charset)).decode()
    mail = f"Content-Type: {kind}; charset={charset}\nContent-Transfer-Encoding: base64\n\n{body}\n"
    assert holds(f'body :content "{kind}" :contains "Grüße"', mail)


def test_a_decomposed_file_name_matches_a_composed_key():
    mail = "Content-Disposition: attachment; filename*=utf-8''Ma%CC%88rz.pdf\n\n"
    assert holds('header :mime :param "filename" :matches "Content-Disposition" "*März*"', mail)


def test_a_key_that_ends_before_an_accent_still_matches():
    assert holds('header :contains "Subject" "Ma"', "Subject: " + encoded("Ma\u0308rz") + "\n\n")


def test_text_without_the_accent_does_not_match():
    assert not holds('header :is "Subject" "März"', "Subject: Marz\n\n")


def test_a_file_name_that_is_folded_with_a_tab_has_a_space():
    mail = 'Content-Disposition: attachment; filename="annual\n\treport.pdf"\n\n'
    assert holds('header :mime :param "filename" "Content-Disposition" "annual report.pdf"', mail)


def test_the_longer_choice_first_gives_the_longer_group():
    script = REQUIRE + 'if header :regex "Subject" "(devel|dev)(.*)" { fileinto "${1}"; }'
    same(delivered(script, "Subject: devel\n\n").folders(), ["devel"])


def check_equal_forms_match(seed):
    """Python's tables are the oracle. The text has several accents, Hangul and singletons."""
    chance = random.Random(seed)
    text = "".join(chance.choice("aäéệǖṩΐйが한글\u212b\u2126") for _ in range(chance.randint(1, 6)))
    text += "q" + "".join(chance.sample("\u0323\u0307\u031b", 2))
    key, value = (unicodedata.normalize(chance.choice(["NFC", "NFD"]), text) for _ in range(2))
    value = chance.choice([value, text])
    match, key = chance.choice([(":is", key), (":contains", key), (":matches", f"*{key}*")])
    mail = f"Subject: {encoded(value)}\nContent-Type: a/b; name*=utf-8''{quote(value)}\n\n"
    tests = f'header {match} "Subject" "{key}", header :mime :param "name" {match} "Content-Type"'
    assert holds(f'allof ({tests} "{key}")', mail), (key, value)


def cases():
    for test in ('header :matches "Subject" "*"', 'header :regex "Subject" "^(.*)$"'):
        for subject in ("5\u00a0km", "\u200fשלום\u200e!", "soft\u00adhyphen", "Ma\u0308rz"):
            yield f"{test} captures {subject!a}", partial(check_tagging_keeps, test, subject)
    for kind in ("application/xml", "application/json", "image/svg+xml"):
        for charset in ("iso-8859-1", "utf-16"):
            yield f"{kind} is read in {charset}", partial(check_content_is_converted, kind, charset)
    for seed in range(40):
        yield f"equal forms match, seed {seed}", partial(check_equal_forms_match, seed)
