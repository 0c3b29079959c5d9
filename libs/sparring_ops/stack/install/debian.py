"""Unpacking the distribution's own packages. apt checks their signatures; the system is left untouched."""

import re
from contextlib import suppress
from pathlib import Path

from sparring_ops.stack.install.command import SourceFailed, run


class Apt:
    """apt with its state in `scratch`, so that it needs no root."""

    def __init__(self, scratch: Path) -> None:
        self._scratch = scratch
        self._archives = scratch / "archives"
        (self._archives / "partial").mkdir(parents=True)
        (scratch / "lists" / "partial").mkdir(parents=True)
        # The machine's hooks expect root, and would act on the machine's own state.
        hooks = ("Pre-Invoke", "Post-Invoke", "Post-Invoke-Success")
        (scratch / "apt.conf").write_text("".join(f"#clear APT::Update::{hook};\n" for hook in hooks))
        self._options = [
            *("-c", str(scratch / "apt.conf")),
            *("-o", f"Dir::Cache={scratch}"),
            *("-o", f"Dir::Cache::archives={self._archives}"),
            *("-o", "Dir::Cache::pkgcache=pkgcache.bin"),
            *("-o", "Debug::NoLocking=true"),
            *("-o", "Acquire::Languages=none"),
        ]

    def use_fresh_lists(self) -> None:
        self._options += ["-o", f"Dir::State::lists={self._scratch / 'lists'}"]
        # One broken third-party source fails the update, yet leaves the lists that matter.
        with suppress(SourceFailed):
            self._run("apt-get", "update")

    def fetch(self, package: str) -> None:
        self._run("apt-get", "download", package)

    def fetch_missing_dependencies(self, package: str) -> None:
        self._run("apt-get", "install", "--download-only", "--no-install-recommends", "--yes", package)

    def current_postgres(self) -> int:
        named = re.search(r"Depends: postgresql-(\d+)", self._run("apt-cache", "depends", "postgresql"))
        if not named:
            raise SourceFailed("apt knows no postgresql package")
        return int(named[1])

    def unpack(self, prefix: Path) -> None:
        for package in self._archives.glob("*.deb"):
            run("dpkg-deb", "--extract", package, prefix, cwd=self._scratch)

    def _run(self, program: str, *arguments: str) -> str:
        return run(program, *self._options, *arguments, cwd=self._archives)


def nats(prefix: Path, scratch: Path) -> Path:
    apt = Apt(scratch)
    try:
        apt.fetch("nats-server")
    except SourceFailed:
        # The machine's lists are empty, or name a version that the mirror has dropped.
        apt.use_fresh_lists()
        apt.fetch("nats-server")
    apt.unpack(prefix)
    return next((found.parent for found in prefix.glob("usr/*bin/nats-server")), prefix)


def postgres(major: int | None, prefix: Path, scratch: Path) -> Path:
    apt = Apt(scratch)
    apt.use_fresh_lists()
    major = major or apt.current_postgres()
    apt.fetch_missing_dependencies(f"postgresql-{major}")
    apt.fetch(f"postgresql-{major}")
    apt.unpack(prefix)
    return prefix / "usr" / "lib" / "postgresql" / str(major) / "bin"
