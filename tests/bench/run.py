"""make bench.

Parts can be named: make bench ONLY="tmpfs disk homes growth patterns scores refilter sandbox".
"quick" is tmpfs with procmail alone.
"""
import itertools
import os
import re
import shutil
import statistics
import subprocess
import sys
import time
from pathlib import Path

sys.dont_write_bytecode = True
sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

from bench import lived_in, newsletters, patterns, scores, workloads  # noqa: E402
from support import home as scratch  # noqa: E402

DOVECOT = """ssl = no
mail_location = maildir:{0}/Maildir
log_path = /dev/null
base_dir = {0}/run
stats_writer_socket_path =
mail_plugins = sieve
plugin {{
  sieve = {0}/.sieve
  sieve_max_cpu_time = 0
}}
"""
ROUNDS = 60


def command_for(agent, home, rules):
    if agent == "floor":
        return [scratch.work / "floor"]
    if agent == "procmail":
        rc = (
            workloads.as_procmail([], home.maildir) + rules
            if isinstance(rules, str)
            else workloads.as_procmail(rules, home.maildir)
        )
        return ["/usr/bin/procmail", home.write("rc", rc, 0o600)]
    if agent == "--procmailrc":
        return [scratch.program(), agent, *command_for("procmail", home, rules)[1:]]
    if agent == "maildrop":
        return [
            "/usr/bin/maildrop",
            home.write("rc", workloads.as_maildrop(rules, home.maildir), 0o600),
        ]
    if agent == "fdm":
        return [
            "/usr/bin/fdm",
            "-m",
            "-q",
            "-f",
            home.write("rc", workloads.as_fdm(rules, home.maildir), 0o600),
            "fetch",
        ]
    home.write(".sieve", rules if isinstance(rules, str) else workloads.as_sieve(rules))
    if agent == "dovecot-lda":
        return [
            "/usr/lib/dovecot/dovecot-lda",
            "-c",
            home.write("dovecot.conf", DOVECOT.format(home.path)),
        ]
    return [scratch.work / "static" if agent == "static" else scratch.program()]


class Contestant:
    def __init__(self, agent, mail, rules, parent):
        """`mail` may be a list of samples, which the rounds take in turn."""
        self.home = scratch.Home(unprivileged=True, parent=parent)
        (self.home.path / ".config/sieve-deliver/config").unlink()
        self.home.make_folder()
        self.folder = self.home.make_folder(".Match")
        samples = mail if isinstance(mail, list) else [mail]
        self.samples = itertools.cycle(
            [self.home.write(f"mail{number}", sample) for number, sample in enumerate(samples)]
        )
        self.command = command_for(agent, self.home, rules)
        self.options = self.home.process_options({"USER": "me"})
        self.times, self.peak, self.files_correctly = [], 0, True
        self.runs = 1
        self.run_round()  # warms caches, and lets Dovecot compile its script
        self.runs = max(1, min(12, int(30000 / self.times.pop())))

    def run_round(self):
        lines = subprocess.run(
            [scratch.work / "timer", next(self.samples), str(self.runs), *self.command],
            capture_output=True,
            text=True,
            check=True,
            **self.options,
        ).stdout
        for line in lines.splitlines():
            self.times.append(float(line.split()[0]))
            self.peak = max(self.peak, int(line.split()[1]))
        files = list(self.folder.glob("new/*"))
        self.files_correctly &= len(files) == self.runs and not any(self.home.maildir.glob("new/*"))
        for path in files:
            path.unlink()

    @property
    def median(self):
        return statistics.median(self.times)


def race(contestants, rounds=ROUNDS):
    """Short rounds in turn, since the machine's speed drifts. Very slow agents sit some out."""
    for number in range(rounds):
        for contestant in contestants:
            if (
                number < 4
                or contestant.median < 60000
                or (number % 6 == 0 and contestant.median < 500000)
            ):
                contestant.run_round()


DELIVERIES = [  # name, message or samples, rules, and how we run them
    ("Newsletter, 130 KB", newsletters.samples, newsletters.rules(), "sieve-deliver"),
    (
        "The same in ISO-8859-2",
        lambda: newsletters.samples(charset="iso-8859-2"),
        newsletters.rules(),
        "sieve-deliver",
    ),
    (
        "5 MB of HTML on one line",
        lambda: newsletters.samples(size=4_600_000, line_end=""),
        newsletters.rules(),
        "sieve-deliver",
    ),
    ("20 header rules", workloads.small_mail, workloads.header_rules(20), "sieve-deliver"),
    ("1,000 header rules", workloads.small_mail, workloads.header_rules(1000), "sieve-deliver"),
    (
        "The same under `--procmailrc`",
        workloads.small_mail,
        workloads.header_rules(1000),
        "--procmailrc",
    ),
    ("100 KB quoted-printable", workloads.quoted_mail, workloads.body_rules(), "sieve-deliver"),
    ("25 MB attachment", workloads.attachment_mail, workloads.body_rules(), "sieve-deliver"),
    ("25 MB base64 text", workloads.base64_mail, workloads.body_rules(), "sieve-deliver"),
]


def compare(title, parent, peers):
    print(
        f"\n{title}: multiples of the floor, and peak MiB. * means that the message was "
        "filed wrongly.\n"
    )
    print(
        "| Workload | Floor | "
        + " | ".join(["sieve-deliver", *peers])
        + " |\n"
        + "|---" * (len(peers) + 3)
        + "|"
    )
    for name, mail, rules, ours in DELIVERIES:
        data = mail()
        floor, *others = contestants = [
            Contestant(agent, data, rules, parent) for agent in ["floor", ours, *peers]
        ]
        race(contestants)
        assert others[0].files_correctly
        cells = []
        for one in others:
            digits = 2 if one.median < 10 * floor.median else 0
            note = "" if one.files_correctly else "*"
            cells.append(f"{one.median / floor.median:.{digits}f}{note} ({one.peak / 1024:.1f})")
        print(f"| {name} | {floor.median / 1000:.2f} ms | " + " | ".join(cells) + " |", flush=True)
        scratch.clean_up()


def growth():
    print("\nGrowth at ten times the input.\n\n| What grows | Time | Peak memory |\n|---|---|---|")
    for name, make in (
        (
            "Message, 2.5 to 25 MB",
            lambda n: (workloads.base64_mail(2_500_000 * n), workloads.body_rules()),
        ),
        (
            "Rules, 1,000 to 10,000",
            lambda n: (workloads.small_mail(), workloads.header_rules(1000 * n)),
        ),
        (
            "Header fields, 4,000 to 40,000",
            lambda n: (workloads.small_mail(4000 * n), workloads.header_rules(20)),
        ),
        (
            "Parts, 999 to 9,990",
            lambda n: (workloads.many_parts_mail(999 * n), workloads.body_rules()),
        ),
    ):
        small, large = contestants = [
            Contestant("sieve-deliver", *make(n), "/dev/shm") for n in (1, 10)
        ]
        race(contestants)
        assert small.files_correctly and large.files_correctly
        print(
            (
                f"| {name} | {small.median / 1000:.1f} to {large.median / 1000:.1f} ms | "
                f"{small.peak / 1024:.1f} to {large.peak / 1024:.1f} MiB |"
            ),
            flush=True,
        )
        scratch.clean_up()


def costly_patterns():
    print(
        (
            "\nCostly patterns, at two sizes.\n\n"
            "| Pattern | Text | Time | Times the floor | MB/s | Peak MiB |\n"
        )
        + "|---" * 6
        + "|"
    )
    for name, size, make in patterns.CASES:
        contestants = []
        for mail, test in (make(size // 10), make(size)):
            script = (
                f'require ["body", "regex", "variables", "fileinto"]; if {test} {{ fileinto '
                f'"Match"; }}'
            )
            contestants += [
                Contestant(agent, mail, script, "/dev/shm") for agent in ("floor", "sieve-deliver")
            ]
        race(contestants, ROUNDS // 4)
        runs = list(zip((size // 10, size), contestants[::2], contestants[1::2]))
        assert all(ours.files_correctly for _, _, ours in runs), name
        columns = zip(
            *[
                (
                    f"{n / 1e6:g}",
                    f"{ours.median / 1000:.1f}",
                    f"{ours.median / floor.median:.1f}",
                    f"{n / ours.median:.0f}",
                    f"{ours.peak / 1024:.1f}",
                )
                for n, floor, ours in runs
            ]
        )
        print(
            f"| {name} | "
            + " | ".join(
                ", ".join(pair) + unit for pair, unit in zip(columns, (" MB", " ms", "", "", ""))
            )
            + " |",
            flush=True,
        )
        scratch.clean_up()


def scores_and_extraction():
    print(
        (
            "\nScores and extraction: milliseconds, and peak MiB.\n\n"
            "| Condition and text | Floor | sieve-deliver | procmail |\n"
        )
        + "|---" * 4
        + "|"
    )
    for name, mail, rc in scores.CASES:
        floor, *others = contestants = [
            Contestant(agent, mail(), rc, "/dev/shm")
            for agent in ("floor", "--procmailrc", "procmail")
        ]
        race(contestants, ROUNDS // 12)
        assert all(one.files_correctly for one in others), name
        cells = [f"{one.median / 1000:,.0f} ({one.peak / 1024:.1f})" for one in others]
        print(f"| {name} | {floor.median / 1000:.0f} | " + " | ".join(cells) + " |", flush=True)
        scratch.clean_up()


def in_store(agent, mail, rules, sandbox, layout, folders, files=()):
    """A contestant whose store has that many other folders, those of the rules included."""
    contestant = Contestant(agent, mail, rules, "/dev/shm")
    home = contestant.home
    for name in files:
        home.write(name, files[name])
    for number in range(folders):
        home.make_folder(f".Other{number}" if layout == "maildir++" else f"Other{number}")
    if layout == "fs":
        (home.maildir / ".Match").rename(home.maildir / "Match")
        contestant.folder = home.maildir / "Match"
    home.write(".config/sieve-deliver/config", f"sandbox = {sandbox}\nlayout = {layout}\n")
    home.process_options()
    return contestant


def system_calls(contestant):
    with open(next(contestant.samples), "rb") as mail:
        trace = subprocess.run(
            ["strace", *contestant.command],
            stdin=mail,
            capture_output=True,
            check=True,
            **contestant.options,
        ).stderr
    return trace.count(b"\n") - 1


def cost_of_sandbox():
    print(
        (
            "\nWithout the sandbox and with it.\n\n"
            "| Workload | Folders | Time | Added | System calls |\n"
        )
        + "|---" * 5
        + "|"
    )
    small, rules = workloads.small_mail, workloads.header_rules(20)
    computed = 'require ["fileinto", "variables"]; set "f" "Match"; fileinto "${f}";'
    rows = [(*delivery, "maildir++", 0) for delivery in DELIVERIES[:1] + DELIVERIES[3:7]]
    rows += [
        (f"20 header rules, {layout}", small, rules, "sieve-deliver", layout, count)
        for layout in ("maildir++", "fs")
        for count in (50, 500, 5000)
    ]
    rows += [
        ("A computed name", small, computed, "sieve-deliver", "maildir++", count)
        for count in (50, 5000)
    ]
    for name, mail, rules, agent, *store in rows:
        free, confined = contestants = [
            in_store(agent, mail(), rules, sandbox, *store) for sandbox in ("no", "yes")
        ]
        race(contestants, 2 * ROUNDS)
        assert confined.files_correctly, name
        print(
            f"| {name} | {store[1]:,} | {free.median / 1000:.2f}, {confined.median / 1000:.2f} ms "
            f"| {confined.median / free.median - 1:.0%} | {system_calls(free)}, "
            f"{system_calls(confined)} |",
            flush=True,
        )
        scratch.clean_up()


def instructions(contestant):
    command = ["valgrind", "--tool=callgrind", "--callgrind-out-file=profile", *contestant.command]
    mail = next(contestant.samples).read_bytes()
    subprocess.run(
        [*command, "-o", "sandbox=no"],
        input=mail,
        capture_output=True,
        check=True,
        **contestant.options,
    )
    return int(re.search(rb"^summary: (\d+)", contestant.home.read("profile"), re.M)[1])


def lived_in_homes():
    print(
        "\nHomes that have been lived in: multiples of the floor, and millions of instructions.\n"
    )
    print("| Workload | Floor | Time | Static build | Instructions |\n" + "|---" * 5 + "|")
    rows = [(name, make, "maildir++", 0) for name, make in lived_in.CASES.items()]
    rows += [
        (f"The same among 500 folders, {layout}", rows[-1][1], layout, 500)
        for layout in ("maildir++", "fs")
    ]
    for name, make, layout, folders in rows:
        mail, script, files = make()
        floor = Contestant("floor", mail, script, "/dev/shm")
        ours = [
            in_store(agent, mail, script, "auto", layout, folders, files)
            for agent in ("sieve-deliver", "static")
        ]
        race([floor, *ours])
        assert all(one.files_correctly for one in ours), name
        times = " | ".join(f"{one.median / floor.median:.2f}" for one in ours)
        count = instructions(ours[0]) / 1e6
        print(f"| {name} | {floor.median / 1000:.2f} ms | {times} | {count:.1f} |", flush=True)
        scratch.clean_up()


def with_stored_mail(count, script):
    home = scratch.Home(script, parent="/var/tmp")
    mail, cur = workloads.small_mail(), home.make_folder() / "cur"
    for i in range(count):
        content = mail + b"%06d\n" % i
        name = f"{1700000000 + i}.M{i:06}P1.host,S={len(content)}:2,S"
        (cur / name).write_bytes(content)
    os.sync()
    return home


def timed(home, *arguments):
    """Seconds and peak KiB. The output goes to a file, so that reading it takes no time."""
    with open(home.path / "output", "wb") as output:
        start = time.monotonic()
        subprocess.run(
            ["/usr/bin/time", "-f", "%M", "-o", "peak", scratch.program(), *arguments],
            stdout=output,
            check=True,
            **home.process_options(),
        )
        return time.monotonic() - start, int(home.read("peak"))


def refilter():
    print(
        "\nRefiltering with 20 header rules, where every message moves.\n\n"
        "| Messages | --audit | Listing | With --apply | --undo | Peak memory |\n"
        + "|---" * 6
        + "|"
    )
    for count in (10000, 100000):
        home = with_stored_mail(count, workloads.as_sieve(workloads.header_rules(20)))
        runs = [
            timed(home, *arguments)
            for arguments in (
                ["--audit"],
                ["--refilter", "INBOX"],
                ["--refilter", "INBOX", "--apply"],
            )
        ]
        assert len(os.listdir(home.maildir / ".Match/cur")) == count
        runs.append(timed(home, "--undo", "--apply"))
        assert len(os.listdir(home.maildir / "cur")) == count
        rates = " | ".join(f"{round(count / seconds, -3):,.0f}/s" for seconds, _ in runs)
        print(
            f"| {count:,} | {rates} | {max(peak for _, peak in runs) / 1024:.1f} MiB |", flush=True
        )
        scratch.clean_up()
    print(
        "\nWith --new --apply, where all of 100,000 messages stay.\n\n"
        "| Run | Time | Peak memory |\n|---|---|---|"
    )
    home = with_stored_mail(100000, "keep;")
    for name in ("All are new", "None is new"):
        seconds, peak = timed(home, "--refilter", "INBOX", "--new", "--apply")
        print(f"| {name} | {seconds:.2f} s | {peak / 1024:.1f} MiB |", flush=True)
    assert home.read("output").startswith(b"0 messages")
    scratch.clean_up()


PEERS = ["procmail", "maildrop", "fdm", "dovecot-lda"]
PARTS = {
    "tmpfs": lambda: compare("On tmpfs", "/dev/shm", PEERS),
    "disk": lambda: compare("On disk", "/var/tmp", PEERS),
    "growth": growth,
    "patterns": costly_patterns,
    "scores": scores_and_extraction,
    "homes": lived_in_homes,
    "refilter": refilter,
    "sandbox": cost_of_sandbox,
    "quick": lambda: compare("On tmpfs", "/dev/shm", ["procmail"]),
}

os.umask(0o077)  # or fdm would spend time on warnings
with scratch.workspace():
    for helper in ("timer", "floor"):
        os.chmod(shutil.copy(scratch.BUILD / helper, scratch.work), 0o755)
    os.chmod(shutil.copy(scratch.BUILD / "static/sieve-deliver", scratch.work / "static"), 0o755)
    try:
        for part in sys.argv[1:] or [
            "tmpfs",
            "disk",
            "homes",
            "growth",
            "patterns",
            "scores",
            "refilter",
            "sandbox",
        ]:
            PARTS[part]()
    finally:
        scratch.clean_up()
