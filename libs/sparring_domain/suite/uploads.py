"""Cases from the content of files that a client sent. They can name no other file."""

import os
import re
import tempfile
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

from sparring.v1.golden_service_pb2 import GoldenCase
from sparring.v1.suite_pb2 import Case
from sparring_domain.suite.bad_input import BadInput, Location
from sparring_domain.suite.case_columns import checked_columns
from sparring_domain.suite.case_files import OTHER_SPREADSHEETS, CaseCollector
from sparring_domain.suite.golden_files import load_golden_cases
from sparring_domain.suite.problems import Problems
from sparring_domain.suite.serialized import Serialized

UPLOAD_FORMATS = ("json", "yaml", "yml", "jsonl", "ndjson", "csv", "tsv", "xlsx")
_JSON = re.compile(r"\s*[\[{]")
_JSON_LINES = re.compile(r"\s*\{[^\n]*\}[ \t\r]*\n\s*\{")

# Each file's name, which may be empty, and its content.
Files = Sequence[tuple[str, bytes]]


def uploaded_cases(
    files: Files | bytes,
    file_format: str = "",
    columns: Mapping[str, str] | None = None,
    collections: list[str] | None = None,
) -> tuple[Sequence[Case], list[str]]:
    """The cases and any warnings. Adds to `collections` the one that each case names. Raises BadInput.

    `file_format` is one of UPLOAD_FORMATS, or empty to go by each file's name, or else by how it begins.
    """
    problems = Problems()
    with _on_disk([("", files)] if isinstance(files, bytes) else files, file_format) as upload:
        mapped = checked_columns(dict(columns or {}), Location("columns"), problems)
        # Paths are followed only from the start, which is none of the files.
        collector = _UploadCollector(upload.folder, problems)
        for path in upload.names:
            collector.read_path(path, mapped)
        problems.raise_any()
    if collections is not None:
        collections += collector.collections
    warnings = [*upload.notes, *map(upload.renamed, collector.warnings)]
    return Serialized(Case, collector.cases), warnings


def uploaded_golden_cases(files: Files) -> tuple[list[GoldenCase], list[str]]:
    """With any warnings. Raises BadInput."""
    with _on_disk(files, "") as upload:
        return [case for path in upload.names for case in load_golden_cases(path)], upload.notes


class _Upload:
    def __init__(self, folder: str) -> None:
        self.folder = folder
        # By path, what its sender calls the file.
        self.names: dict[str, str] = {}
        self.notes: list[str] = []

    def add(self, name: str, content: bytes, file_format: str) -> None:
        found_format, note = _inspect(content)
        ending = name.rpartition(".")[2].lower()
        is_told = ending in UPLOAD_FORMATS or f".{ending}" in OTHER_SPREADSHEETS
        file_format = file_format or (ending if is_told else found_format)
        path = os.path.join(self.folder, f"{len(self.names)}.{file_format}")
        with open(path, "wb") as file:
            file.write(content)
        self.names[path] = name or f"upload.{file_format}"
        if note:
            self.notes.append(f"{name or 'The file'} {note}.")

    def renamed(self, message: str) -> str:
        for path, name in self.names.items():
            message = message.replace(path, name)
        return message


@contextmanager
def _on_disk(files: Files, file_format: str) -> Iterator[_Upload]:
    if file_format and file_format not in UPLOAD_FORMATS:
        raise BadInput(f"the format must be one of {', '.join(UPLOAD_FORMATS)}")
    with tempfile.TemporaryDirectory(prefix="sparring-") as folder:
        upload = _Upload(folder)
        for name, content in files:
            upload.add(name, content, file_format)
        try:
            yield upload
        except BadInput as refusal:
            raise BadInput(map(upload.renamed, refusal.problems)) from None


class _UploadCollector(CaseCollector):
    """Validates as a server does, and keeps names unique within each collection."""

    may_name_files = False

    def __init__(self, start: str, problems: Problems) -> None:
        super().__init__(start, problems)
        self.collections: list[str] = []
        self._first_uses = defaultdict(lambda: {"name": {}, "id": {}}, {"": self._first_use})

    def _add(self, value: Any, place: Location) -> None:
        collection = (value.get("collection") if isinstance(value, dict) else None) or ""
        if not isinstance(collection, str):
            self.problems.add(place.at("collection"), "must be text")
            return
        self._first_use = self._first_uses[collection]
        super()._add(value, place)
        self.collections += [str(collection)] * (len(self.cases) - len(self.collections))


def _inspect(content: bytes) -> tuple[str, str]:
    """Its format, and a note about its encoding."""
    from sparring_runtime.text.decoding import NotText, decode

    if content.startswith(b"PK\x03\x04"):
        return "xlsx", ""
    try:
        decoded = decode(content)
    except NotText:
        # Reading it says why, with the line.
        return "yaml", ""
    text = decoded.text
    return "jsonl" if _JSON_LINES.match(text) else "json" if _JSON.match(text) else "yaml", decoded.note
