"""Compares us with procmail on how an rc file is written: continuations, comments and quotes.

LAYOUT_SEEDS sets the number of generated files of each kind.
"""
import os
import random
from functools import partial

from peers.test_procmail import compare, mail

SEEDS = int(os.environ.get("LAYOUT_SEEDS", "25"))
MAILS = [
    mail("ann@example.org", f"Subject: {subject}", body)
    for subject, body in (("ab cd", "x\n"), ("abcd", "one two\n" * 4), ("cd", "ab\n cd\n"))
]
VARIABLES = "A='a  b'\nB=1.5+\nEMPTY=\nW=ab\nN=20\n"


class Writer:
    """Writes the same kinds of line in many ways."""

    def __init__(self, seed):
        self.chance = random.Random(seed)
        self.count = 0

    def pick(self, *choices):
        return self.chance.choice(choices)

    def blanks(self):
        return self.pick("", "", " ", "\t", "   ")

    def gap(self):
        """What may stand between two words."""
        return self.pick(" ", " ", "\t", " \\\n", " \\\n    ", "\\\n\t")

    def joint(self):
        """What may stand inside a word, and sometimes ends it."""
        return self.pick("", "", "", "", "\\\n", "\\\n   ")

    def end(self):
        return self.pick("", "", " ", " # it's a comment", "\t# `and` \\", " #") + "\n"

    def filler(self):
        return self.pick("", "", "", "\n", "  \n", "# comment\n", "\t# it's \\\n", "\n\n#\n")

    def piece(self, is_quoted, depth):
        plain = ["x", "y.z", "$A", "${B}", "$EMPTY", "$\\B", "$1", "$#", "\\$", "\\\\", "\\x"]
        plain += ["\\#", "a#b", "\\}", "\\'", "\\ ", "`echo $A`", "`echo 'p  q'`", "$%", "$\\."]
        plain += ["\\\n", "$W", "{", "@", "`echo a\\\n b`"]
        if depth > 1:
            return self.pick("i", "$A", "\\}")
        if self.chance.random() < 0.6:
            return self.pick(*plain, *(["'", " ", "\n", "\\\n  ", "#"] if is_quoted else ["$@z"]))
        if self.chance.random() < 0.5:
            name, sign = self.pick("A", "EMPTY", "UNSET"), self.pick(":-", "-", ":+", "+")
            other = self.word(is_quoted, depth + 1) + self.pick(
                "k", '"a{}b"', "'}'"[: 3 * (not is_quoted)] or "k"
            )
            return "${" + name + sign + other + "}"
        if is_quoted:
            return self.pick("q", '\\"')
        return self.pick(f'"{self.word(True, depth + 1)}"', "'$A \\ \"'", '""', "'a\\\n b'")

    def word(self, is_quoted=False, depth=0):
        return "".join(self.piece(is_quoted, depth) for _ in range(self.chance.randint(1, 3)))

    def words(self):
        rc = VARIABLES
        for number in range(10):
            text = "w" + self.word()
            start = self.blanks() + self.pick("", "", "\\\n", "\\\n   ", " \\\n\\\n\t")
            rc += f"{self.blanks()}V{self.blanks()}={start}{text}{self.end()}"
            rc += f':0 bcw\n| record results {number} "$V"{self.gap()}{text}{self.end()}'
        return rc

    def condition(self):
        prefix = self.pick("", "", "!", "! ", "1^0 ", "2 ^ 1 ", "-1^0 ! ", "1e1^0 ")
        area = self.pick("", "", "", "B ?? ", "H??", "HB ?? ", "W ?? ")
        joint = self.joint
        test = self.pick(
            f"ab{joint()}cd",
            f"(ab|{joint()}xy){joint()} cd",
            f"ab {joint()}cd",
            f"$ $W{joint()}cd",
            f"$ {joint()}$W {joint()}cd",
            '$ "$W   cd"',
            f"$ ${{UNSET:-{joint()}one}}",
            f"\\{joint()}c",
            f"{joint()}cd",
            f"{self.pick('<', '>')} {self.pick('20', '$N', '9', '140', '1$N')}",
            f"? grep -q{self.gap()}'ab{joint()}cd'",
            f"? cat | grep -q{self.gap()}'ab{joint()}cd'",
            "cd # no comment",
        )
        return f"{self.blanks()}*{self.blanks()}{prefix}{area}{test}{self.blanks()}\n"

    def action(self, depth):
        self.count += 1
        box = f"box{self.count}"
        if depth < 2 and self.chance.random() < 0.25:
            start = self.pick("\n", " ", "\t# why\n")
            return "{" + start + self.recipes(depth + 1, 2) + self.blanks() + "}" + self.end()
        return self.pick(
            f"{box}/{self.end()}",
            f"{box}{self.joint()}/{self.end()}",
            f"{box}/{self.gap()}other{box}/{self.end()}",
            f'"{box} $W"{self.end()}',
            f"Mail/{self.pick('', chr(92) + chr(10))}{box}{self.end()}",
            f"{box}#x\n",
            f"!{self.blanks()}{box}@example.org{self.gap()}b@example.org{self.end()}",
            f"|{self.blanks()}record {box}{self.gap()}'a{self.joint()}b' $={self.end()}",
            f"| record {box}{self.gap()}'a{self.joint()}b' \"$W\" >/dev/null{self.end()}",
            f"W={self.blanks()}| echo{self.gap()}{self.pick('ab', 'cd')}\n",
        )

    def recipe(self, depth):
        conditions = "".join(
            self.filler() + self.condition() for _ in range(self.chance.randint(0, 2))
        )
        if self.chance.random() < 0.08:
            return f":0\n{conditions}\n:0 {self.pick('E', 'A')}c\nafter{self.count}/\n"
        action = self.action(depth)
        flags = [self.pick("", "", "", "A", "a", "E", "e", "B", "D")]
        flags += [] if action[0] == "{" else ["c", "w"]
        head = "".join(self.pick("", self.gap()) + flag for flag in flags if flag)
        lock = "" if action[0] == "{" else self.pick("", "", f"{self.blanks()}:{self.gap()}a.lock")
        head = f"{self.blanks()}:{self.blanks()}0{head}{lock}{self.end()}"
        return head + conditions + self.filler() + self.blanks() + action

    def recipes(self, depth=0, count=8):
        strays = ("", "", "", "", "", "stray/text\n", "-- x\n", "W = cd W=ab\n", "W=\\\n  ab\n")
        return "".join(
            self.filler() + self.pick(*strays) + self.recipe(depth) for _ in range(count)
        )


def compare_words(seed):
    compare(Writer(seed).words(), MAILS[:1], translates=False)


def compare_layout(seed):
    compare(VARIABLES + Writer(seed).recipes(), MAILS, translates=False)


def cases():
    for seed in range(SEEDS):
        yield f"generated words {seed}", partial(compare_words, seed)
        yield f"generated layout {seed}", partial(compare_layout, seed)
