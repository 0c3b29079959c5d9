"""An archive in a folder."""

import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from sparring_analytics.retention.archives.archive import ArchiveFailed, workspace_folder
from sparring_runtime.files import sync


class FolderArchive:
    def __init__(self, path: str) -> None:
        self._root = Path(path)

    def put(self, workspace: str, name: str, source: BinaryIO) -> None:
        folder = self._root / workspace_folder(workspace)
        partial = folder / f".{os.urandom(8).hex()}.partial"
        with self._translated():
            self._root.mkdir(0o700, parents=True, exist_ok=True)
            folder.mkdir(0o700, exist_ok=True)
            try:
                with partial.open("wb") as out:
                    shutil.copyfileobj(source, out)
                sync(partial)
                partial.replace(folder / name)
            finally:
                partial.unlink(missing_ok=True)
            # A power cut must not lose the names that lead to it either.
            for path in (folder, self._root, self._root.parent):
                sync(path)

    def get(self, workspace: str, name: str, out: BinaryIO) -> bool:
        path = self._root / workspace_folder(workspace) / name
        with self._translated(), suppress(FileNotFoundError), path.open("rb") as source:
            shutil.copyfileobj(source, out)
            return True
        return False

    def remove_all(self, workspace: str) -> None:
        with self._translated(), suppress(FileNotFoundError):
            shutil.rmtree(self._root / workspace_folder(workspace))

    @contextmanager
    def _translated(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise ArchiveFailed(f"the archive (SPARRING_ARCHIVE) cannot be used: {error.strerror}") from error
