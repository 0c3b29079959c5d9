"""Where things lie in a benchmark's folder. It imports little, since any folder may be one."""

import os
from dataclasses import dataclass

import sparring_kinds.benchmark
from sparring_domain.kind_folders import STARTER, FolderContent
from sparring_domain.suite.bad_input import BadInput
from sparring_domain.suite.problems import Problems

_DEFINITIONS = "test_definitions"
# Evonic's repository has them in this package, and their tools and fixture one folder further up.
_PACKAGE = "evaluator"
_FIXTURE_SUFFIXES = (".sqlite", ".sqlite3", ".db", ".sql")


@dataclass(frozen=True)
class Layout:
    definitions: str
    # The folders that may hold `tools` and `seed`, nearest first.
    roots: tuple[str, ...]
    name: str

    def read(self, problems: Problems) -> FolderContent:
        """Its enabled tests, by domain, level and file name."""
        from sparring_kinds.benchmark.spec.reading import FolderReader

        return FolderReader(self, problems).read()

    def domains(self) -> list[str]:
        return [it for it in folders_in(self.definitions) if is_domain(it)]

    def evaluator_files(self) -> list[str]:
        return _definitions_in(os.path.join(self.definitions, "evaluators"))

    def tool_files(self) -> list[str]:
        return [file for root in self.roots for file in _definitions_in(os.path.join(root, "tools"))]

    def fixture_files(self) -> list[str]:
        """Those of the first place that has any. An SQLite file hides the script of the same name."""
        places = [os.path.join(root, it) for it in ("seed", "fixtures", "") for root in self.roots]
        for folder in (*places, *self.domains()):
            by_stem: dict[str, str] = {}
            for suffix in _FIXTURE_SUFFIXES:
                for file in files_in(folder, suffix):
                    by_stem.setdefault(os.path.basename(file)[: -len(suffix)], file)
            if by_stem:
                return [by_stem["test_db"]] if "test_db" in by_stem else sorted(by_stem.values())
        return []

    def files(self) -> list[str]:
        """All that may be read."""
        below = (
            os.path.join(folder, name) for folder, _, names in os.walk(self.definitions) for name in names
        )
        return [*below, *self.tool_files(), *self.fixture_files()]


def find_layout(folder: str) -> Layout | None:
    """None when it is no benchmark. "starter" is the one that ships, unless something has that name."""
    if folder == STARTER and not os.path.lexists(folder):
        folder = starter_folder()
    if not os.path.isdir(folder):
        return None
    inside = (os.path.join(folder, _DEFINITIONS), os.path.join(folder, _PACKAGE, _DEFINITIONS))
    definitions = next(filter(os.path.isdir, inside), folder)
    if _name_of(definitions) != _DEFINITIONS:
        is_one = any(os.path.isfile(os.path.join(it, "domain.json")) for it in folders_in(folder))
        return Layout(folder, (folder,), _name_of(folder)) if is_one else None
    roots = [_parent(definitions)]
    if _name_of(roots[0]) == _PACKAGE:
        roots.append(_parent(roots[0]))
    return Layout(definitions, (definitions, *roots), _name_of(roots[-1]))


def starter_folder() -> str:
    return os.path.join(os.path.dirname(sparring_kinds.benchmark.__file__), STARTER)


def is_domain(folder: str) -> bool:
    return os.path.lexists(os.path.join(folder, "domain.json")) or bool(level_folders(folder))


def level_folders(domain: str) -> list[str]:
    return [it for it in folders_in(domain) if os.path.basename(it).lower().startswith("level")]


def folders_in(folder: str) -> list[str]:
    return [entry.path for entry in _entries(folder) if entry.is_dir()]


def files_in(folder: str, suffix: str) -> list[str]:
    return [it.path for it in _entries(folder) if it.name.lower().endswith(suffix) and not it.is_dir()]


def _definitions_in(folder: str) -> list[str]:
    # A domain may be called "tools".
    return [file for file in files_in(folder, ".json") if os.path.basename(file) != "domain.json"]


def _entries(folder: str) -> list[os.DirEntry[str]]:
    """By name, without hidden ones."""
    try:
        with os.scandir(folder) as entries:
            return sorted((it for it in entries if not it.name.startswith(".")), key=lambda it: it.name)
    except (FileNotFoundError, NotADirectoryError):
        return []
    except OSError as error:
        raise BadInput(f"{folder}: cannot be read: {error.strerror}") from None


def _parent(folder: str) -> str:
    return os.path.normpath(os.path.join(folder, os.pardir))


def _name_of(folder: str) -> str:
    return os.path.basename(os.path.abspath(folder)) or "benchmark"
