"""Workloads of homes that have grown: address books, long scripts, other alphabets."""

import base64
import quopri
import random
from typing import NamedTuple

from bench import newsletters, workloads

LISTS = ".config/sieve-deliver/lists"
NAMES = "Ann Bob Jörg Zoë Chen Olga José Marta Piotr Aiko Smith Müller García Novák Okafor".split()
DOMAINS = "example.org example.com mail.example.net uni.example.edu".split()
WORDS = {
    "Russian": "новости скидка заказ доставка только сегодня Бесплатно для вас и в на цена "
    "Москва коллекция подробнее клиент счёт неделя предложение",
    "Greek": "νέα έκπτωση παραγγελία αποστολή μόνο σήμερα Δωρεάν για και στο τιμή Αθήνα",
    "Japanese": "本日 限定 セール ご注文 ありがとうございます。 送料無料 の を に ポイント",
}
KEYS = "казино лотерея наследство биткоин аптека кредит выигрыш диплом займ ставки форекс".split()


class Workload(NamedTuple):
    mail: bytes
    script: str
    files: dict[str, str] = {}


def contacts(count: int) -> list[tuple[str, str, str]]:
    """Names, addresses and telephone numbers. The benchmark's sender is not among them."""
    chance = random.Random(count)
    return [
        (
            " ".join(chance.choices(NAMES, k=2)),
            f"person{number}.{chance.getrandbits(16)}@{chance.choice(DOMAINS)}",
            f"+49 30 {chance.getrandbits(24)}",
        )
        for number in range(count)
    ]


def as_vcards(people: list[tuple[str, str, str]]) -> str:
    return "".join(
        f"BEGIN:VCARD\r\nVERSION:3.0\r\nFN:{name}\r\nN:{name.replace(' ', ';')};;;\r\n"
        f"EMAIL;TYPE=INTERNET;TYPE=HOME:{address}\r\nTEL;TYPE=CELL:{phone}\r\n"
        "CATEGORIES:myContacts\r\nEND:VCARD\r\n"
        for name, address, phone in people
    )


def as_table(people: list[tuple[str, str, str]]) -> str:
    return "Name,E-mail Address,Phone\n" + "".join(",".join(person) + "\n" for person in people)


def as_lines(people: list[tuple[str, str, str]]) -> str:
    return "".join(address + "\n" for _, address, _ in people)


def with_list(text: str, is_reached: bool = True) -> Workload:
    test = 'if address :list "from" ":addrbook:default" { fileinto "Match"; stop; }\n'
    first, _, rules = workloads.as_sieve(workloads.header_rules(20)).partition("\n")
    script = 'require "extlists";' + first + "\n" + (test + rules if is_reached else rules + test)
    return Workload(workloads.small_mail(), script, {f"{LISTS}/default": text})


def in_other_alphabet(language: str, charset: str = "utf-8") -> Workload:
    house = newsletters.HouseStyle(2, WORDS[language].split())
    page = house.page(100_000, "\n").encode(charset, "xmlcharrefreplace")[-100_000:]
    fields = f"Content-Type: text/html; charset={charset}\nContent-Transfer-Encoding: base64"
    keys = ", ".join(f'"{key}"' for key in [*KEYS, "розыгрыш"])
    first, _, rules = workloads.as_sieve(newsletters.rules()).partition("\n")
    test = f'if body :comparator "i;unicode-casemap" :contains [{keys}] {{ discard; stop; }}\n'
    script = 'require "comparator-i;unicode-casemap";' + first + "\n" + test + rules
    return Workload(workloads.header(fields) + base64.encodebytes(page), script)


def mostly_text(words: list[str], size: int, encoding: str) -> bytes:
    """HTML on one line, with little markup and short attributes."""
    chance = random.Random(size)
    rows = [
        f'<tr><td class="c{number % 9}"><p>{" ".join(chance.choices(words, k=14))} '
        f'<a href="https://example.net/{number}"><b>{chance.choice(words)}</b></a></p></td></tr>'
        for number in range(3000)
    ]
    page = "".join(chance.choices(rows, k=size // 100)).encode()[:size].rpartition(b"<tr>")[0]
    page += newsletters.ENDING.encode()
    fields = f"Content-Type: text/html; charset=utf-8\nContent-Transfer-Encoding: {encoding}"
    encode = base64.encodebytes if encoding == "base64" else quopri.encodestring
    return workloads.header(fields) + encode(page)


def with_address_rules(count: int) -> Workload:
    """As a webmail editor writes them."""
    rules = "".join(
        f'# rule:[{name}]\nif allof (address :is "from" "{address}")\n'
        f'{{\n\tfileinto "People/{number % 30}";\n\tstop;\n}}\n'
        for number, (name, address, _) in enumerate(contacts(count))
    )
    return Workload(workloads.small_mail(), f'require "fileinto";\n{rules}fileinto "Match";')


def by_rules(mail: bytes, rules: list) -> Workload:
    return Workload(mail, workloads.as_sieve(rules))


PROSE = newsletters.WORDS * 3 + newsletters.ACCENTED + newsletters.ENTITIES
SENDER = [("Ann Example", "Ann@example.org", "1")]
CASES = {
    "5,000 vCards": lambda: with_list(as_vcards(contacts(5000))),
    "5,000 vCards, with the sender last": lambda: with_list(as_vcards(contacts(4999) + SENDER)),
    "5,000 vCards that the script never reaches": lambda: with_list(
        as_vcards(contacts(5000)), is_reached=False
    ),
    "5,000 rows of CSV": lambda: with_list(as_table(contacts(5000))),
    "5,000 rows of CSV, with the sender last": lambda: with_list(as_table(contacts(4999) + SENDER)),
    "5,000 plain addresses, with the sender last": lambda: with_list(
        as_lines(contacts(4999) + SENDER)
    ),
    "100 KB of Russian HTML, `i;unicode-casemap`": lambda: in_other_alphabet("Russian"),
    "The same, mostly text": lambda: in_other_alphabet("Russian")._replace(
        mail=mostly_text(WORDS["Russian"].split(), 100_000, "base64")
    ),
    "The same in KOI8-R": lambda: in_other_alphabet("Russian", "koi8-r"),
    "The same in Greek": lambda: in_other_alphabet("Greek"),
    "The same in Japanese": lambda: in_other_alphabet("Japanese"),
    "1,000 header rules": lambda: by_rules(workloads.small_mail(), workloads.header_rules(1000)),
    "1,000 address rules from a webmail editor": lambda: with_address_rules(1000),
    "5 MB of HTML on one line": lambda: by_rules(
        newsletters.newsletter(1, size=4_600_000, line_end=""), newsletters.rules()
    ),
    "The same, mostly text and short tags": lambda: by_rules(
        mostly_text(PROSE, 4_600_000, "quoted-printable"), newsletters.rules()
    ),
    "Newsletter, 130 KB": lambda: by_rules(newsletters.newsletter(1), newsletters.rules()),
    "20 header rules": lambda: by_rules(workloads.small_mail(), workloads.header_rules(20)),
}
