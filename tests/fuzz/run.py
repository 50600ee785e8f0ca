"""run.py SECONDS [TARGET...]: fuzzes each target, starting from the project's own test cases."""
import os
import re
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

sys.dont_write_bytecode = True
sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

from support.archives import OFFICE_FILES, RICH_FILES, zipped  # noqa: E402
from support.cases import all_cases  # noqa: E402
from support.home import BUILD, ROOT  # noqa: E402

CASES = list(all_cases())
MAILS = {case.mail for case in CASES}
PROCMAIL_SCRIPT = b"""require ["vnd.sieve-deliver.procmail", "variables", "editheader"];
clone { addheader "a" "b"; filepath "x/${a}"; }
if scored :into "s" (weight "1^1" egrep :message "^.*$", weight "2^1" size :raw :over 9,
    egrep :extract "a" "^TO_\\\\/.*") { chdir "${a}"; }\0"""
ARCHIVES = [*OFFICE_FILES.values(), *RICH_FILES]
SEEDS = {
    "script": {case.script.encode() for case in CASES},
    "header": MAILS | {b"From a@b Tue Dec  1 10:00:00 2026\nA: mailto:a@b?cc=c@d&subject=%20\n"},
    "mime": MAILS
    | {b"Content-Type: text/html; charset=utf-7\n\n<p>a+AOk-b+2D3eAA-"}
    | {zipped(files, method) for files in ARCHIVES for method in (0, 8)},
    "ere": {
        pattern.replace("\\\\", "\\").encode() + b"\0some text\n"
        for case in CASES
        if ":regex" in case.script
        for pattern in re.findall(r'"(.*?)"', case.script)
    },
    "procmailrc": set(re.split(rb"=== .*\n", (ROOT / "tests/peers/procmailrc.txt").read_bytes())),
    "state": {
        b"sieve-deliver state, format 1\n".ljust(1024, b"\0"),
        b"100S,2C\n1 1\n",
        b"0 a\n25 b\n",
        b"From a 1:00\n\n>From b\n\nFrom c 2:00\n",
        (ROOT / "tests/releases/0.2.0/refilter-journal").read_bytes(),
        b"sieve-deliver undo journal, format 2\n",
        b"sieve-deliver decided messages, format 1\n".ljust(1024, b"\0"),
        b'Name,E-mail\n"A, B",a@b.c\n',
        b"alias a A <a@b.c>, d@e.f\n@g.h\n",
        b"BEGIN:VCARD\nitem1.EMAIL;TYPE=work:a@\n b.c\nEND:VCARD\n",
        b"dn: cn=a\nmail:: YUBiLmM=\n",
        b"[format]\nprogram=abook\n[0]\nemail=a@b.c,d@e.f\n",
    },
    "delivery": {case.script.encode() + b"\0" + case.mail for case in CASES}
    | {PROCMAIL_SCRIPT + mail for mail in MAILS},
}


def fuzz(target):
    corpus = BUILD / "corpus" / target
    corpus.mkdir(parents=True, exist_ok=True)
    for number, seed in enumerate(sorted(SEEDS[target])):
        (corpus / f"seed{number}").write_bytes(seed)
    with tempfile.TemporaryDirectory(dir="/dev/shm") as scratch:
        result = subprocess.run(
            [
                BUILD / f"fuzz-{target}",
                corpus,
                "-seed=1",
                f"-max_total_time={sys.argv[1]}",
                "-max_len=4096",
                "-timeout=20",
                f"-artifact_prefix={BUILD}/{target}-",
            ],
            cwd=scratch,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            check=False,
        )
    lines = result.stderr.decode(errors="replace").splitlines()
    print(
        f"{target}: "
        + "\n".join(
            lines[-1:]
            if result.returncode == 0
            else [line for line in lines if not line.startswith("#")][-60:]
        ),
        flush=True,
    )
    return result.returncode == 0


with ThreadPoolExecutor(os.cpu_count()) as pool:
    results = list(pool.map(fuzz, sys.argv[2:] or SEEDS))
print(f"{results.count(True)} passed, {results.count(False)} failed")
sys.exit(not all(results))
