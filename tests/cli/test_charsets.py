"""Charsets and entities, against Python's own decoders."""
import base64
import html
import html.entities
import random
from functools import partial

from support.home import PORT, Skip, delivered, parse, same

# A label, Python's name for what it means, and a text.
SAMPLES = [
    ("cp-850", "cp850", "Grüße"),
    ("'iso-8859-2'", "iso8859_2", "łódź"),
    ('"\\"windows-1251\\""', "cp1251", "Счёт"),
    ("3Dkoi8-r", "koi8_r", "Счёт"),
    ("ISO_8859-9:1989", "cp1254", "ğ€"),
    ("x-cp1250", "cp1250", "řž"),
    ("tis620", "cp874", "ไทย…"),
    ("IBM852", "cp852", "łódź"),
    ("l9", "iso8859_15", "œ€"),
    ("x-mac-ukrainian", "mac_cyrillic", "ґї"),
    ("sun_eu_greek", "iso8859_7", "αβ"),
    ("win-1257", "cp1257", "ąž"),
    ("windows-1255", "cp1255", "שלום"),
    ("ms949", "cp949", "똠방각하"),
    ("iso-ir-149", "cp949", "똠"),
    ("iso-ir-58", "gb18030", "镕𠀀"),
    ("windows-31j", "cp932", "①髙"),
    ("big5", "big5hkscs", "香港嘅嘢①あ中文"),
    ("big5-hkscs", "cp950", "€中文"),
    ("unicode-1-1-utf-7", "utf-7", "1 + 1 - Grüße-😀 日本語"),
    ("utf-16", "utf-16-be", "Grüße 😀"),
    ("utf-16", "utf-16-le", "Grüße 😀"),
    ("utf-16", "utf-16-le", "Счёт"),
    ("utf-16", "utf-16-be", "一二三"),
    ("unicode", "utf-16-le", "日本語"),
    ("utf-16be", "utf-16", "Grüße"),
    ("iso-8859-1", "utf-8-sig", "Grüße"),
    ("utf-8", "utf-16", "Grüße"),
    ("utf-32", "utf-32", "Grüße"),
]
RAW_SAMPLES = [
    ("utf-7", b"a+ b+2D0-c+3gA d+AO-\xff+", "a+ b\ufffdc\ufffd d\ufffd\ufffd+"),
    ("iso-2022-jp", b"\x1b$B-!F|K\\|b8l\x1b(B.", "①日本髙語."),
    ("euc-jp", b"\xad\xa1\xfc\xe2\xc6\xfc", "①髙日"),
    ("gbk", b"\x80\xd6\xd0", "€中"),
    ("shift_jis", b"\x85\x9f\x93\xfa\x96\x7b", "\ufffd日本"),
    ("euc-kr", b"\xa5\xab\xc7\xd1\xb1\xdb", "\ufffd한글"),
    ("iso-2022-jp", b"\x1b$B)!F|\x1b(Ba", "\ufffd日a"),
]


def text_of(content_type, data):
    script = (
        'require ["foreverypart", "extracttext", "variables", "replace"]; '
        'foreverypart { extracttext "t"; } replace "${t}|";'
    )
    mail = (
        f"Content-Type: {content_type}\nContent-Transfer-Encoding: base64\n\n".encode()
        + base64.encodebytes(data)
    )
    return parse(delivered(script, mail).message().data).get_content().rpartition("|")[0]


def check(label, data, text):
    if PORT == "musl" and set(text) & set("①髙𠀀") and not label.startswith("big5"):
        raise Skip("musl's iconv lacks one of these characters")
    same(text_of(f"text/plain; charset={label}", data), text)


def test_every_entity_is_known():
    shown = [
        name
        for name, text in html.entities.html5.items()
        if text.isprintable() and "\ufe00" not in text
    ]
    for end in ("", "x"):
        source = "|".join(f"&{name}{end}" for name in shown)
        same(text_of("text/html", source.encode()).split("|"), html.unescape(source).split("|"))


def test_a_large_encoded_message_is_read_at_any_place():
    words = [f"word{number}" for number in range(40)]
    chance = random.Random(1)
    inner = (
        b"Content-Type: multipart/mixed; boundary=c\n\n"
        + b"".join(
            b"--c\nContent-Transfer-Encoding: base64\n\n"
            + base64.encodebytes(b"." * chance.randrange(30000) + word.encode() + b"!")
            for word in words
        )
        + b"--c--\n"
    )
    for _ in range(3):
        inner = (
            b"Content-Type: message/rfc822\nContent-Transfer-Encoding: base64\n\n"
            + base64.encodebytes(inner)
        )
    tests = ", ".join(f'body :contains "{word}!"' for word in words)
    script = (
        'require ["body", "foreverypart", "mime", "replace", "fileinto"]; '
        f'if allof ({tests}) {{ fileinto "All"; }}'
    )
    home = delivered(
        script + 'foreverypart { if not exists :mime "content-type" { replace "gone"; break; } } '
        'fileinto "Edited";',
        inner,
    )
    same(home.message("All").data[-1000:], inner[-1000:])
    leaves = [
        part.get_content().lstrip(".")
        for part in parse(home.message("Edited").data).walk()
        if not part.is_multipart()
    ]
    same(leaves, ["gone"] + [f"{word}!" for word in words[1:]])


def cases():
    samples = [(label, text.encode(codec), text) for label, codec, text in SAMPLES] + RAW_SAMPLES
    return [
        (f"{label}: {text}", partial(check, label, data, text)) for label, data, text in samples
    ]
