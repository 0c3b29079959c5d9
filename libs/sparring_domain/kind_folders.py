"""Folders that hold tests in a kind's own layout, in place of case files."""

import glob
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
# By kind, globs of which its folders match at least one. Only then is its `spec.layout` imported to decide.
_MARKERS = {"benchmark": ("*/domain.json", "test_definitions", "*/test_definitions", "../test_definitions")}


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
    names = (name for name, markers in _MARKERS.items() if _may_have(path, markers))
    found = (kind_module(name, "spec.layout").find_layout(path) for name in names)
    return next(filter(None, found), None)


def starter_folder() -> str:
    folder: str = kind_module("benchmark", "spec.layout").starter_folder()
    return folder


def _may_have(folder: str, markers: tuple[str, ...]) -> bool:
    if folder == STARTER or not os.access(folder, os.R_OK):
        return True
    root = glob.escape(os.path.abspath(folder))
    return any(glob.glob(os.path.normpath(os.path.join(root, marker))) for marker in markers)
