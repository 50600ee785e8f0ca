"""No message below the limits makes a correct script fail. SENDER_SEEDS asks for more seeds."""

import base64
import os
import random
import re
from functools import partial

from support.home import ROOT, Home

RECIPES = re.findall(r"```sieve\n(.*?)```", (ROOT / "docs/recipes.md").read_text(), re.S)
SETTINGS = "spam_scanner = spamassassin\nvirus_scanner = clamav\nattachment_text = yes"
CAPABILITIES = """body copy date duplicate editheader enclose enotify envelope environment ereject
    extlists extracttext fcc fileinto foreverypart imap4flags index mailbox mboxmetadata mime regex
    reject relational replace servermetadata spamtest special-use subaddress vacation variables
    virustest vnd.dovecot.debug vnd.dovecot.execute vnd.dovecot.filter vnd.dovecot.pipe
    vnd.sieve-deliver.procmail vnd.sieve-deliver.savepart""".split()
# Each leaves text from the message in ${t}.
CAPTURES = [
    'if header :matches "Subject" "*" { set "t" "${1}"; }',
    'if address :all :regex "From" "(.*)" { set "t" "${1}"; }',
    'if header :mime :anychild :param "name" :matches "Content-Type" "*" { set "t" "${1}"; }',
    'foreverypart { extracttext "t"; }',
    'execute :pipe :output "t" "cat";',
    'if egrep :header :extract "t" "^Subject:\\\\/.*" { }',
]
# In these, T stands for that text. They may stand in a loop over the parts.
COMMANDS = """
    fileinto :flags T :create T;
    fileinto :specialuse T "A";
    filepath "~/mail/${t}/";
    filepath :flags T T;
    redirect :copy T;
    redirect :list T;
    addflag T; removeflag T; setflag "v" T;
    addheader T T; addheader :last "X-Copy" T;
    deleteheader :contains T T; deleteheader :regex "Subject" T;
    replace T;
    replace :subject T :from T T;
    replace :mime "Content-Type: text/plain; name=\\"${t}\\"\r\nX-Was: ${t}\r\n\r\n${t}";
    enclose :subject T :headers T T;
    vacation :subject T :from T :addresses T :handle T :fcc T T;
    vacation :mime "Content-Type: text/plain\r\nX-Was: ${t}\r\n\r\n${t}";
    notify :from T :importance T :options T :message T "mailto:a@b.c";
    notify "mailto:${t}";
    set :encodeurl "u" T; notify "mailto:a@b.c?subject=${u}&body=${u}";
    execute :input T :output "u" "cat" T;
    pipe :copy :try "cat" T;
    foreverypart { savepart "~/saved/${t}"; }
    debug_log T;
    set :quoteregex :lower "u" T; if header :regex "Subject" "${u}" { }
    set :quotewildcard :upperfirst "u" T; if body :matches "*${u}*" { }
    if anyof (header :regex T T, header :matches T T, header :list "From" T) { }
    if anyof (address :domain T T, envelope T T, exists T, string :count "eq" T T) { }
    if anyof (body :regex T, body :content T :contains T, body :raw :contains T) { }
    if anyof (date :zone T T T T, currentdate T T, environment T T, hasflag T) { }
    if anyof (header :mime :anychild :param T T T, spamtest T, virustest T) { }
    if anyof (duplicate :handle T :uniqueid T, duplicate :header T) { }
    if anyof (mailboxexists T, specialuse_exists T T, metadata T T T, servermetadata T T) { }
    if anyof (valid_notify_method T, notify_method_capability T T T, valid_ext_list T) { }
    if egrep :message T { }
""".strip().split(
    "\n    "
)
ALONE = ["reject T;", "ereject T;", 'filter "cat" T;', 'chdir T; setinbox T; export "t";']
ODD_TEXT = [
    *"\0 \r \n \r\n\r\n \t \x1b \x7f é \u202e \u00a0 a\u0308 \U0001f600 ../ / . ~ - *".split(" "),
    *r"""( [ {9999} \ " ' ${t} =?utf-8?q?a?= , : ; < > @ % & --b a@b.c Received""".split(),
    " ",
    "x" * 1200,
    "é " * 40000,
    "(" * 100,
]
ODD_BYTES = [b"\0", b"\r", b"\n", b"\n\n", b"\xff", b"\n--b\n", b"\n--b--\n", b"=?", b'"', b";"]


def odd_text(chance):
    return "".join(chance.choices(ODD_TEXT, k=chance.randrange(4))).encode()


def field_text(chance):
    text = odd_text(chance)
    if chance.random() < 0.3:
        return text.replace(b"\n", b"\n ")
    return b"=?utf-8?b?" + base64.b64encode(text) + b"?="


def part_of(chance, depth):
    kinds = [b"text/plain", b"text/html", b"application/pdf", b"application/zip"]
    kind = chance.choice(kinds + [b"multipart/mixed", b"message/rfc822"] * (depth < 3))
    boundary = b"b" * (depth + 1)
    encoding = chance.choice([b"8bit", b"base64", b"quoted-printable", b"x-other"])
    if kind == b"multipart/mixed":
        parts = [part_of(chance, depth + 1) for _ in range(chance.randrange(4))]
        body = b"".join(b"--%s\n%s\n" % (boundary, part) for part in parts) + b"--%s--\n" % boundary
    elif kind == b"message/rfc822":
        body = part_of(chance, depth + 1)
    else:
        body = b"invoice number " + odd_text(chance)
    return b'Content-Type: %s; boundary=%s; charset=%s; name="%s.exe"\n%s%s' % (
        kind,
        boundary,
        chance.choice([b"utf-8", b"utf-16", b"utf-7", b"iso-2022-jp", b"x-other"]),
        field_text(chance),
        b"Content-Transfer-Encoding: %s\n\n" % encoding,
        base64.encodebytes(body) if encoding == b"base64" else body,
    )


def message_of(chance):
    names = (b"Subject", b"From", b"Message-ID", b"Date", b"References", b"X-Spam-Status")
    fields = b"".join(b"%s: %s\n" % (name, field_text(chance)) for name in names)
    mail = b"To: me@example.com\n" + fields + part_of(chance, 0)
    for _ in range(chance.choice([0, 0, 1, 5])):
        at = chance.randrange(len(mail))
        end = at + chance.choice([0, 1, 30])
        mail = mail[:at] + chance.choice(ODD_BYTES) + mail[end:]
    return mail


def script_of(chance, command):
    if command in COMMANDS and chance.random() < 0.5:
        command = f"foreverypart {{ {command} }}"
    require = ", ".join(f'"{name}"' for name in CAPABILITIES)
    return f"require [{require}];\n{chance.choice(CAPTURES)}\n" + re.sub(
        r"\bT\b", '"${t}"', command
    )


def check(seed):
    chance = random.Random(seed)
    choices = RECIPES + COMMANDS + ALONE
    chosen = choices[seed % len(choices)]
    script = chosen if chosen in RECIPES else script_of(chance, chosen)
    home = Home(script, SETTINGS)
    home.add_program("cat", "exec /bin/cat")
    for _ in range(4):
        status = home.deliver(mail=message_of(chance), status=None).returncode
        assert status == 0 or (status == 77 and "reject" in chosen), f"{chosen}\n{home.log()}"
        assert not home.notices(), f"{chosen}\n{home.notices()[0]}"


def cases():
    for seed in range(int(os.environ.get("SENDER_SEEDS", 180))):
        yield f"seed {seed}", partial(check, seed)
