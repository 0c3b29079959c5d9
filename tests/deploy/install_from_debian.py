"""Unpacks one program of a Debian package: PACKAGE PROGRAM DESTINATION [RELEASE]."""

import os
import shutil
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from sparring_ops.stack.install.command import run
from sparring_ops.stack.install.debian import Apt


def use_release(release, scratch):
    """From the machine's own mirror, in this process only."""
    listed = run("apt-get", "indextargets", "--no-release-info", "--format", "$(REPO_URI)", cwd=scratch)
    mirror = next(it for it in listed.split() if it.endswith("/debian/"))
    keys = "/usr/share/keyrings/debian-archive-keyring.gpg"
    (scratch / "sources.list").write_text(f"deb [signed-by={keys}] {mirror} {release} main\n")
    settings = scratch / "release.conf"
    settings.write_text(f'Dir::Etc::SourceList "{scratch}/sources.list"; Dir::Etc::SourceParts "/dev/null";')
    os.environ["APT_CONFIG"] = str(settings)


def install(package, program, destination, release=None):
    with TemporaryDirectory() as folder:
        scratch = Path(folder)
        if release:
            use_release(release, scratch)
        apt = Apt(scratch)
        apt.use_fresh_lists()
        apt.fetch(package)
        apt.unpack(scratch / "root")
        shutil.copy(scratch / "root" / program, destination)


if __name__ == "__main__":
    install(*sys.argv[1:])
