"""Installs the program in each offered way, and delivers with it from outside the checkout."""
import base64
import os
import re
import shutil
import subprocess
from functools import partial

from support.home import BUILD, MAIL, ROOT, Home, has, need_root, same
from support.machine import blocks

# A make above us must not pass its variables down.
ENVIRONMENT = {"PATH": os.environ["PATH"], "HOME": os.environ.get("HOME", "/")}


def run(*arguments, **options):
    result = subprocess.run(
        arguments, capture_output=True, text=True, check=False, env=ENVIRONMENT, **options
    )
    assert result.returncode == 0, result.stdout[-1000:] + result.stderr[-2000:]
    return result.stdout


def check_delivers(program):
    home = Home('require "fileinto"; fileinto "Installed";')
    subprocess.run([program], input=MAIL, check=True, **home.process_options())
    same(home.folders(), ["Installed"])


def test_the_debian_package_passes_lintian_installs_and_delivers():
    need_root()
    run("make", "deb", cwd=ROOT)
    package = max(BUILD.glob("sieve-deliver_*.deb"), key=os.path.getmtime)
    tags = run("lintian", "--allow-root", "--fail-on", "none", package).splitlines()
    same([tag for tag in tags if "copyright" not in tag and "root@localhost" not in tag], [])
    has(run("dpkg-deb", "--field", package, "Depends"), "zlib1g")
    run("dpkg", "--install", package)
    try:
        check_delivers("/usr/bin/sieve-deliver")
        for name in (
            "man1/sieve-deliver.1.gz",
            "examples/sample.sieve",
            "completions/sieve-deliver",
        ):
            has(run("dpkg", "--listfiles", "sieve-deliver"), name)
    finally:
        run("dpkg", "--purge", "sieve-deliver")


def test_make_install_from_a_clone_gives_a_hardened_program():
    place = Home(parent="/tmp").path
    run(
        "git",
        "-c",
        f"safe.directory={ROOT}/.git",
        "clone",
        "--quiet",
        f"file://{ROOT}",
        place / "clone",
    )
    where = [f"DESTDIR={place}/root dir", "PREFIX=/opt"]
    run("make", "-j2", "install", "CFLAGS=-O1", *where, cwd=place / "clone")
    program = place / "root dir/opt/bin/sieve-deliver"
    check_delivers(program)
    for sign in ("DYN (", "GNU_RELRO", "BIND_NOW", "__stack_chk_fail", "printf_chk"):
        has(run("readelf", "--wide", "--all", program), sign)
    run("make", "uninstall", *where, cwd=place / "clone")
    same([path for path in (place / "root dir").rglob("*") if path.is_file()], [])


def unpacked_tarball(place):
    run("make", "dist", cwd=ROOT)
    tarball = max(BUILD.glob("sieve-deliver-*.tar.gz"), key=os.path.getmtime)
    run("tar", "-xf", tarball, "--strip-components=1", cwd=place)


def test_the_tarball_builds_with_shared_libraries_and_no_generators():
    home = Home(parent="/tmp")
    unpacked_tarball(home.path)
    for name in ("awk", "python3"):
        home.write(f"lacking/{name}", "#!/bin/sh\nexit 127\n", 0o755)
    path = f"PATH={home.path}/lacking:{ENVIRONMENT['PATH']}"
    options = ["LINK=shared", "CFLAGS=-O0", "UNICODE_DATA=/nonexistent"]
    run("env", path, "make", "-j2", *options, cwd=home.path)
    has(run("readelf", "--dynamic", home.path / "sieve-deliver"), "libz.so")
    check_delivers(home.path / "sieve-deliver")


def test_the_static_program_reads_japanese_mail_in_an_empty_root():
    need_root()
    root = Home(parent="/tmp")
    shutil.copy(BUILD / "static/sieve-deliver", root.path)
    tests = 'allof (header :contains "subject" "請求", body :regex "日本+語")'
    root.write(".sieve", f'require ["body", "regex", "fileinto"]; if {tests} {{ fileinto "和"; }}')
    subject = base64.b64encode("請求書".encode("shift_jis"))
    mail = b"Subject: =?shift_jis?b?%s?=\n" % subject
    mail += b"Content-Type: text/plain; charset=iso-2022-jp\n\n" + "日本語".encode("iso-2022-jp")
    command = [shutil.which("chroot", path="/usr/sbin:/usr/bin"), root.path, "/sieve-deliver"]
    subprocess.run(command, input=mail, env={"HOME": "/"}, check=True)
    same(root.folders(), ["和"])


def test_the_static_program_is_loaded_at_a_random_address():
    has(run("readelf", "--file-header", BUILD / "static/sieve-deliver"), "DYN (")


def check_steps_without_root(get_program):
    """The steps of docs/setup.md, and then a delivery by the line that they leave in .forward."""
    home = Home('require "fileinto"; fileinto "Installed";', unprivileged=True, parent="/tmp")
    from_source, from_file, forward = blocks("Without root")
    (home.path / "work").mkdir()
    if get_program == "source":
        unpacked_tarball(home.path / "work")
    else:
        shutil.copy(BUILD / "static/sieve-deliver", home.path / "work")
    steps = "cd work\n" + (from_source if get_program == "source" else from_file) + forward
    options = home.process_options({"CFLAGS": "-O0", "MAKEFLAGS": "-j2"})
    subprocess.run(["sh", "-ec", steps], capture_output=True, check=True, **options)
    command = re.fullmatch(r'"\|(/.*)"\n', home.read(".forward").decode())[1]
    subprocess.run([command], input=MAIL, check=True, **options)
    same(home.folders(), ["Installed"])


def check_install_line(release, line):
    path = Home().write("os-release", release)
    has(run("env", f"OS_RELEASE={path}", "make", "deps", cwd=ROOT), line)


def cases():
    for way in ("source", "static file"):
        yield f"installing without root from the {way}", partial(check_steps_without_root, way)
    for release, line in (
        ("ID=fedora", "dnf install gcc"),
        ('ID="rocky"\nID_LIKE="rhel centos fedora"', "dnf install epel-release"),
        ("ID=alpine", "apk add build-base"),
        ("ID=manjaro\nID_LIKE=arch", "pacman -S"),
    ):
        yield f"make deps prints {line}", partial(check_install_line, release, line)


def test_libiconv_is_linked_where_libc_lacks_iconv():
    place = Home(parent="/tmp").path
    (place / "iconv.h").write_text(
        "#define iconv_open libiconv_open\nvoid *libiconv_open(const char *, const char *);\n"
    )
    for flags, is_linked in (([], False), ([f"CPPFLAGS=-I{place}"], True)):
        run("make", f"BUILD={place}", *flags, place / "flags", cwd=ROOT)
        same("-liconv" in (place / "flags").read_text(), is_linked)
