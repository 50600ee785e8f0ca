"""HTML newsletters, and a mixed script for them. Each seed gives another house style."""
import base64
import quopri
import random
import string

from bench import workloads

WORDS = (
    "the of and your new with for our this week offer save more read today free shipping "
    "members only spring collection "
    "discover best price order now events story team update customer service account in to "
    "20% 2026: 49,90"
).split()
# All of these exist in ISO-8859-2.
ACCENTED = "für Größe café źródło příští već schön zniżka ősz".split()
ENTITIES = "&nbsp; &amp; &euro; &#8217; &ndash; &copy; &raquo; &#x2022; &zwnj;&nbsp;".split()
STYLES = (
    "padding:{0}px {1}px|font-family:Helvetica, Arial, sans-serif|font-size:{0}px|"
    "color:#{2:06x}|line-height:{1}px|text-align:left|"
    "border-collapse:collapse|mso-line-height-rule:exactly|background-color:#{2:06x}|margin:0 auto"
).split("|")
ENDING = "Your invoice no 48213 is attached."


class HouseStyle:
    def __init__(self, seed, words=WORDS):
        self.words = words
        self.chance = chance = random.Random(seed)
        self.most_words = (12, 25, 40, 70)[seed % 4]
        self.most_styles = chance.randint(3, 7)
        self.link_bytes = chance.randint(50, 150)
        self.indent = chance.choice(["", "  ", "\t\t", " " * 12])

    def text(self, most):
        kinds = self.chance.choices(
            [self.words, ACCENTED, ENTITIES], [88, 8, 4], k=self.chance.randint(2, most)
        )
        return " ".join(map(self.chance.choice, kinds))

    def style(self):
        chance = self.chance
        chosen = ";".join(chance.sample(STYLES, chance.randint(1, self.most_styles)))
        return (
            'style="'
            + chosen.format(chance.randint(8, 30), chance.randint(8, 30), chance.getrandbits(24))
            + '"'
        )

    def link(self):
        token = "".join(
            self.chance.choices(string.ascii_letters + string.digits + "-_", k=self.link_bytes)
        )
        query = f"utm_source=news&amp;utm_medium=email&amp;id={self.chance.getrandbits(30)}"
        return f"https://click.example.net/t/{token}?{query}"

    def row(self):
        pieces = [
            lambda: f"<p {self.style()}>{self.text(self.most_words)}</p>",
            lambda: f"{self.text(self.most_words)}<br>",
            lambda: f'<a href="{self.link()}" target="_blank" {self.style()}>{self.text(4)}</a>',
            lambda: (
                f'<a href="{self.link()}"><img src="{self.link()}" width="560" '
                f'alt="{self.text(4)}" border=0 /></a>'
            ),
            lambda: f"<span {self.style()}><strong>{self.text(6)}</strong></span>",
            lambda: '<!--[if mso]><table role="presentation"><tr><td width="600"><![endif]-->',
        ]
        content = [
            piece()
            for piece in self.chance.choices(
                pieces, [5, 3, 6, 2, 2, 1], k=self.chance.randint(1, 3)
            )
        ]
        return [
            "<tr>",
            f'<td align="left" valign="top" {self.style()}>',
            *content,
            "</td>",
            "</tr>",
        ]

    def page(self, size, line_end):
        lines = [
            "<!DOCTYPE html>",
            "<html><head><title>News</title><style>",
            *(f".c{i} td {{ {self.style()[7:-1]} }}" for i in range(20)),
            "</style></head><body><table>",
        ]
        length = 0
        while length < size:
            row = self.row()
            lines += row
            length += sum(len(line) + len(line_end and self.indent) for line in row)
        return (line_end and line_end + self.indent).join(
            [*lines, f"</table><p>{ENDING}</p></body></html>"]
        ) + "\n"

    def signatures(self):
        for name in (
            "DKIM-Signature",
            "DKIM-Signature",
            "ARC-Seal",
            "ARC-Message-Signature",
            "X-Google-DKIM-Signature",
            "X-Mailer-Signature",
        ):
            folded = (
                base64.encodebytes(self.chance.randbytes(256))
                .decode()
                .strip()
                .replace("\n", "\n\t")
            )
            yield (
                f"{name}: v=1; a=rsa-sha256; c=relaxed/relaxed; d=example.org; s=news;\n"
                f"\th=from:to:subject:date:list-id; b={folded}\n"
            )


def newsletter(seed, charset="utf-8", size=120_000, line_end="\n"):
    house = HouseStyle(seed)
    subject = "Angebote für Sie: sale ends, order 20 items, ticket inside".encode(charset)
    fields = workloads.header(
        f"Content-Type: text/html; charset={charset}\nContent-Transfer-Encoding: quoted-printable",
        subject=f"=?{charset}?B?{base64.b64encode(subject).decode()}?=",
    )
    return (
        "".join(house.signatures()).encode()
        + fields
        + quopri.encodestring(house.page(size, line_end).encode(charset))
    )


def samples(count=4, **options):
    return [newsletter(seed, **options) for seed in range(count)]


def rules():
    """The subject holds the words of its three regexes, so that they must run."""
    fields = ["From", "Subject", "List-Id", "To"]
    return (
        [(fields[i % 4], f"{workloads.KEYS[i % 19]}{i}", False) for i in range(20)]
        + [
            ("Subject", pattern, True)
            for pattern in (
                "sale.*[0-9]+%",
                "order [0-9]+ (shipped|late)|order #",
                "ticket [A-Z]+-[0-9]+",
            )
        ]
        + [(None, key, False) for key in workloads.KEYS[:8]]
        + [
            (None, "[0-9]{4} [0-9]{4} [0-9]{4}", True),
            (None, "invoice[[:space:]]+no[[:space:]]+[0-9]+", True),
        ]
    )
