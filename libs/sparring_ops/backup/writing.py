"""Writes a backup: a ZIP file whose last members are the manifest and its checksum."""

import hashlib
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import BinaryIO

from sparring_ops.backup.manifest import Manifest, Member

MANIFEST, MANIFEST_CHECKSUM = "manifest.json", "manifest.sha256"


class BackupWriter:
    """`out` need not be seekable."""

    def __init__(self, out: BinaryIO) -> None:
        # The snapshot stays open meanwhile, so speed counts for more than size.
        self._zip = zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED, compresslevel=1)

    def __enter__(self) -> "BackupWriter":
        return self

    def __exit__(self, *exception: object) -> None:
        self._zip.close()

    @contextmanager
    def member(self, path: str) -> Iterator[tuple[Member, Callable[[bytes], None]]]:
        """The member's size and checksum are set when the block ends."""
        member, digest = Member(path=path, bytes=0, sha256=""), hashlib.sha256()
        with self._zip.open(path, "w", force_zip64=True) as out:

            def write(piece: bytes) -> None:
                digest.update(piece)
                member.bytes += out.write(piece)

            yield member, write
        member.sha256 = digest.hexdigest()

    def add(self, path: str, source: BinaryIO) -> Member:
        with self.member(path) as (member, write):
            while piece := source.read(2**20):
                write(piece)
        return member

    def finish(self, manifest: Manifest) -> None:
        with self.member(MANIFEST) as (member, write):
            write(manifest.model_dump_json(indent=1).encode())
        with self.member(MANIFEST_CHECKSUM) as (_, write):
            write(f"{member.sha256}  {MANIFEST}\n".encode())
