"""Holds the source against the rules of docs/architecture.md."""
import graphlib
import re
import subprocess
from functools import cache

from support.home import BUILD, PORT, ROOT, Skip, same

ARCHITECTURE = (ROOT / "docs/architecture.md").read_text()
SOURCES = sorted(
    str(path.relative_to(ROOT))
    for top in ("lib", "maildir")
    for path in (ROOT / top).rglob("*.[ch]")
)
LAYERS = {
    name: re.findall(r"`(.*?)`", lower)
    for name, lower in re.findall(
        r"^\| `(?:lib/)?([\w/]+)` \|([^|]*)\|[^|]*\|$", ARCHITECTURE, re.M
    )
}


def layer_of(path):
    return max(
        (name for name in LAYERS if path.removeprefix("lib/").startswith(name + "/")), key=len
    )


def reach(layer):
    return {layer}.union(*map(reach, LAYERS[layer]))


def includes(source):
    return re.findall(r'#include "(\w+/.*)"', (ROOT / source).read_text())


@cache
def references():
    """(user, owner, kind) for each symbol that a file takes from another. Kind T is a function."""
    if PORT:
        raise Skip("the objects of the usual build are checked")
    objects = {
        str(BUILD / source)[:-1] + "o": source for source in SOURCES if source.endswith(".c")
    }
    listing = subprocess.run(
        ["nm", "-g", "-A", "-P", *objects], capture_output=True, text=True, check=True
    ).stdout
    symbols = [
        (objects[file[:-1]], name, kind)
        for file, name, kind, *_ in map(str.split, listing.splitlines())
    ]
    owners = {name: (source, kind) for source, name, kind in symbols if kind != "U"}
    return [
        (source, *owners[name]) for source, name, kind in symbols if kind == "U" and name in owners
    ]


def test_includes_follow_the_table_of_layers():
    same(
        [
            (source, header)
            for source in SOURCES
            for header in includes(source)
            if layer_of(header) not in reach(layer_of(source))
        ],
        [],
    )


def test_no_files_call_each_other_in_a_circle():
    calls = graphlib.TopologicalSorter()
    for user, owner, kind in references():
        if kind == "T":
            calls.add(user, owner)
    assert len(list(calls.static_order())) > 100


def test_only_the_registry_refers_to_an_extension():
    def extension(path):
        return (re.findall(r"sieve/ext/(\w+)", path) or [None])[0]

    uses = [(user, owner) for user, owner, _ in references()] + [
        (source, header) for source in SOURCES for header in includes(source)
    ]
    same(
        [
            (user, owner)
            for user, owner in uses
            if extension(owner) not in (None, "registry", extension(user))
            and extension(user) != "registry"
        ],
        [],
    )


def test_each_file_that_the_page_names_exists():
    names = re.findall(r"`([\w/]+\.[ch])`", ARCHITECTURE)
    same(
        [
            name
            for name in names
            if "NAME" not in name
            and not any(f"/{source}".endswith(f"/{name}") for source in SOURCES)
        ],
        [],
    )
