"""A typo on an MTA's command line defers the mail."""

import subprocess
from functools import partial

from support.home import EMULATED, MAIL, Home, Skip, has, program, same

TYPOS = ["-hostname", "-hostname mx", "-help", "-th", "-home=/x", "-header X", "-name", "-nobody"]
TYPOS += ["-no-sandbox", "-new", "-nt --bogus", "--d bob", "--t", "--from=ann@example.org"]
TYPOS += ["--from ann@example.org", "--r bob", "--he", "-nt -h1"]
TYPOS += ["-name=mx.example.org", "-noreply@example.org", "-no-bounce=yes", "-net", "-ns.example"]
REHEARSALS = ["-n", "-nt", "-tn", "-nf ann@example.org", "-nfann@example.org", "-ns./.sieve"]
REHEARSALS += ["-nolog=no", "-nmJunk", "--dry", "-n -- /dev/stdin"]


def check_typo(line):
    home = Home()
    home.deliver(*line.split(), status=75)
    same(home.files(), [])


def check_rehearsal(line):
    has(Home("discard;").run(*line.split()).out, "discard")


def check_procmail(word, status):
    if EMULATED:
        raise Skip("the script that starts the emulator loses the name that it is called by")
    home = Home()
    command = ["procmail", word]
    options = {"input": MAIL, "capture_output": True, **home.process_options()}
    same(subprocess.run(command, executable=program(), check=False, **options).returncode, status)


def test_a_mode_in_a_word_of_its_own_makes_it_a_usage_error():
    Home().run("-n", "-hostname", status=64)


def test_help_is_printed_beside_a_typo():
    has(Home().run("--bogus", "-h").out, "Usage:")


def test_a_sender_that_looks_like_a_mode_is_a_sender():
    home = Home()
    home.deliver("-f", "-h")
    same(home.folders(), ["INBOX"])


def cases():
    for line in TYPOS:
        yield f"{line} defers", partial(check_typo, line)
    for line in REHEARSALS:
        yield f"{line} is a dry run", partial(check_rehearsal, line)
    for word, status in {"-hostname": 75, "-verbose": 75, "-tv": 75, "-v": 0, "-h": 0}.items():
        yield f"procmail {word} exits {status}", partial(check_procmail, word, status)
