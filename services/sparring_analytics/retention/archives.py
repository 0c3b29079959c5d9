"""Where reports are kept for good: a folder, or S3."""

import importlib
import os
import shutil
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import Any, BinaryIO, Protocol
from urllib.parse import quote

from sparring_runtime.extras import install_command
from sparring_runtime.files import sync


class ArchiveFailed(Exception):
    """A report cannot be made, stored or read."""


class Archive(Protocol):
    """Every call blocks, and raises `ArchiveFailed`."""

    def put(self, workspace: str, name: str, source: BinaryIO) -> None:
        """Returns once the whole file is durable."""

    def get(self, workspace: str, name: str, out: BinaryIO) -> bool:
        """False when there is no such file."""

    def remove_all(self, workspace: str) -> None: ...


def _workspace_folder(workspace: str) -> str:
    """One step of a path, whatever the workspace is called."""
    return quote(workspace, safe="").replace(".", "%2E") or "%"


class FolderArchive:
    def __init__(self, path: str) -> None:
        self._root = Path(path)

    def put(self, workspace: str, name: str, source: BinaryIO) -> None:
        folder = self._root / _workspace_folder(workspace)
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
        path = self._root / _workspace_folder(workspace) / name
        with self._translated(), suppress(FileNotFoundError), path.open("rb") as source:
            shutil.copyfileobj(source, out)
            return True
        return False

    def remove_all(self, workspace: str) -> None:
        with self._translated(), suppress(FileNotFoundError):
            shutil.rmtree(self._root / _workspace_folder(workspace))

    @contextmanager
    def _translated(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise ArchiveFailed(f"the archive (SPARRING_ARCHIVE) cannot be used: {error.strerror}") from error


class BucketArchive:
    """The endpoint and the keys come from the usual AWS_* variables."""

    def __init__(self, url: str) -> None:
        self._bucket, _, self._prefix = url.removeprefix("s3://").rstrip("/").partition("/")
        self._client: Any = None

    def put(self, workspace: str, name: str, source: BinaryIO) -> None:
        with self._s3() as s3:
            s3.put_object(Bucket=self._bucket, Key=self._key(workspace, name), Body=source)

    def get(self, workspace: str, name: str, out: BinaryIO) -> bool:
        with self._s3() as s3:
            try:
                found = s3.get_object(Bucket=self._bucket, Key=self._key(workspace, name))
            except s3.exceptions.NoSuchKey:
                return False
            with closing(found["Body"]) as body:
                shutil.copyfileobj(body, out)
            return True

    def remove_all(self, workspace: str) -> None:
        with self._s3() as s3:
            pages = s3.get_paginator("list_objects_v2")
            for page in pages.paginate(Bucket=self._bucket, Prefix=self._key(workspace, "")):
                for item in page.get("Contents", ()):
                    s3.delete_object(Bucket=self._bucket, Key=item["Key"])

    def _key(self, workspace: str, name: str) -> str:
        return f"{self._prefix}/{_workspace_folder(workspace)}/{name}".lstrip("/")

    @contextmanager
    def _s3(self) -> Iterator[Any]:
        try:
            boto3, errors = map(importlib.import_module, ("boto3", "botocore.exceptions"))
        except ImportError:
            raise ArchiveFailed(f"an archive on S3 needs boto3: {install_command('analytics')}") from None
        try:
            self._client = self._client or boto3.Session().client("s3")
            yield self._client
        except (errors.BotoCoreError, errors.ClientError, OSError, ValueError) as error:
            raise ArchiveFailed(f"the archive (SPARRING_ARCHIVE) cannot be used: {error}") from error


def open_archive(place: str) -> Archive:
    return BucketArchive(place) if place.startswith("s3://") else FolderArchive(place)
