"""Which standard Sieve test a pattern becomes, and which differences of meaning are told."""
import re
from functools import partial

from support.home import Home, has, same

RECIPIENTS = '["To", "Cc", "Bcc", "Resent-To", "Resent-Cc"]'
AUTHORS = '["From", "Resent-From", "X-Original-From", "X-Envelope-From"]'

FORMS = [
    (r"From:.*Ann", f'header :contains {AUTHORS} "Ann"'),
    (r".*Subject: lunch", 'header :matches "Subject" "lunch*"'),
    (r"X-Office: north", 'header :matches "X-Office" "north*"'),
    (r"^List-Id", 'exists "List-Id"'),
    (r"^X-Office:?.*north", 'header :contains "X-Office" "north"'),
    (r"^Subject.*: lunch", 'header :regex "Subject" "(^|: )lunch"'),
    (r"^(Resent-)?From:.*Ann", 'header :contains ["From", "Resent-From"] "Ann"'),
    (r"^[Ss]ubject\:[ ]*$", 'header :is "Subject" ""'),
    (r"^Subject:(.*tea|.*cake)", 'header :contains "Subject" ["tea", "cake"]'),
    (r"^Subject:.*\<tea", 'header :regex "Subject" "(^|[^a-zA-Z0-9_])tea"'),
    (r"^Subject: .*\<tea", 'header :regex "Subject" "[^a-zA-Z0-9_]tea"'),
    (r"^Subject:.*[0-9\.]", r'header :regex "Subject" "[.0-9\\]"'),
    (r"^Subject:.*tea(pot|).s", 'header :regex "Subject" "tea(pot)?.s"'),
    (r"^TO(.*@example\.org)", f'address :contains {RECIPIENTS} "@example.org"'),
    (r"^From ann@example\.org .*", 'envelope :is "from" "ann@example.org"'),
    (r"^From mailer", 'anyof (envelope :matches "from" "mailer*", envelope :is "from" "")'),
    (
        r"^From.*@example.org",
        'anyof (address :contains "From" "@example.org", envelope :contains "from" "@example.org")',
    ),
    (r"^From.*example$", 'header :matches "From" "*example"'),
    (
        r"^(Sender|From):? \/[^ ]+",
        'anyof (envelope :regex "from" "^([^ ]+)", header :regex ["Sender", "From"] "^([^ ]+)")',
    ),
    (
        r"^(X-Team: team-|X-Crew: )\/[a-z]+",
        'anyof (header :regex "X-Team" "^team-([a-z]+)", header :regex "X-Crew" "^([a-z]+)")',
    ),
    (r".*", "true"),
    (r"^^Dear sir", "false"),
    (r"B ?? ^-- cut here", 'body :raw :regex "^-- cut here"'),
    (r"B ?? ^^Dear", 'body :raw :matches "Dear*"'),
    (
        r"HB ?? ^Content-Type:.*zip",
        'anyof (header :contains "Content-Type" "zip", body :raw :regex "^Content-Type:.*zip")',
    ),
    (r"UNSET ?? ^^(yes|no)^^", 'string :is "" ["yes", "no"]'),
]
PORTABLE_FORMS = [
    (r"B ?? ^end$", 'body :raw :regex "(^|${hex:0a})end(${hex:0d}?${hex:0a}|$)"'),
    (r"B ?? one.*two", 'body :raw :regex "one[^${hex:0d}${hex:0a}]*two"'),
    (r"UNSET ?? yes", 'string :comparator "i;ascii-casemap" :contains "" "yes"'),
]
WITHOUT_FORM = {
    "text in any field": "lunch",
    "a word before a colon": "Re: lunch",
    "the start of a name": "^X-Spam.*yes",
    "a value without a blank before it": "^Subject:lunch",
    "an encoded word": r"^Subject:.*=\?big5",
    "the name of a charset": "^Subject:.*koi8-r",
    "8-bit text": "^Subject:.*[^ -~]",
    "two lines of the header": "^Subject:.*$To:",
    "a greedy repeat before the mark": r"^Subject:.*[0-9]+\/.*",
    "a choice of lengths before the mark": r"^Subject: (a|ab)\/.*",
    "an extraction from the body": r"B ?? total \/[0-9]+",
    "the date of the From line": "^From .* Mon",
}
SHIFTS = [
    ("From:.*Ann", "the common fields that it fits"),
    ("^Subject.*tea", "the common fields that it fits"),
    ("^From ann", "without the date"),
    (r"^(To|Cc): \/.*", "where several fields match"),
    ("^Subject:.+", "trimmed"),
    ("B ?? ^....$", "UTF-8 character"),
    ("UNSET ?? ^yes", "for one line"),
]


def translation(condition, *options, flags=""):
    home = Home()
    home.write("rc", f":0 {flags}\n* {condition}\nbox\n")
    result = home.run("--from-procmail", "rc", *options)
    same(home.run("--check", home.write("script", result.stdout)).err, "")
    return result


def condition_in(script):
    return re.sub(r"\n +", " ", re.search(r"^if (.*?) \{$", script, re.M | re.S)[1])


def check_form(condition, test, *options):
    same(condition_in(translation(condition, *options).out), test)


def check_no_form(condition):
    has(condition_in(translation(condition).out), "egrep")


def check_shift(condition, words):
    same(translation(f"{condition}\n* {condition}").err.count(words), 1)


def test_a_field_that_only_has_to_exist_is_no_difference():
    same(translation("^X-Loop:").err, "")


def test_a_form_that_fails_halfway_tells_no_shift():
    same(translation("^Subject:.*tea|^To:.*=\\?big5").err, "")


def test_a_form_that_fails_halfway_requires_nothing():
    assert '"regex"' not in translation("^Subject:.*[0-9]|^To:.*=\\?big5").out


def test_a_body_line_sought_in_the_header_is_a_warning():
    has(translation("^-- cut here").err, "rc:2: warning: no header field can match ^-- cut here")


def test_a_name_in_unusual_case_has_no_form_under_flag_d():
    has(translation("^subject: tea", flags="D").out, "egrep")


def cases():
    return (
        [(f"form of {row[0]!r}", partial(check_form, *row)) for row in FORMS]
        + [
            (f"portable form of {row[0]!r}", partial(check_form, *row, "--portable"))
            for row in PORTABLE_FORMS
        ]
        + [(f"no form for {why}", partial(check_no_form, row)) for why, row in WITHOUT_FORM.items()]
        + [(f"shift of {row[0]!r}", partial(check_shift, *row)) for row in SHIFTS]
    )
