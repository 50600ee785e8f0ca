"""sendmail gets LF line ends, whatever the message came with."""

from functools import partial

from support.home import MAIL, Home, delivered, same

CRLF_MAIL = MAIL.replace(b"\n", b"\r\n")
REDIRECT = 'redirect "bob@example.net";'
ROUTES = {
    "redirect": REDIRECT,
    "an edited redirect": f'require "editheader"; addheader "X-A" "b"; {REDIRECT}',
    "vacation": 'require "vacation"; vacation text:\r\nAway\r\nfor now\r\n.\r\n;',
    "notify": 'require "enotify"; notify "mailto:bob@example.net?body=a%0D%0Ab";',
    "reject": 'require "reject"; reject text:\r\nNo\r\nthanks\r\n.\r\n;',
}


def check_route(script):
    (sent,) = delivered(script, CRLF_MAIL, settings="reject = mail").sent()
    assert b"\n\n" in sent.data, sent.data
    assert b"\r" not in sent.data, sent.data


def redirected_body(body):
    (sent,) = delivered(REDIRECT, b"Subject: a\r\n\r\n" + body).sent()
    return sent.data.partition(b"\n\n")[2]


def test_a_bare_cr_stays():
    same(redirected_body(b"a\rb\r\r\n\r\rc\n\r"), b"a\rb\r\n\r\rc\n\r")


def test_a_crlf_may_be_cut_by_the_end_of_a_buffer():
    for start in (b"", b"x"):
        same(redirected_body(start + b"\r\n" * 300000), start + b"\n" * 300000)


def test_a_bare_cr_may_end_a_buffer():
    for start in (b"", b"x"):
        same(redirected_body(start + b"\ra" * 300000), start + b"\ra" * 300000)


def test_the_stored_copy_keeps_its_crlf():
    assert delivered(REDIRECT + "keep;", CRLF_MAIL).message().data.endswith(CRLF_MAIL)


def sent_by_recipe(recipe):
    home = Home()
    home.deliver("--procmailrc", home.write("rc", recipe), mail=CRLF_MAIL)
    (sent,) = home.sent()
    return sent.data


def check_forward(recipe, end):
    assert sent_by_recipe(recipe).endswith(MAIL + end)


def test_a_pipe_in_an_rc_file_gets_the_bytes_as_they_are():
    assert sent_by_recipe(":0 r\n| $SENDMAIL bob@example.net\n").endswith(CRLF_MAIL)


def cases():
    for name, script in ROUTES.items():
        yield name, partial(check_route, script)
    yield "an rc file's forward", partial(check_forward, ":0\n! bob@example.net\n", b"\n")
    yield "a raw forward", partial(check_forward, ":0 r\n! bob@example.net\n", b"")
    unconfined = "X=`true`\n:0 r\n! bob@example.net\n"
    yield "a forward beside programs", partial(check_forward, unconfined, b"")
