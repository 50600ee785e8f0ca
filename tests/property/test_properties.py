"""Runs each property of the C program beside this file."""
import subprocess
from functools import partial

from support.home import BUILD


def check(name):
    result = subprocess.run(
        [BUILD / "properties", name], capture_output=True, text=True, errors="replace", check=False
    )
    assert result.returncode == 0, result.stdout + result.stderr[:3000]


def cases():
    names = subprocess.run(
        [BUILD / "properties"], capture_output=True, text=True, check=True
    ).stdout.split()
    return [(name.replace("_", " "), partial(check, name)) for name in names]
