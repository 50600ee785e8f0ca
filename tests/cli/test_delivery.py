"""The command line, the envelope, the stored file and the exit status."""
import os
import re
import stat
import struct
import subprocess

from support.home import MAIL, NOBODY, STORED, Home, delivered, has, need_root, program, same

NO_MTA = {"SENDER": None, "RECIPIENT": None}
SHOW_ENVELOPE = """require ["envelope", "variables", "editheader"];
if envelope :matches "from" "*" { addheader "X-From" "<${1}>"; }
if envelope :matches "to" "*" { addheader "X-To" "<${1}>"; }"""


def envelope(*arguments, mail=MAIL, **variables):
    data = (
        delivered(SHOW_ENVELOPE, mail, *arguments, env={**NO_MTA, **variables})
        .message()
        .data.decode()
    )
    return [(re.findall(f"X-{field}: <(.*)>", data) or [None])[0] for field in ("From", "To")]


def test_without_a_script_mail_goes_to_a_new_private_maildir():
    home = Home()
    home.deliver(umask=0)
    message = home.message()
    same(message.data, STORED)
    same(message.path.parent.name, "new")
    assert re.fullmatch(r"\d+\.M\d+P\d+Q\d+\.[\w.-]+,S=\d+,W=\d+", message.path.name)
    same(
        [
            stat.S_IMODE(path.stat().st_mode)
            for path in (home.maildir, home.maildir / "cur", message.path)
        ],
        [0o700, 0o700, 0o600],
    )


def test_any_bytes_are_stored_as_they_came():
    for mail in (
        b"",
        b"\n",
        b"no header",
        b"From: a",
        b"A: b\r\n\r\nc\rd\0\xff\n.\nFrom x\n",
        b"A: b\n\n" + bytes(range(256)) * 999,
    ):
        same(delivered("if size :over 1G { discard; }", mail, env=NO_MTA).message().data, mail)


def test_a_from_line_gives_way_to_a_return_path():
    line = b"From bob@example.net  Tue Dec  1 10:00:00 2026\n"
    same(
        delivered(None, line + MAIL, env=NO_MTA).message().data,
        b"Return-Path: <bob@example.net>\n" + MAIL,
    )


def test_a_from_line_adds_no_second_return_path():
    line = b"From bob@example.net  Tue Dec  1 10:00:00 2026\n"
    same(
        delivered(None, line + b"return-path: <x@y>\n" + MAIL, env=NO_MTA).message().data,
        b"return-path: <x@y>\n" + MAIL,
    )


def test_the_return_path_has_the_line_end_of_the_message():
    same(
        delivered(None, b"A: b\r\n\r\n", "-f", "").message().data,
        b"Return-Path: <>\r\nA: b\r\n\r\n",
    )


def test_a_from_field_with_a_space_is_no_from_line():
    same(delivered(None, b"From : a@b\n\n", env=NO_MTA).message().data, b"From : a@b\n\n")


def test_the_first_return_path_is_the_sender_that_the_caller_names():
    forged = b"Return-Path: <boss@example.com>\n" + MAIL
    same(delivered(None, forged).message().data, b"Return-Path: <ann@example.org>\n" + forged)
    same(delivered(None, forged, "-f", "").message().data, b"Return-Path: <>\n" + forged)


def test_a_return_path_that_names_the_sender_is_not_repeated():
    for field, sender in (
        (b"ann@example.org", "ann@example.org"),
        (b'<"a b"@x.org>', "a b@x.org"),
        (b"<MAILER-DAEMON>", ""),
    ):
        same(
            delivered(None, b"Return-Path: " + field + b"\n\n", "-f", sender).message().data,
            b"Return-Path: " + field + b"\n\n",
        )


BYTE_ORDER_MARK = b"\xef\xbb\xbf"
BY_SENDER = 'require "fileinto"; if address "from" "ann@example.org" { fileinto "A"; }'


def test_a_byte_order_mark_hides_no_field():
    line = b"From ann@example.org Tue Dec  1 10:00:00 2026\n"
    for start in (BYTE_ORDER_MARK, BYTE_ORDER_MARK + line, line + BYTE_ORDER_MARK):
        same(delivered(BY_SENDER, start + MAIL).message("A").data, STORED)
        has(Home(BY_SENDER).run("-n", mail=start + MAIL).out, 'fileinto "A"')


def test_a_byte_order_mark_does_not_hide_the_return_path():
    same(envelope(mail=BYTE_ORDER_MARK + b"Return-Path: <a@x.org>\n\n")[0], "a@x.org")


def test_a_byte_order_mark_may_follow_a_fetchers_field():
    mail = b"Received: by a fetcher\n" + BYTE_ORDER_MARK + MAIL
    same(delivered(BY_SENDER, mail).folders(), ["A"])


def test_a_header_that_a_fetcher_cut_at_a_byte_order_mark_is_joined():
    rest = b"X-Long: " + b"x" * 40000 + b"\n" + MAIL
    home = delivered(BY_SENDER, b"Return-Path: <unknown>\n\n" + BYTE_ORDER_MARK + rest, env=NO_MTA)
    same(home.message("A").data, b"Return-Path: <unknown>\n" + rest)


def test_a_byte_order_mark_before_text_stays():
    for mail in (
        BYTE_ORDER_MARK + b"only text\n",
        b"Subject: s\n\n" + BYTE_ORDER_MARK + b"Note: text\n",
    ):
        same(delivered(None, mail, env=NO_MTA).message().data, mail)


def test_unknown_is_no_sender():
    same(envelope(mail=b"Return-Path: <unknown>\n\n")[0], None)
    same(envelope("-f", "unknown")[0], None)
    same(envelope("-f", "unknown@x.org")[0], "unknown@x.org")


def original(fields, *arguments, **variables):
    """The envelope's recipient for a message that starts with these fields."""
    return envelope(*arguments, mail=fields.encode() + MAIL, **variables)[1]


def test_without_an_mta_the_header_names_the_original_recipient():
    for name in ("X-Original-To", "Envelope-to", "Delivered-To"):
        same(
            original(
                f"Delivered-To: unknown\n{name}: me+top@x.org, b@x.org\n"
                "X-Original-To: me+forged@x.org\n"
            ),
            "me+top@x.org",
        )
        same(original(f"{name}: <Me+shop@x.org>\n", "-r", "me@x.org"), "Me+shop@x.org")


def test_a_header_that_names_another_user_is_ignored():
    for other in ("you+shop@x.org", "me+shop@y.org", "men@x.org"):
        same(original(f"Delivered-To: {other}\n", "-r", "me@x.org"), "me@x.org")


def test_the_recipient_in_the_header_may_use_another_delimiter():
    same(
        original("Delivered-To: me-shop@x.org\n", "-r", "me@x.org", "-o", "recipient_delimiter=-"),
        "me-shop@x.org",
    )


def test_the_recipient_that_an_mta_names_wins_over_the_header():
    same(original("Delivered-To: me+shop@x.org\n", RECIPIENT="me@x.org"), "me@x.org")
    same(original("Delivered-To: me+shop@x.org\n", "-a", "me@x.org"), "me@x.org")


def test_a_sender_cannot_add_a_field():
    same(delivered(None, b"\n", "-f", "a\nX: y@z").message().data, b'Return-Path: <"a_X: y"@z>\n\n')


def test_no_plain_file_starts_like_a_compressed_one():
    assert (
        delivered(None, b"\x1f\x8b\x08 not gzip", env=NO_MTA)
        .message()
        .data.endswith(b"\n\x1f\x8b\x08 not gzip")
    )


def test_the_sender_comes_from_the_first_source_that_has_one():
    mail = b"From line@x.org Tue Dec  1 10:00:00 2026\nReturn-Path: <field@x.org>\n\n"
    same(envelope("-f", "flag@x.org", mail=mail, SENDER="variable@x.org")[0], "flag@x.org")
    same(envelope("-f-", mail=mail, SENDER="variable@x.org")[0], "variable@x.org")
    same(envelope(mail=mail)[0], "line@x.org")
    same(envelope(mail=mail.split(b"\n", 1)[1])[0], "field@x.org")
    same(envelope()[0], None)
    for null in ("", "<>", "MAILER-DAEMON"):
        same(envelope("-f", null, mail=mail)[0], "")
    same(envelope(mail=mail, SENDER="")[0], "")


def test_what_postfix_filtered_out_of_the_sender_comes_back():
    same(
        envelope(mail=b"Return-Path: <o'brien@x.org>\n\n", SENDER="o_brien@x.org")[0],
        "o'brien@x.org",
    )
    same(
        envelope(mail=b"Return-Path: <forged'@x.org>\n\n", SENDER="o_brien@x.org")[0],
        "o_brien@x.org",
    )


def test_the_recipient_comes_from_flags_variables_or_the_user():
    same(envelope("-a", "a@x.org", "-r", "r@x.org", RECIPIENT="v@x.org")[1], "a@x.org")
    same(envelope("-r", "r@x.org")[1], "r@x.org")
    same(envelope(RECIPIENT="v@x.org", ORIGINAL_RECIPIENT="o@x.org")[1], "o@x.org")
    same(envelope("-a", "", RECIPIENT="v@x.org")[1], "v@x.org")
    same(envelope("-a", "tag", DOMAIN="x.org")[1], "me+tag@x.org")
    same(envelope()[1], f"me@{os.uname().nodename}")


def test_the_environment_test_knows_the_client_if_postfix_names_it():
    script = (
        'require "environment"; if allof (environment "remote-host" "mx.example.org", '
        'environment "remote-ip" "192.0.2.1") { discard; }'
    )
    same(
        delivered(
            script, env={"CLIENT_HOSTNAME": "mx.example.org", "CLIENT_ADDRESS": "192.0.2.1"}
        ).folders(),
        [],
    )
    same(delivered(script).folders(), ["INBOX"])


def test_personal_scripts_can_be_kept_elsewhere():
    home = Home('require "include"; include "a";', "include_dir = rules")
    home.write("rules/a.sieve", 'require "fileinto"; fileinto "A";')
    home.deliver()
    same(home.folders(), ["A"])


def test_m_names_where_keep_goes():
    same(delivered("keep;", MAIL, "-m", "Work").folders(), ["Work"])


def test_an_empty_or_unusable_m_means_the_inbox():
    same(delivered(None, MAIL, "-m", "").folders(), ["INBOX"])
    same(delivered(None, MAIL, "-m", "../x").folders(), ["INBOX"])


def test_m_does_not_change_what_inbox_means():
    same(
        delivered('require "fileinto"; fileinto "INBOX";', MAIL, "-m", "Work").folders(), ["INBOX"]
    )


def test_other_agents_flags_are_accepted():
    same(delivered(None, MAIL, "-Yf-", "-e", "-k", "-t").folders(), ["INBOX"])


def test_message_and_script_can_be_named():
    home = Home("discard;")
    home.deliver("-p", home.write("mail", MAIL), "-s", home.write("other", "keep;"), mail=b"unread")
    same(home.message().data, STORED)


def test_a_bad_command_line_defers_after_reading_all_input():
    for arguments in (
        ["-x"],
        ["--nonsense"],
        ["-f"],
        ["word"],
        ["--apply"],
        ["-p", "absent"],
        ["-c", "absent"],
        ["-d", "no-such-user"],
        ["-s", "a", "--procmailrc", "b"],
        ["-o", "layout=flat"],
    ):
        home = Home()
        process = subprocess.Popen(
            [program(), *arguments],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            **home.process_options(),
        )
        process.stdin.write(MAIL * 9999)  # raises if the pipe is closed early
        same(process.communicate()[0], b"")
        same(process.returncode, 75)
        same(home.folders(), [])


def test_verbose_names_an_unknown_option():
    has(Home().run("-x", "--verbose", status=75).err, "unknown option -x")


def test_other_modes_report_bad_usage():
    has(Home().run("--check", "--trace", status=64).err, "only one of")
    has(Home().run("--refilter", "INBOX", "--apply", "-n", status=64).err, "--apply goes with")


def test_help_lists_the_options():
    has(Home().run("--help").out, "--from-procmail")


def test_version_prints_the_name_and_three_numbers():
    assert re.fullmatch(r"sieve-deliver \d+\.\d+\.\d+\n", Home().run("--version").out)


def test_only_root_can_deliver_for_another_user():
    home = Home(unprivileged=True)
    home.deliver("-d", "root", status=75)
    home.deliver("-d", NOBODY.pw_name if home.drops_root else subprocess.getoutput("id -un"))
    same(home.folders(), ["INBOX"])


def home_of_nobody():
    """A home that belongs to nobody, in which the program is started as root."""
    need_root()
    home = Home(unprivileged=True)
    home.process_options()
    home.drops_root = False
    return home


def test_root_becomes_the_user_before_writing_a_file():
    home = home_of_nobody()
    home.deliver("-d", NOBODY.pw_name, "-o", f"maildir={home.maildir}", "-o", "log=no")
    same(home.message().path.stat().st_uid, NOBODY.pw_uid)
    same(home.maildir.stat().st_gid, NOBODY.pw_gid)


def test_root_becomes_the_user_before_reading_the_message():
    home = home_of_nobody()
    home.deliver(
        "-d",
        NOBODY.pw_name,
        "-o",
        f"maildir={home.maildir}",
        "-p",
        Home().write("secret", "x", 0o600),
        status=75,
    )


def test_only_the_envelope_survives_the_change_of_user():
    need_root()
    home = Home('redirect "bob@example.net";', unprivileged=True)
    home.write("sendmail", f"#!/bin/sh\n{{ env; ls -l /proc/$$/fd/; }} >{home.path}/seen\n", 0o755)
    home.process_options()
    home.drops_root = False
    with open(Home().write("secret", "x", 0o600)) as secret:
        home.deliver(
            "-d",
            NOBODY.pw_name,
            "-s",
            home.path / ".sieve",
            "-o",
            f"maildir={home.maildir}",
            "-o",
            f"sendmail={home.path}/sendmail",
            "-o",
            "log=no",
            env={"TOKEN": "secret", "PATH": "/secret"},
            pass_fds=[secret.fileno()],
        )
    seen = home.read("seen").decode()
    assert "secret" not in seen, seen
    assert "SENDER=ann@example.org\n" in seen, seen
    assert f"HOME={NOBODY.pw_dir}\n" in seen, seen


def test_with_d_a_home_that_is_not_the_users_is_ignored():
    need_root()
    home = Home(unprivileged=True)
    for foreign in ("/root", "/root/missing", "/tmp"):
        has(
            home.run("-d", NOBODY.pw_name, "-n", env={"HOME": foreign}).out,
            f"keep in {NOBODY.pw_dir}/Maildir/",
        )


def test_with_d_a_new_home_below_the_users_own_directory_is_used():
    need_root()
    home = Home(unprivileged=True)
    has(
        home.run("-d", NOBODY.pw_name, "-n", env={"HOME": f"{home.path}/new/user"}).out,
        f"keep in {home.path}/new/user/Maildir/",
    )


def test_a_missing_rc_file_is_logged_without_a_notice():
    home = delivered(None, MAIL, "--procmailrc", "~/absent")
    has(home.log(), f'Couldn\'t read "{home.path}/absent"')
    same(home.folders(), ["INBOX"])
    same(home.notices(), [])


def test_scripts_before_and_after_may_be_directories():
    home = Home(None, "script_before = before\nscript_after = after/")
    for name in (
        "before/b.sieve",
        "before/10.sieve",
        "before/a.sieve",
        "before/.hidden.sieve",
        "before/old.sieve~",
        "before/sub.sieve/x.sieve",
        ".sieve",
        "after/z.sieve",
    ):
        home.write(name, f'require "editheader"; addheader :last "X-Ran" "{name}";')
    home.deliver()
    same(
        re.findall(r"X-Ran: (.*)", home.message().data.decode()),
        ["before/10.sieve", "before/a.sieve", "before/b.sieve", ".sieve", "after/z.sieve"],
    )
    home.write("before/c.sieve", "oops;")
    has(home.run("--check", status=1).err, "before/c.sieve:1:1: error")


def test_an_empty_environment_and_closed_output_streams_do_no_harm():
    home = Home()
    arguments = [
        "-o",
        f"maildir={home.maildir}",
        "-o",
        f"log={home.path}/log",
        "-s",
        home.write("s", "keep;"),
        "--verbose",
        "-o",
        "odd=1",
    ]
    subprocess.run(
        ["sh", "-c", 'env -i "$@" >&- 2>&-', "sh", program(), *arguments],
        input=MAIL,
        check=True,
        **home.process_options(),
    )
    same(home.message().data, MAIL)


def test_a_closed_standard_input_defers():
    home = Home()
    home.deliver(wrapper=["sh", "-c", '"$@" <&-', "sh"], status=75)


def test_input_may_trickle_in_through_a_nonblocking_pipe():
    home = Home()
    reading, writing = os.pipe()
    os.set_blocking(reading, False)
    with subprocess.Popen(
        ["sh", "-c", "printf 'From a@b x\\nA'; sleep 0.1; printf ': b\\n\\nc'"], stdout=writing
    ):
        os.close(writing)
        home.deliver(stdin=reading, env=NO_MTA)
    os.close(reading)
    same(home.message().data, b"Return-Path: <a@b>\nA: b\n\nc")


def test_scripts_may_come_from_any_editor():
    script = 'require "fileinto"; # Grüße\nfileinto "A";'
    for data in (
        script.encode("utf-8-sig"),
        script.encode("latin-1"),
        script.encode("utf-16"),
        script.encode("utf-16-be"),
        script.encode() + b" # end",
        script.replace("\n", "\r").encode(),
    ):
        same(delivered(data).folders(), ["A"])


def test_a_script_that_cannot_be_trusted_is_not_run():
    for spoil, cause in (
        (lambda path: path.chmod(0o666), "anyone may write"),
        (lambda path: path.chmod(0), "Permission denied"),
        (lambda path: (path.unlink(), path.mkdir()), "Is a directory"),
    ):
        home = Home("discard;", unprivileged=True)
        spoil(home.path / ".sieve")
        home.deliver()
        same(home.folders(), ["INBOX"])
        has(home.notices()[0], cause)


def test_a_named_script_that_is_missing_gives_a_notice():
    has(delivered(None, MAIL, "-s", "absent").notices()[0], "No such file")


def test_another_users_script_is_not_run():
    need_root()
    home = Home("discard;")
    os.chown(home.path / ".sieve", NOBODY.pw_uid, -1)
    home.deliver()
    same(home.folders(), ["INBOX"])
    has(home.notices()[0], "belongs to another user")
    home.run("--check", ".sieve")


def test_each_error_is_told_once():
    home = Home("keep;\n  kep;")
    home.deliver()
    home.deliver()
    same(home.folders(), ["INBOX", "INBOX"])
    same(len(home.notices()), 1)
    has(home.notices()[0], f'{home.path}/.sieve:2:3: error: unknown command "kep"')
    home.write(".sieve", "stp;")
    home.deliver()
    same(len(home.notices()), 2)


def age_notices(home, hours):
    """Moves the times in the record of notices back. Each slot ends with two, in milliseconds."""
    data = bytearray(home.read(home.state / "notice"))
    shift = hours * 3600 * 1000
    for slot in range(512, len(data), 32):
        made, expires = struct.unpack_from("<QQ", data, slot + 16)
        if made:
            struct.pack_into("<QQ", data, slot + 16, made - shift, expires - shift)
    home.write(home.state / "notice", bytes(data), 0o600)


def test_an_error_is_told_again_after_a_day():
    home = delivered("kep;")
    age_notices(home, 23)
    home.deliver()
    same(len(home.notices()), 1)
    age_notices(home, 2)
    home.deliver()
    same(len(home.notices()), 2)


def test_error_notices_can_be_turned_off():
    same(delivered("kep;", settings="error_notice = no").notices(), [])


def test_senders_cannot_multiply_notices():
    home = Home(
        'require ["variables", "reject"]; if header :matches "subject" "*" {\n'
        'reject "${1}"; keep; }'
    )
    for subject in (b"one", b"two"):
        home.deliver(mail=b"Subject: " + subject + b"\n\n")
    same(len(home.notices()), 1)


def chain_folders(before, own, after):
    home = Home(f'require "fileinto"; {own}', "script_before = before\nscript_after = after")
    for name, text in (("before", before), ("after", after)):
        if text is not None:
            home.write(name, f'require ["fileinto", "copy"]; {text}')
    home.deliver()
    return home.folders()


def test_the_administrators_scripts_run_before_and_after():
    same(chain_folders('fileinto :copy "A"; stop;', "keep;", 'fileinto "C";'), ["A", "C"])


def test_a_script_before_that_files_the_message_ends_the_chain():
    same(chain_folders('fileinto "A";', 'fileinto "B";', 'fileinto "C";'), ["A"])


def test_a_users_script_that_files_the_message_ends_the_chain():
    same(chain_folders(None, 'fileinto "B";', 'fileinto "C";'), ["B"])


def test_an_error_in_the_users_script_leaves_the_copy_of_script_before():
    same(chain_folders('fileinto :copy "A";', "oops;", None), ["A", "INBOX"])


def test_the_log_has_one_escaped_line_for_each_message():
    home = Home('require "vnd.dovecot.debug"; debug_log "seen";\ndiscard;')
    home.deliver(mail=b'Message-ID: <1@x>\nSubject: =?utf-8?q?a=0Ab=1B"=C3=A9?=\n\n')
    assert re.fullmatch(
        r'\d{4}-\d\d-\d\dT\d\d:\d\d:\d\dZ from="ann@example.org" id="<1@x>" '
        r'subject="a\\nb\\x1b\\"é" size=87 '
        r"discarded by \S+/\.sieve:2; \S+/\.sieve:1: debug: seen\n",
        home.log(),
    ), home.log()
    home.deliver()
    same(home.log().count("\n"), 2)


def test_the_log_rotates_at_1_mib():
    home = Home()
    home.write(".local/state/sieve-deliver/log", "x" * ((1 << 20) - 1))
    home.deliver()
    home.deliver()
    same(home.log().count("\n"), 1)
    assert (home.state / "log.1").stat().st_size > 1 << 20


def test_a_log_that_is_off_or_unusable_does_not_fail_a_delivery():
    for setting in ("log = /dev/full", "log = sendmail/x", "log = no"):
        home = delivered(None, settings=setting)
        same(home.folders(), ["INBOX"])
        same(home.log(), "")


def test_settings_come_from_the_file_then_from_o():
    home = Home(settings='# a comment\n\nMAILDIR = "~/Post box/"  # another\r\nlayuot = fs')
    has(home.run("--verbose").err, 'unknown setting "layuot"; did you mean "layout"?')
    home.deliver("-o", "maildir=Other")
    home.deliver("-c", home.write("only", "compress = no"))
    same(home.folders(), ["../Other", "../Post box", "INBOX"])


def test_a_bad_setting_defers():
    for line in (
        "compress = maybe",
        "layout = flat",
        "maildir =",
        "program_timeout = 0",
        "spam_max = x",
        "spam_header = X",
        "virus_header = X",
        "spam_regex = (",
        "special_use = Junk",
        "compress yes",
        "maildir =\xa0~/Mail",
    ):
        home = Home(settings=line)
        home.deliver(status=75)
        has(home.log(), "deferred")
        home.run("--check", status=1)


def test_a_huge_message_is_searched_in_little_memory():
    home = Home(
        'require ["body", "regex", "fileinto"]; '
        'if allof (not body :regex "x.y", body :contains "the end") { fileinto "Found"; }',
        parent="/tmp",
    )
    with open(home.path / "mail", "w+b") as mail:
        mail.write(b"Content-Transfer-Encoding: base64\n\n")
        for _ in range(250):
            mail.write((b"YWJj" * 18 + b"YWIK\n") * 13000)
        mail.write(b"dGhlIGVuZA==\n")
        mail.seek(0)
        assert home.peak_kib(stdin=mail) <= 8192
    same(len(list(home.maildir.glob(".Found/new/*,S=2502*"))), 1)
