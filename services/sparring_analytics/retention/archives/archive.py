"""The interface of an archive."""

from typing import BinaryIO, Protocol
from urllib.parse import quote


class ArchiveFailed(Exception):
    """A report cannot be made, stored or read."""


class Archive(Protocol):
    """Every call blocks, and raises `ArchiveFailed`."""

    def put(self, workspace: str, name: str, source: BinaryIO) -> None:
        """Returns once the whole file is durable."""

    def get(self, workspace: str, name: str, out: BinaryIO) -> bool:
        """False when there is no such file."""

    def remove_all(self, workspace: str) -> None: ...


def workspace_folder(workspace: str) -> str:
    """One step of a path, whatever the workspace is called."""
    return quote(workspace, safe="").replace(".", "%2E") or "%"
