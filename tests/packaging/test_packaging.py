"""Installs the program in each way that is offered, and delivers with it from outside the checkout."""
import os
import subprocess

from support.home import BUILD, MAIL, ROOT, Home, has, need_root, same

# A make above us must not pass its variables down.
ENVIRONMENT = {"PATH": os.environ["PATH"], "HOME": os.environ.get("HOME", "/")}


def run(*arguments, **options):
    result = subprocess.run(arguments, capture_output=True, text=True, check=False, env=ENVIRONMENT, **options)
    assert result.returncode == 0, result.stdout[-1000:] + result.stderr[-2000:]
    return result.stdout


def check_delivers(program):
    home = Home('require "fileinto"; fileinto "Installed";')
    subprocess.run([program], input=MAIL, check=True, **home.process_options())
    same(home.folders(), ["Installed"])


def test_the_debian_package():
    need_root()
    run("make", "deb", cwd=ROOT)
    package = max(BUILD.glob("sieve-deliver_*.deb"), key=os.path.getmtime)
    tags = run("lintian", "--allow-root", "--fail-on", "none", package).splitlines()
    same([tag for tag in tags if "copyright" not in tag and "root@localhost" not in tag], [])
    has(run("dpkg-deb", "--field", package, "Depends"), "zlib1g")
    run("dpkg", "--install", package)
    try:
        check_delivers("/usr/bin/sieve-deliver")
        for name in ("man1/sieve-deliver.1.gz", "examples/sample.sieve", "completions/sieve-deliver"):
            has(run("dpkg", "--listfiles", "sieve-deliver"), name)
    finally:
        run("dpkg", "--purge", "sieve-deliver")


def test_make_install_from_a_clone_gives_a_hardened_program():
    place = Home(parent="/tmp").path
    run("git", "-c", f"safe.directory={ROOT}/.git", "clone", "--quiet", f"file://{ROOT}", place / "clone")
    where = [f"DESTDIR={place}/root dir", "PREFIX=/opt"]
    run("make", "-j2", "install", "CFLAGS=-O1", *where, cwd=place / "clone")
    program = place / "root dir/opt/bin/sieve-deliver"
    check_delivers(program)
    for sign in ("DYN (", "GNU_RELRO", "BIND_NOW", "__stack_chk_fail", "printf_chk"):
        has(run("readelf", "--wide", "--all", program), sign)
    run("make", "uninstall", *where, cwd=place / "clone")
    same([path for path in (place / "root dir").rglob("*") if path.is_file()], [])


def test_the_tarball_builds_with_shared_libraries():
    place = Home(parent="/tmp").path
    run("make", "dist", cwd=ROOT)
    run("tar", "-xf", max(BUILD.glob("sieve-deliver-*.tar.gz"), key=os.path.getmtime), "--strip-components=1", cwd=place)
    run("make", "-j2", "LINK=shared", "CFLAGS=-O0", cwd=place)
    has(run("readelf", "--dynamic", place / "sieve-deliver"), "libz.so")
    check_delivers(place / "sieve-deliver")


def test_libiconv_is_linked_where_libc_lacks_iconv():
    place = Home(parent="/tmp").path
    (place / "iconv.h").write_text("#define iconv_open libiconv_open\nvoid *libiconv_open(const char *, const char *);\n")
    for flags, is_linked in (([], False), ([f"CPPFLAGS=-I{place}"], True)):
        run("make", f"BUILD={place}", *flags, place / "flags", cwd=ROOT)
        same("-liconv" in (place / "flags").read_text(), is_linked)
