"""Small file systems that really fill up. Mounting them needs root."""

import contextlib
import ctypes
import functools
import os
import subprocess

import pytest

from support import BIN

CLONE_NEWNS = 0x20000


@functools.cache
def may_mount():
    """From here on, this process's mounts are its own and its children's, and end with them."""
    return ctypes.CDLL(None).unshare(CLONE_NEWNS) == 0 and subprocess.call(["mount", "--make-rprivate", "/"]) == 0


class Disk:
    def __init__(self, folder):
        self.ballast = folder / "ballast"

    def fill(self):
        with open(self.ballast, "ab", buffering=0) as file, contextlib.suppress(OSError):
            while True:
                file.write(bytes(1 << 20))
        assert os.statvfs(self.ballast).f_bavail < 16

    def free(self):
        self.ballast.unlink(missing_ok=True)


@contextlib.contextmanager
def small_disk(folder):
    if not may_mount():
        pytest.skip("mounting a file system needs root")
    subprocess.run(["mount", "-t", "tmpfs", "-o", "size=12m", "small", folder], check=True)
    try:
        yield Disk(folder)
    finally:
        subprocess.run([BIN / "splitopt", "shutdown", "--db", folder / "archive.db"], capture_output=True, timeout=60)
        subprocess.run(["umount", "--lazy", folder], check=True)
