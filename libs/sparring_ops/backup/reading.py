"""Opens a backup, and checks all of it before anyone uses any of it."""

import hashlib
import json
import lzma
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from pydantic import ValidationError

from sparring_ops.backup.manifest import FORMAT, BackupError, Manifest, Member
from sparring_ops.backup.writing import MANIFEST, MANIFEST_CHECKSUM

_PIECE_BYTES = 2**20
_MANIFEST_BYTES = 256 * 2**20
_KEY_FILE_BYTES = 2**16
_SIGNS_OF_DAMAGE = (
    *(zipfile.BadZipFile, zlib.error, lzma.LZMAError),
    *(EOFError, OSError, OverflowError, RuntimeError, ValueError),
)


class Backup:
    def __init__(self, path: Path, archive: zipfile.ZipFile) -> None:
        self.path = path
        self._zip = archive
        self.manifest = self._read_manifest()
        if any(it.bytes > _KEY_FILE_BYTES for it in self.manifest.keys.values()):
            raise self._damaged("a key file is too long")

    def verify(self) -> None:
        for member in self.manifest.members:
            for _ in self.pieces(member):
                pass

    def pieces(self, member: Member) -> Iterator[bytes]:
        """Checked at each reading, since the file may have changed after `verify`."""
        digest, size = hashlib.sha256(), 0
        for piece in self._read(member.path, member.bytes):
            digest.update(piece)
            size += len(piece)
            yield piece
        if (size, digest.hexdigest()) != (member.bytes, member.sha256):
            raise self._damaged(f"{member.path!r} does not match its checksum")

    def _read(self, name: str, most_bytes: int) -> Iterator[bytes]:
        try:
            with self._zip.open(name) as source:
                while piece := source.read(_PIECE_BYTES):
                    if (most_bytes := most_bytes - len(piece)) < 0:
                        raise self._damaged(f"{name!r} is too long")
                    yield piece
        except KeyError:
            raise self._damaged(f"{name!r} is missing") from None
        except _SIGNS_OF_DAMAGE:
            raise self._damaged(f"{name!r} cannot be read") from None

    def _read_manifest(self) -> Manifest:
        if MANIFEST not in self._zip.namelist():
            raise BackupError(f"{self.path} is not a backup of Sparring's, or its writing was broken off")
        text = b"".join(self._read(MANIFEST, _MANIFEST_BYTES))
        if b"".join(self._read(MANIFEST_CHECKSUM, 200))[:64] != hashlib.sha256(text).hexdigest().encode():
            raise self._damaged(f"{MANIFEST} does not match its checksum")
        try:
            fields = json.loads(text)
            if isinstance(fields, dict) and isinstance(found := fields.get("format"), int) and found > FORMAT:
                raise BackupError(
                    f"{self.path} has format {found}, and this Sparring reads up to {FORMAT}; upgrade it"
                )
            return Manifest.model_validate(fields)
        except ValidationError as error:
            first = error.errors()[0]
            place = ".".join(map(str, first["loc"]))
            raise self._damaged(f"{MANIFEST} at {place!r}: {first['msg']}") from None
        except (ValueError, RecursionError):
            raise self._damaged(f"{MANIFEST} is not JSON") from None

    def _damaged(self, cause: str) -> BackupError:
        return BackupError(f"{self.path} is damaged: {cause}")


@contextmanager
def open_backup(path: Path) -> Iterator[Backup]:
    with ExitStack() as opened:
        if path.exists() and not path.is_file():
            raise BackupError(f"{path} is not a file. A backup is read twice, so a pipe will not do")
        try:
            file = opened.enter_context(path.open("rb"))
        except OSError as error:
            raise BackupError(f"cannot read {path}: {error.strerror}") from None
        try:
            archive = opened.enter_context(zipfile.ZipFile(file))
        except _SIGNS_OF_DAMAGE:
            raise BackupError(f"{path} is cut short or damaged, or is not a backup of Sparring's") from None
        yield Backup(path, archive)
