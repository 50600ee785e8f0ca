"""Deliveries on real file systems. Each test mounts its own, in a temporary folder."""
import contextlib
import os
import subprocess
import tempfile
from functools import partial
from pathlib import Path

from support import portable
from support.home import NOBODY, Home, Skip, homes_with, need_root, same

FAT = {"colons", "symlinks"}
IMAGE = "truncate -s 64M image && "
# The device is freed when its last user closes it.
EXFAT_FUSE = (
    IMAGE + "mkfs.exfat image && device=$(losetup -f --show image) && "
    "trap 'losetup -d $device' EXIT && mount.exfat-fuse -o allow_other,umask=%s $device mount"
)
# The commands that mount it on ./mount, and what it lacks.
MOUNTS = {
    "exfat": (IMAGE + "mkfs.exfat image && mount -i -t exfat -o loop,umask=077 image mount", FAT),
    "vfat": (IMAGE + "mkfs.vfat image && mount -t vfat -o loop,umask=077,utf8 image mount", FAT),
    "exfat-fuse": (EXFAT_FUSE % "077", FAT),
    "fusefat": (
        IMAGE + "mkfs.vfat -F 32 image && fusefat -o rw+ image mount",
        FAT | {"writes at an offset"},
    ),
    "bindfs": (
        "mkdir below && bindfs --chmod-deny --chgrp-deny --perms=u+x,go= below mount",
        set(),
    ),
    "ecryptfs": (
        "grep -q ecryptfs /proc/filesystems && mkdir below && mount -t ecryptfs -o "
        "key=passphrase:passphrase_passwd=test,ecryptfs_cipher=aes,ecryptfs_key_bytes=16,"
        "ecryptfs_passthrough=n,ecryptfs_enable_filename_crypto=n,no_sig_cache below mount",
        {"sandbox"},
    ),
}


@contextlib.contextmanager
def mounted(name, commands):
    need_root()
    with tempfile.TemporaryDirectory(prefix="sieve-deliver.") as directory:
        os.chmod(directory, 0o755)
        mount = Path(directory, "mount")
        mount.mkdir()
        result = subprocess.run(
            commands, shell=True, cwd=directory, input="", capture_output=True, text=True
        )
        if not mount.is_mount():
            reason = result.stderr.replace(directory, "").partition("\n")[0]
            raise Skip(f"{name} cannot be mounted here: {reason or 'the kernel lacks it'}")
        try:
            yield mount
        finally:
            subprocess.run(["umount", "--lazy", mount], check=True)


def run_on(name, check):
    commands, lacks = MOUNTS[name]
    with mounted(name, commands) as mount, homes_with(parent=mount):
        check(lacks)


def cases():
    for mount in MOUNTS:
        for name, check in portable.checks():
            yield f"{mount}: {name}", partial(run_on, mount, check)


def test_mail_is_delivered_where_the_files_belong_to_another_user():
    with mounted("exfat-fuse", EXFAT_FUSE % f"007,uid=0,gid={NOBODY.pw_gid}") as mount:
        home = Home(portable.FLAGS, f"maildir = {mount}/Maildir", unprivileged=True)
        home.deliver()
        same(len(list(mount.glob("Maildir/new/*"))), 1)
