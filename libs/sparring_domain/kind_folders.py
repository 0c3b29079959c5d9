"""Folders that hold tests in a kind's own layout, in place of case files."""

import os
from dataclasses import dataclass, field
from typing import Any, Protocol

from sparring.v1.benchmark_pb2 import SqlFixture
from sparring.v1.suite_pb2 import Case
from sparring_domain.kinds import kind_module
from sparring_domain.suite.bad_input import Location
from sparring_domain.suite.problems import Problems

# Stands for the folder that ships with Sparring, unless something has that name.
STARTER = "starter"
# Each has `spec.layout.find_layout`, which imports little.
_KINDS_WITH_FOLDERS = ("benchmark",)


@dataclass
class FolderContent:
    tests: list[tuple[Case, Location]] = field(default_factory=list)
    fixture: SqlFixture | None = None
    warnings: list[str] = field(default_factory=list)
    # Defaults for the keys of a suite that has no other cases.
    suite_defaults: dict[str, Any] = field(default_factory=dict)


class KindFolder(Protocol):
    @property
    def name(self) -> str: ...

    def files(self) -> list[str]:
        """All that may be read."""

    def read(self, problems: Problems) -> FolderContent:
        """Every fault goes to `problems`."""


def find_folder(path: str) -> KindFolder | None:
    if path != STARTER and not os.path.isdir(path):
        return None
    found = (kind_module(name, "spec.layout").find_layout(path) for name in _KINDS_WITH_FOLDERS)
    return next(filter(None, found), None)


def starter_folder() -> str:
    folder: str = kind_module(_KINDS_WITH_FOLDERS[0], "spec.layout").starter_folder()
    return folder
