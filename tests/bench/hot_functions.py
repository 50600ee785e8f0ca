"""make hot-functions: prints tools/hot-functions anew, from what callgrind sees the everyday workloads call."""
import re
import subprocess
import sys
import textwrap
from pathlib import Path

sys.dont_write_bytecode = True
sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

from bench import newsletters, workloads  # noqa: E402
from support import home as scratch  # noqa: E402


def plain(symbol):
    """Without what the compiler or callgrind adds to tell copies apart."""
    return re.match(r"\w*", symbol)[0]


def confining(as_rc):
    """Valgrind does not pass Landlock on, so it never sees these files at work."""
    files = ["procmail/effects/foresight", "sieve/needs"] if as_rc else ["deliver/sandbox", "deliver/grants", "deliver/rule_grants", "deliver/libc_grants", "deliver/refusals", "base/system"]
    return {name for file in files for name in re.findall(r"(\w+)\(", (scratch.ROOT / f"lib/{file}.c").read_text())} - {"launcher_start"}


def called(mail, rules, as_rc=False):
    home = scratch.Home(workloads.as_sieve(rules))
    home.make_folder(".Match")
    arguments = ["--procmailrc", home.write("rc", workloads.as_procmail(rules, home.maildir))] if as_rc else []
    home.run(*arguments, mail=mail)
    profile = home.state / "profile"
    home.run(*arguments, mail=mail, wrapper=["valgrind", "--tool=callgrind", "--compress-strings=no", f"--callgrind-out-file={profile}"])
    return confining(as_rc) | {plain(name) for name in re.findall(r"^fn=(.*)", profile.read_text(), re.M)}


with scratch.workspace(), scratch.clean_homes():
    symbols = subprocess.run(["nm", "--defined-only", scratch.program()], capture_output=True, text=True, check=True).stdout
    left = {plain(name) for name in re.findall(r" [tT] (.*)", symbols)}
    print("# Functions that the linker puts side by side, to save page faults. A stale name does no harm.\n# Written by: make hot-functions")
    for workload in ((workloads.small_mail(), workloads.header_rules(20)), (newsletters.samples()[0], newsletters.rules()),
                     (workloads.small_mail(), workloads.header_rules(20), True)):
        names = sorted(called(*workload) & left)
        left -= set(names)
        print("\n" + textwrap.fill(" ".join(names), 100))
