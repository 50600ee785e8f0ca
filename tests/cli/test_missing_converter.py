"""A converter that iconv cannot load. GCONV_PATH leads glibc to a module that is not there."""

from functools import partial

from support.home import PORT, Home, Skip, has, same

SCRIPT = 'require "body"; if body :contains "absent" { discard; }'


def deliver(label, broken, body=b"text\n"):
    if PORT not in (None, "posix"):
        raise Skip("it needs this machine's glibc")
    home = Home(SCRIPT)
    home.write("gconv/gconv-modules", f"module {broken}// INTERNAL absent 1\n")
    mail = f"Content-Type: text/plain; charset={label}\n\n".encode() + body
    home.deliver(mail=mail, env={"GCONV_PATH": str(home.path / "gconv")})
    same(home.folders(), ["INBOX"])
    (line,) = home.log().splitlines()
    return line


def check_logged(label, name):
    has(deliver(label, name), f"iconv cannot load its converter for {name}")


def test_a_missing_second_converter_is_logged():
    has(deliver("big5", "BIG5HKSCS", b"\x88\x40\n"), "converter for BIG5-HKSCS")


def test_an_unknown_label_is_not_logged():
    assert "iconv" not in deliver("x-no-such-set", "EUC-JP")


def test_a_converter_that_is_not_needed_is_not_logged():
    assert "iconv" not in deliver("gbk", "EUC-JP")


def cases():
    for label, name in (("euc-jp", "EUC-JP"), ("gbk", "GB18030"), ("windows-1255", "CP1255")):
        yield f"{label} is logged", partial(check_logged, label, name)
