"""An archive on S3. The endpoint and the keys come from the usual AWS_* variables."""

import importlib
import shutil
from collections.abc import Iterator
from contextlib import closing, contextmanager
from typing import Any, BinaryIO

from sparring_analytics.retention.archives.archive import ArchiveFailed, workspace_folder
from sparring_runtime.extras import install_command


class BucketArchive:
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
        return f"{self._prefix}/{workspace_folder(workspace)}/{name}".lstrip("/")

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
