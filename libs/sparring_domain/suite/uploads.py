"""Cases from the content of a file that a client sent. It can name no other file."""

import os
import re
import tempfile
from collections.abc import Sequence
from typing import Any

from sparring.v1.suite_pb2 import Case
from sparring_domain.checks.check import local_only_fault
from sparring_domain.suite.bad_input import BadInput, Location
from sparring_domain.suite.case_files import CaseCollector
from sparring_domain.suite.problems import Problems
from sparring_domain.suite.serialized import Serialized

UPLOAD_FORMATS = ("json", "yaml", "yml", "jsonl", "ndjson", "csv", "tsv", "xlsx")
_JSON = re.compile(r"\s*[\[{]")
_JSON_LINES = re.compile(r"\s*\{[^\n]*\}[ \t\r]*\n\s*\{")


def uploaded_cases(content: bytes, file_format: str = "") -> tuple[Sequence[Case], list[str]]:
    """The cases and any warnings. Raises BadInput.

    `file_format` is one of UPLOAD_FORMATS, or empty to go by how the content begins.
    """
    found_format, note = _inspect(content)
    name = f"upload.{file_format or found_format}"
    if name.removeprefix("upload.") not in UPLOAD_FORMATS:
        raise BadInput(f"the format must be one of {', '.join(UPLOAD_FORMATS)}")
    problems = Problems()
    with tempfile.TemporaryDirectory(prefix="sparring-") as folder:
        with open(path := os.path.join(folder, name), "wb") as file:
            file.write(content)
        # Paths are followed only from the start, which is not the file.
        collector = _WithoutPython(folder, problems)
        try:
            collector.read_path(path)
            problems.raise_any()
        except BadInput as refusal:
            raise BadInput(problem.replace(path, name) for problem in refusal.problems) from None
    return Serialized(Case, collector.cases), [
        *([f"The file {note}."] if note else []),
        *(it.replace(path, name) for it in collector.warnings),
    ]


class _WithoutPython(CaseCollector):
    reads_graph_files = False

    def _add(self, value: Any, place: Location) -> None:
        checks = value.get("checks") if isinstance(value, dict) else None
        for index, check in enumerate(checks if isinstance(checks, list) else ()):
            if fault := local_only_fault(check):
                self._problems.add(place.at("checks", index), fault)
                return
        super()._add(value, place)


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
