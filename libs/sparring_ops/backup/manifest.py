"""The manifest: a backup's format, contents and checksums."""

import re
from datetime import datetime
from typing import Annotated, Self

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, StringConstraints, model_validator

# Raise it when an earlier release would misread the file. It passes over keys that it does not know.
FORMAT = 1
KEY_FILES = ("secrets/master-keys", "gateway/owner.key")
_REPORT = re.compile(r"[\w%~-]{1,255}/\w[\w.-]{0,200}", re.ASCII)


class BackupError(Exception):
    """A backup cannot be made or restored, and nothing was changed. The message says why."""


class StoreFailed(Exception):
    """A restore stopped because a store other than Postgres failed."""


def is_report_name(name: str) -> bool:
    return bool(_REPORT.fullmatch(name))


def _report(name: str) -> str:
    if not is_report_name(name):
        raise ValueError("is not the name of a report")
    return name


def _key_file(name: str) -> str:
    if name not in KEY_FILES:
        raise ValueError("is not the name of a key file")
    return name


Name = Annotated[str, StringConstraints(pattern=r"^[^\x00]{1,63}$")]


class _Part(BaseModel):
    model_config = ConfigDict(strict=True, defer_build=True)


class Member(_Part):
    """A file inside the backup."""

    path: str
    bytes: int
    sha256: str


class Table(_Part):
    # Each one's type, in the order of the data.
    columns: dict[Name, str]
    rows: int
    data: Member


class Schema(_Part):
    migrations: list[str]
    tables: dict[Name, Table]
    # The last value that each has given.
    sequences: dict[Name, int]


class Manifest(_Part):
    format: int
    sparring: str
    postgres: str
    created_at: Annotated[datetime, Field(strict=False)]
    schemas: dict[Name, Schema]
    # By "<workspace's folder>/<file>".
    reports: dict[Annotated[str, AfterValidator(_report)], Member]
    keys: dict[Annotated[str, AfterValidator(_key_file)], Member]

    @model_validator(mode="after")
    def _holds_something(self) -> Self:
        if not self.schemas:
            raise ValueError("it lists no schema")
        return self

    @property
    def members(self) -> list[Member]:
        tables = [table.data for schema in self.schemas.values() for table in schema.tables.values()]
        return [*tables, *self.reports.values(), *self.keys.values()]

    @property
    def event_count(self) -> int:
        return sum(it.tables["events"].rows for it in self.schemas.values() if "events" in it.tables)
