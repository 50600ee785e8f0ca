"""Text from the message that a command cannot use costs that command, never the script."""

from functools import partial

from cli.test_wrappers import TWO_PROGRAMS
from support.home import MAIL, Home, has, parse, same

REQUIRE = (
    'require ["variables", "fileinto", "regex", "enotify", "vacation", "editheader", "extlists", '
    '"special-use", "date", "foreverypart", "reject", "vnd.dovecot.execute", "vnd.dovecot.pipe", '
    '"vnd.sieve-deliver.savepart", "vnd.sieve-deliver.procmail", "copy"];\n'
)
ODD = "=?utf-8?q?(../a=00_b?="


def with_capture(commands, subject=ODD):
    home = Home(REQUIRE + f'if header :matches "Subject" "*" {{ {commands} }}')
    home.add_program("p", 'printf %s "$1" >>seen')
    home.deliver(mail=MAIL.replace(b"Hello", subject.encode()))
    return home


def check_the_script_goes_on(command):
    home = with_capture(command + ' fileinto "Later";')
    same(home.folders(), ["Later"])
    same(home.notices(), [])


def test_a_nul_in_an_argument_becomes_a_space():
    same(with_capture('execute "p" "${1}";', "=?utf-8?q?a=00b?=").read("seen"), b"a b")


def test_the_log_says_why_a_command_was_skipped():
    has(with_capture('redirect "${1}";', "nobody at all").log(), "redirect is skipped")


def test_a_skipped_redirect_keeps_the_message():
    same(with_capture('redirect "${1}";').folders(), ["INBOX"])


def test_a_discard_after_a_skipped_redirect_keeps_the_message():
    same(with_capture('redirect :copy "${1}"; discard;').folders(), ["INBOX"])


def test_a_test_that_cannot_use_its_text_is_false():
    home = with_capture('if not header :regex "To" "${1}" { fileinto "False"; }')
    same(home.folders(), ["False"])


def test_a_reply_goes_out_without_an_unusable_from():
    (sent,) = with_capture('vacation :from "${1}" "Away.";').sent()
    same(parse(sent.data)["From"], "me@example.com")


def test_the_message_cannot_choose_an_inbox_that_cannot_be():
    same(with_capture('setinbox "~/mail/${1}";', "x" * 300).folders(), ["INBOX"])


def test_the_scripts_own_bad_value_is_still_an_error():
    same(len(with_capture('set "a" "nobody at all"; redirect "${a}";').notices()), 1)


def check_repeat_in_a_loop_is_harmless(command, status):
    home = Home(REQUIRE + f"foreverypart {{ {command} }}")
    home.add_program("p", "cat >/dev/null")
    home.deliver(mail="To: me@example.com\n" + TWO_PROGRAMS, status=status)
    same(home.notices(), [])


def cases():
    for command in (
        'redirect "${1}";',
        'redirect :list "${1}";',
        'notify "mailto:${1}";',
        'notify :from "${1}" :importance "${1}" :options "${1}" "mailto:a@b.c";',
        'addheader "${1}" "a";',
        'deleteheader "${1}";',
        'foreverypart { savepart "~/saved/${1}"; }',
        'if exists "X-Other" { set "a" "a@b.c"; } redirect "${a}";',
        'fileinto :specialuse "${1}" "Later";',
        'if header :regex "To" "${1}" { }',
        'if header :list "To" "${1}" { }',
        'if currentdate :zone "${1}" "${1}" "a" { }',
    ):
        yield f"the script goes on after {command}", partial(check_the_script_goes_on, command)
    for command, status in (('reject "No.";', 77), ('vacation "Away.";', 0), ('pipe "p";', 0)):
        check = partial(check_repeat_in_a_loop_is_harmless, command, status)
        yield f"{command} may repeat in a loop", check
