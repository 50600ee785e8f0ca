"""Edits take effect on any message within the limits, and each copy has those made before it."""

import base64
import email.header
from functools import partial

from support.home import USER, Home, has, parse, same

REQUIRE = """require ["body", "editheader", "enclose", "extracttext", "fileinto", "foreverypart",
    "include", "mime", "replace", "vacation", "variables", "vnd.dovecot.filter"];
"""
TOP = f"From: ann@example.org\nTo: {USER}\nSubject: Hello\n".encode()
PROGRAM = b"MZ-the-program"
NAMES = {
    "an accent": "café.exe",
    "a quote": 'a"; x="y.exe',
    "a backslash": "a\\b\\.exe",
    "a semicolon": "a; charset=utf-16.exe",
    "a control character": "a\x01b.exe",
    "a NUL": "a\0b.exe",
    "a new field": "a\r\nX-Added: yes.exe",
    "an empty line": "a\n\nb.exe",
    "a boundary": "a\n--inner\nX-Added: yes\n\n.exe",
    "5,000 letters": "a" * 5000 + ".exe",
    "5,000 accents": "é" * 5000 + ".exe",
}
FIELDS = {
    "a quoted parameter": 'Content-Disposition: inline; filename=\\"${0}.txt\\"',
    "a bare parameter": "Content-Disposition: inline; filename=${0}.txt; size=1",
}


def multipart(parts, boundary=b"b"):
    body = b"".join(b"--%s\n%s\n" % (boundary, part) for part in parts)
    return b'Content-Type: multipart/mixed; boundary="%s"\n\n%s--%s--\n' % (
        boundary,
        body,
        boundary,
    )


def executable(name="a.exe"):
    encoded = "".join(f"%{byte:02X}" for byte in name.encode())
    return f"Content-Type: application/x-exe; name*=utf-8''{encoded}\n\n".encode() + PROGRAM


def nested(inner, depth):
    for level in range(depth):
        inner = multipart([inner], b"level%d." % level)
    return inner


def on_executables(commands):
    test = 'header :mime :param "name" :matches "content-type" "*.exe"'
    return "foreverypart { if %s { %s } }" % (test, commands)


def deliver(script, mail, files=None):
    home = Home(REQUIRE + script)
    home.add_program("cat", "exec cat")
    for name, content in (files or {}).items():
        home.write(name, content)
    home.deliver(mail=TOP + mail)
    same(home.notices(), [])
    return home


def replaced(entity, mail):
    """The stored message, which must be valid and without the executable."""
    data = deliver(on_executables(f'replace :mime "{entity}";'), mail).message().data
    assert PROGRAM not in data
    assert data.isascii()
    assert b"\0" not in data
    assert max(map(len, data.splitlines())) <= 998
    return parse(data)


def on_one_line(name):
    return name.replace("\r\n", " ").replace("\n", " ")


def check_parameter(field, name):
    (part,) = replaced(field + "\n\nremoved", multipart([executable(name)])).get_payload()
    same(part.keys(), ["Content-Disposition"])
    same(part.get_filename(), on_one_line(name) + ".txt")


def check_text_field(name):
    entity = "Content-Description: was ${0}\n\nremoved"
    (part,) = replaced(entity, multipart([executable(name)])).get_payload()
    same(part.items(), [("Content-Description", "was " + on_one_line(name))])


def check_inner_part(name):
    entity = "Content-Type: multipart/mixed; boundary=inner\n\n--inner\n%s\n\n${0}\n--inner--\n"
    mail = multipart([executable(name)])
    (outer,) = replaced(entity % FIELDS["a quoted parameter"], mail).get_payload()
    same([part.get_filename() for part in outer.get_payload()], [on_one_line(name) + ".txt"])


def check_outer_boundary(boundary):
    entity = "Content-Type: multipart/mixed; boundary=z\n\n--z\n\none\n--z\n\n--two\n--z--\n"
    first, second = replaced(entity, multipart([executable(), b"\nlast"], boundary)).get_payload()
    same([part.get_content() for part in first.get_payload()], ["one", "--two"])
    same(second.get_content(), "last")


def check_at_limit(mail, commands):
    script = on_executables(commands) + 'if body :contains "removed" { fileinto "Done"; }'
    assert PROGRAM not in deliver(script, mail()).message("Done").data


def check_text_after_fields(text):
    mail = multipart([b"Content-Type: text/plain\n" + text + b"needle"])
    same(deliver('if body :contains "needle" { fileinto "Found"; }', mail).folders(), ["Found"])


def cases():
    for kind, name in NAMES.items():
        for place, field in FIELDS.items():
            yield f"a name with {kind} in {place}", partial(check_parameter, field, name)
        yield f"a name with {kind} in a text field", partial(check_text_field, name)
        yield f"a name with {kind} in an inner part", partial(check_inner_part, name)
    for boundary in (b"z", b"z--", b"two", b"t"):
        yield f"a replacement within the boundary {boundary}", partial(
            check_outer_boundary, boundary
        )
    for limit, mail in {
        "depth 100": lambda: nested(executable(), 100),
        "10,000 parts": lambda: multipart([executable()] + [b"\n."] * 9999),
    }.items():
        for edit, commands in {
            "enclose": 'replace "removed"; enclose "warning";',
            "a multipart replacement": (
                'replace :mime "Content-Type: multipart/mixed; boundary=z\n\n'
                '--z\n\nremoved\n--z\n\n.\n--z--";'
            ),
        }.items():
            yield f"{edit} at {limit}", partial(check_at_limit, mail, commands)
    for kind, text in {
        "a few lines": b"some words\n" * 3,
        "2 MB": b"some words\n" * 200000,
        "200,000 short lines": b"a\n" * 200000,
        "lines that look like fields": b"key: value\n" * 200000,
        "one line that looks like a field": b"data:" + b"a" * 2000000,
    }.items():
        yield f"a part without an empty line, of {kind}", partial(check_text_after_fields, text)


def test_a_filter_may_return_the_parts_that_enclose_has_added():
    script = 'enclose "warning"; filter "cat"; if body :contains "warning" { fileinto "Done"; }'
    same(deliver(script, nested(executable(), 100)).folders(), ["Done"])


def test_a_loop_stops_enclosing_at_50_wrappers():
    home = deliver(on_executables('enclose "warning";'), multipart([executable()] * 60))
    same(home.message().data.count(b"message/rfc822"), 50)


def test_a_loop_stops_adding_fields_at_512_kib():
    mail = multipart([executable("a" * 20000 + ".exe")] * 100)
    data = deliver(on_executables('addheader "X-Name" "${0}";'), mail).message().data
    assert 512 << 10 < data.index(b"\n\n") < 600 << 10


def test_a_field_can_be_added_to_100000():
    home = deliver('addheader "X-New" "yes";', b"A:\n" * 99997 + b"\ntext\n")
    has(home.message().data[:100], b"X-New: yes\n")


def test_an_encoded_message_with_an_outer_boundary_stays_encoded():
    inner = multipart([b"\nkept", executable()])
    fields = b"Content-Type: message/rfc822\nContent-Transfer-Encoding: base64\n\n"
    mail = multipart([fields + base64.encodebytes(inner), b"\nlast"])
    data = deliver(on_executables('replace "removed";'), mail).message().data
    _, first, second, _ = data.split(b"\n--b")
    parts = parse(base64.b64decode(first.partition(b"\n\n")[2])).get_payload()
    same([part.get_content() for part in parts], ["kept", "removed"])
    same(second, b"\n\nlast")


def test_a_replacement_from_the_message_may_nest_too_deeply():
    mail = multipart(
        [b"Content-Type: text/x-entity\n\n" + b"Content-Type: message/rfc822\n\n" * 150]
    )
    script = """foreverypart { if header :mime :subtype "content-type" "x-entity" {
        extracttext "t"; replace :mime "${t}"; } } if body :contains "zz" { }"""
    assert b"x-entity" not in deliver(script, mail).message().data


def test_vacation_encodes_a_capture_in_a_field():
    script = 'if header :matches "x-name" "*" { vacation :mime "%s\n\naway"; }'
    name = email.header.Header("café", "utf-8").encode()
    home = deliver(script % FIELDS["a quoted parameter"], f"X-Name: {name}\n\ntext\n".encode())
    same(parse(home.sent()[0].data).get_filename(), "café.txt")


def test_each_copy_has_the_replacements_before_it():
    mail = multipart([executable(f"{number}.exe") for number in range(3)])
    home = deliver(on_executables('replace "removed"; fileinto "F${1}";'), mail)
    same([home.message(f"F{number}").data.count(PROGRAM) for number in range(3)], [2, 1, 0])


def test_each_copy_has_the_header_edits_before_it():
    script = """addheader "A" "1"; fileinto "F0"; addheader :last "A" "2"; fileinto "F1";
        deleteheader :index 1 "A"; fileinto "F2"; deleteheader "A"; fileinto "F3";"""
    home = deliver(script, b"\ntext\n")
    values = [parse(home.message(f"F{number}").data).get_all("A") for number in range(4)]
    same(values, [["1"], ["1", "2"], ["2"], None])


def test_replacements_past_the_memory_for_them_are_stored_whole():
    texts = [f"{number} " * 400 + "." for number in range(500)]
    script = 'foreverypart { extracttext "t"; if not string "${t}" "" { replace "> ${t}"; } }'
    home = deliver(script, multipart(b"\n" + text.encode() for text in texts))
    parts = parse(home.message().data).get_payload()
    same([part.get_content() for part in parts], ["> " + text for text in texts])


def test_the_last_of_many_types_is_still_known():
    parts = [b"Content-Type: a/%s\n\n." % (b"%04d" % number * 30) for number in range(1000)]
    mail = multipart(parts + [b"Content-Type: text/x-last; charset=koi8-r\n\n\xc4\xc1"])
    script = 'if body :content "text/x-last" :contains "да" { fileinto "Found"; }'
    same(deliver(script, mail).folders(), ["Found"])
