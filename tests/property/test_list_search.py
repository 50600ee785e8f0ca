"""Searching a list gives what its index gives, in every format."""

import random
from functools import partial

from support.home import Home, same

LOCALS = ["ann", "Ann", "jo.ann", "bob", "o'neil", "zoë", "", "*"]
DOMAINS = ["example.org", "EXAMPLE.org", "example.org.uk", "mail.example.org", "b.c"]
KEYS = [f"{local}@{domain}" for local in [*LOCALS[:6], "nn"] for domain in DOMAINS[::2]] + DOMAINS
KEYS += ["µ@b.c", "ann@SÃO.br", "Nº 1. Angebot", "«Promo». x"]
# A key with neither "@" nor a dot makes the list be indexed.
FILLER = 'if string :list "none" "list" {}'


def address(chance):
    text = f"{chance.choice(LOCALS)}@{chance.choice(DOMAINS)}"
    text = chance.choice([text, text, text, chance.choice(KEYS[-4:])])
    at = chance.randrange(len(text) + 1)
    return text[:at] + chance.choice(["", "", "", "\u200b", "\u00ad"]) + text[at:]


def folded(chance, line):
    at = chance.randrange(1, len(line))
    return chance.choice([line, line[:at] + "\r\n " + line[at:]]) + "\r\n"


def card(chance):
    names = ["EMAIL;TYPE=HOME", "item1.email", "NOTE"]
    return "BEGIN:VCARD\r\n" + folded(chance, f"{chance.choice(names)}:{address(chance)}")


def row(chance):
    note = chance.choice(["", address(chance), f'"a\n,{address(chance)},"', '5" disk'])
    note = chance.choice(["", "", "\u200b", "\u00ad"]) + note
    return f"{chance.choice(['', '', '#'])}{note},{address(chance)},{address(chance)}\n"


def line(chance):
    forms = ["%s", "Ann <%s>", "# %s", "alias a %s, b@b.c", " %s\u00a0# note"]
    return chance.choice([*(form % address(chance) for form in forms), *DOMAINS]) + "\n"


FORMATS = {"vCard": ("", card), "CSV": ("Note,E-mail,Other\n", row), "lines": ("", line)}


def entries_found(text, keys, filler):
    tests = "".join(
        f'if string :list "{key}" "list" {{ set "all" "${{all}} {key}=${{0}}"; }}' for key in keys
    )
    script = (
        f'require ["extlists", "variables", "fileinto"]; {filler} {tests} fileinto "x${{all}}";'
    )
    home = Home(script)
    home.write(".config/sieve-deliver/lists/list", text)
    return home.run("-n").out.split('"')[1]


def check(header, record, seed):
    chance = random.Random(seed)
    text = header + "".join(record(chance) for _ in range(12))
    data = text.encode(chance.choice(["utf-8", "utf-8", "cp1252"]), "ignore")
    keys = chance.sample(KEYS, 10)
    same(entries_found(data, keys, ""), entries_found(data, keys, FILLER))


def check_windows_1252(key):
    same(entries_found(f"{key}\n".encode("cp1252"), [key], ""), f"x {key}={key}")


def test_an_entry_is_found_when_the_budget_ends_in_the_middle_of_a_search():
    text = "".join(f"имя{n}я@домен.рф\n" for n in range(2000)) + "ann@b.c\n"
    same(entries_found(text.encode(), ["ann@b.c"], ""), "x ann@b.c=ann@b.c")


def cases():
    for key in KEYS[-4:]:
        yield f"{key} in Windows-1252", partial(check_windows_1252, key)
    for name, (header, record) in FORMATS.items():
        for seed in range(40):
            yield f"{name}, seed {seed}", partial(check, header, record, seed)
