"""Random scripts on random stores: refiltering loses nothing, doubles nothing, and can be undone.

The oracle reads the folders itself, and works the outcome of a script out from the rules that the
script was written from. REFILTER_SEEDS sets how many stores each property gets.
"""
import contextlib
import gzip
import os
import random
import subprocess
import threading
from collections import Counter, namedtuple
from functools import partial

from support.home import BUILD, PORT, SANITIZED, Skip, clean_homes, program, same
from support.stored import REQUIRE, Store, make_maildir, objects

SEEDS = int(os.environ.get("REFILTER_SEEDS", 40))
FOLDERS = ["INBOX", "A", "B", "C/D", "Trash"]
SECOND_NAMES = {"Linked": "A", "Parts": "B", "Home": "INBOX"}
TAGS = ["red", "green", "blue"]
LETTERS = {"S": "\\Seen", "F": "\\Flagged", "P": "P"}
KEYWORDS = ["work", "paid", "later"]
READERS_LETTER = "R"  # only the renaming reader uses it

Rule = namedtuple("Rule", "test value action argument")
Copy = namedtuple("Copy", "folder content flags")


class World:
    """A random store, with all that its maker knows of it."""

    def __init__(self, seed, links_to_mail=True):
        self.random = random.Random(seed)
        self.is_nested = self.random.random() < 0.5
        self.store = Store("", settings="layout = fs" if self.is_nested else "")
        self.links_to_mail = links_to_mail
        self.keywords = {}
        for folder in FOLDERS[: self.random.randint(3, 5)]:
            self.keywords[folder] = self.random.sample(KEYWORDS, self.random.randint(0, 3))
            table = "".join(f"{slot} {name}\n" for slot, name in enumerate(self.keywords[folder]))
            self.store.write(make_maildir(self.path(folder)) / "dovecot-keywords", table)
        self.path("Linked").symlink_to(self.path("A"))
        for name in ("Parts", "Home"):
            self.path(name).mkdir()
            for part in ("cur", "new", "tmp"):
                (self.path(name) / part).symlink_to(self.path(SECOND_NAMES[name]) / part)
        self.source = self.random.choice(["INBOX", "INBOX", "A", "Linked", "B"])
        for number in range(self.random.randint(1, 25)):
            self.add_message(number)

    def path(self, folder):
        if folder == "INBOX":
            return self.store.maildir
        return self.store.maildir / (folder if self.is_nested else "." + folder.replace("/", "."))

    def free_path(self, folder, unique_name):
        """A path in the folder with random flags, or None if that is taken."""
        slots = [chr(ord("a") + slot) for slot in range(len(self.keywords[folder]))]
        letters = "".join(sorted(x for x in [*LETTERS, *slots] if self.random.random() < 0.3))
        is_new = not letters and self.random.random() < 0.5
        path = self.path(folder) / (
            f"new/{unique_name}" if is_new else f"cur/{unique_name}:2,{letters}"
        )
        return None if os.path.lexists(path) else path

    def add_message(self, number):
        choose, chance = self.random.choice, self.random.random
        tags = " ".join(tag for tag in TAGS if chance() < 0.5)
        content = f"Subject: {tags}\n\nmessage {number}\n".encode()
        data = gzip.compress(content) if chance() < 0.2 else content
        home = SECOND_NAMES.get(self.source, self.source)
        folder = home if chance() < 0.7 else choose(list(self.keywords))
        name = f"{number if chance() < 0.9 else 0}.host"
        uid = f",U={number}" if chance() < 0.3 else ""
        if not (path := self.free_path(folder, name + uid)):
            return
        if chance() < 0.1:
            path = path.with_name(f"{number}.link{path.name.removeprefix(name)}")
            outside = self.store.write(f"outside/{number}", data)
            path.symlink_to(os.path.relpath(outside, path.parent))
            return
        path.write_bytes(data)
        elsewhere = choose([other for other in self.keywords if other != folder])
        kind = choose(["none", "none", "none", "copy", "hard link", "symbolic link"])
        second = self.free_path(elsewhere, name if chance() < 0.7 else f"{number}.second")
        if second and kind == "copy":
            second.write_bytes(data)
        elif second and kind == "hard link":
            os.link(path, second)
        elif (
            second
            and kind == "symbolic link"
            and self.links_to_mail
            and name != "0.host"
            and not uid
        ):
            second.symlink_to(path)

    def random_rules(self):
        choose = self.random.choice
        rules = []
        for _ in range(self.random.randint(1, 4)):
            test = choose(["tag", "tag", "tag", "flag", "true"] + ["program"] * (len(rules) == 3))
            value = choose(TAGS) if test == "tag" else choose(["\\Flagged", "work"])
            action = choose(["fileinto"] * 4 + ["copy", "addflag", "removeflag", "discard", "keep"])
            folder = choose([*FOLDERS, *SECOND_NAMES])
            flag = choose(["\\Seen", *KEYWORDS])
            rules.append(Rule(test, value, action, flag if "flag" in action else folder))
        return rules

    def arguments(self, rules, name="rules"):
        """The command line of a refilter by these rules."""
        tests = {
            "tag": 'header :contains "subject" "%s"',
            "flag": 'hasflag "%s"',
            "true": "true%.0s",
            "program": 'not execute "cat"%.0s',
        }
        actions = {"copy": 'fileinto :copy "%s"', "discard": "discard%.0s", "keep": "keep%.0s"}
        lines = [
            f"if {tests[rule.test] % rule.value} "
            f"""{{ {actions.get(rule.action, rule.action + ' "%s"') % rule.argument}; }}\n"""
            for rule in rules
        ]
        script = self.store.write(name, REQUIRE + "".join(lines).replace("\\", "\\\\"))
        sets_flags = ["--set-flags"] * (self.random.random() < 0.4)
        return ["--refilter", self.source, "-s", str(script), *sets_flags]

    def files(self):
        for folder in FOLDERS:
            for part in ("new", "cur"):
                directory = self.path(folder) / part
                for name in os.listdir(directory) if directory.exists() else []:
                    yield folder, directory / name

    def copies(self):
        """Every message that can be read, with its folder and its flags by name."""
        found = Counter()
        for folder, path in self.files():
            if not path.exists():
                continue
            table = self.path(folder) / "dovecot-keywords"
            names = dict(LETTERS)
            for line in table.read_text().splitlines() if table.exists() else []:
                names[chr(ord("a") + int(line.split()[0]))] = line.split()[1]
            letters = path.name.partition(":2,")[2].replace(READERS_LETTER, "")
            data = path.read_bytes()
            content = gzip.decompress(data) if data.startswith(b"\x1f\x8b") else data
            found[Copy(folder, content, frozenset(names.get(x, x) for x in letters))] += 1
        return found

    def undo_all(self):
        for run in reversed(objects(self.store.run("--history", "--json"))):
            self.store.undo(run["run"])


def wanted_folders(rules, copy):
    """Where the rules put one message of the source."""
    flags, folders, keeps, is_discarded = set(copy.flags), set(), True, False
    for rule in rules:
        if rule.test == "program":
            return {copy.folder}
        if rule.test == "tag" and rule.value.encode() not in copy.content:
            continue
        if rule.test == "flag" and rule.value not in flags:
            continue
        if rule.action in ("fileinto", "copy"):
            folders.add(SECOND_NAMES.get(rule.argument, rule.argument))
        elif rule.action == "keep":
            folders.add(copy.folder)
        elif rule.action == "addflag":
            flags.add(rule.argument)
        elif rule.action == "removeflag":
            flags.discard(rule.argument)
        is_discarded |= rule.action == "discard"
        keeps &= rule.action not in ("fileinto", "discard")
    return (folders | {copy.folder} if keeps else folders) or {"Trash"}


def contents(copies):
    return Counter(copy.content for copy in copies.elements())


def check_same(found, wanted):
    assert found == wanted, f"\n  extra: {found - wanted}\nmissing: {wanted - found}"


def check_nothing_lost(before, after):
    same(set(contents(after)), set(contents(before)))


def check_outcome(world, rules, before, after):
    """Each message is where the rules want it, and has no more copies than they ask for."""
    source = SECOND_NAMES.get(world.source, world.source)
    allowed = contents(before)
    places = {(copy.folder, copy.content) for copy in after}
    for copy in before.elements():
        wanted = wanted_folders(rules, copy) if copy.folder == source else {copy.folder}
        allowed[copy.content] += len(wanted) - 1
        # In a delivery, keep and INBOX are one place; from another folder, either will do.
        is_ambiguous = source != "INBOX" and {source, "INBOX"} <= wanted
        if not world.links_to_mail and not is_ambiguous:
            same({(folder, copy.content) for folder in wanted} - places, set())
            same((copy.folder, copy.content) in places, copy.folder in wanted)
    same(contents(after) - allowed, Counter())
    check_nothing_lost(before, after)


def check_preview_apply_and_undo(seed):
    world = World(seed, links_to_mail=seed % 2)
    before, rules = world.copies(), world.random_rules()
    arguments = world.arguments(rules)
    previewed = world.store.run(*arguments, "--json").out
    check_same(world.copies(), before)
    applied = world.store.run(*arguments, "--json", "--apply").out
    same(applied, previewed.replace('"applied": false', '"applied": true'))
    check_outcome(world, rules, before, world.copies())
    previewed = world.store.run("--undo").out.replace(" Add --apply to do it.", "")
    same(world.store.undo().out, previewed.replace("would be ", "").replace("would ", ""))
    check_same(world.copies(), before)


def run_killed(world, *arguments):
    if SANITIZED or PORT:
        raise Skip("the fault shim needs the usual build")
    fault = {
        "LD_PRELOAD": str(BUILD / "shim.so"),
        "FAULT": f"{world.random.randint(30, 700)} kill",
        "FAULT_REPORT": "/dev/null",
    }
    assert world.store.run(*arguments, "--apply", env=fault, status=None).returncode in (0, -9)


def check_kills(seed):
    world = World(seed, links_to_mail=False)
    before = world.copies()
    arguments = world.arguments(world.random_rules())
    for _ in range(2):
        run_killed(world, *arguments)
        check_nothing_lost(before, world.copies())
    run_killed(world, "--undo")
    check_nothing_lost(before, world.copies())
    world.undo_all()
    check_same(world.copies(), before)


def check_overlapping_runs(seed):
    world = World(seed, links_to_mail=False)
    before = world.copies()
    commands = [world.arguments(world.random_rules(), f"rules{i}") for i in range(3)]
    options = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    runs = [
        subprocess.Popen(
            [program(), *command, "--apply"], **options, **world.store.process_options()
        )
        for command in commands
    ]
    same([run.wait() for run in runs], [0, 0, 0])
    check_nothing_lost(before, world.copies())
    world.undo_all()
    check_same(world.copies(), before)


@contextlib.contextmanager
def renaming_reader(world):
    """Switches one flag on and off in all the folders, as a mail reader would."""
    is_over = threading.Event()

    def switch(path):
        base, _, letters = path.name.partition(":2,")
        letters = "".join(sorted(set(letters) ^ {READERS_LETTER}))
        renamed = path.parents[1] / f"cur/{base}:2,{letters}"
        with contextlib.suppress(FileNotFoundError):
            if not base.startswith("0.") and not path.is_symlink():
                path.rename(renamed)

    def read():
        while not is_over.is_set():
            for _, path in world.files():
                switch(path)

    reader = threading.Thread(target=read)
    reader.start()
    try:
        yield
    finally:
        is_over.set()
        reader.join()


def check_renaming_reader(seed):
    world = World(seed, links_to_mail=False)
    before, rules = world.copies(), world.random_rules()
    with renaming_reader(world):
        world.store.run(*world.arguments(rules), "--apply")
    check_outcome(world, rules, before, world.copies())
    with renaming_reader(world):
        world.undo_all()
    check_same(world.copies(), before)


def for_seeds(check, first):
    for seed in range(first, SEEDS, 2):
        with clean_homes():
            try:
                check(seed)
            except AssertionError as failure:
                raise AssertionError(f"seed {seed}: {failure}") from failure


def cases():
    for check in (
        check_preview_apply_and_undo,
        check_kills,
        check_overlapping_runs,
        check_renaming_reader,
    ):
        for first in (0, 1):
            name = check.__name__.removeprefix("check_").replace("_", " ")
            yield f"{name}, {'odd' if first else 'even'} seeds", partial(for_seeds, check, first)
