"""Says what a file is, for a message about one that was given in the wrong place."""

import re
import zipfile
from collections.abc import Collection
from contextlib import suppress
from typing import Any, NamedTuple

from sparring_domain.result_files.walking import json_stream
from sparring_domain.suite.importers.other_formats import CONVERT, FORMATS


class Known(NamedTuple):
    what: str
    remedy: str

    @property
    def can_be_imported(self) -> bool:
        return self.remedy == _IMPORT


SUITE = "a suite"
_IMPORT = "make a run of it with `sparring import`"
_USE_JSON = "the result file is the one that --json writes"
_INSPECT_LOG = Known("a log of Inspect AI", _IMPORT)
_BY_KEYS = (
    (("run", "results"), Known("a Sparring result file", "give it to `sparring show` or `sparring import`")),
    (
        ("matrix", "runs"),
        Known(
            "a matrix's result file", "add #1 to its name for its first cell, or give it to `sparring show`"
        ),
    ),
    (("conclusion", "baseline", "candidate"), Known("a Sparring comparison", _USE_JSON)),
    (("eval", "plan"), _INSPECT_LOG),
    (("eval", "samples"), _INSPECT_LOG),
    (("simulations",), Known("tau2-bench's results", _IMPORT)),
    (("traj",), Known("tau-bench's results", _IMPORT)),
    (("messages",), Known("a recorded conversation", _IMPORT)),
    *((keys, Known(what, remedy)) for keys, what, remedy in FORMATS),
)
_BY_START = (
    (rb"(<\?xml[^>]*>\s*)?<testsuites?\b", Known("a JUnit report, which has no transcripts", _USE_JSON)),
    (rb"(?i)<!doctype html", Known("an HTML page", _USE_JSON)),
    (rb"%PDF-", Known("a PDF", _USE_JSON)),
    (rb"\x1f\x8b", Known("a gzip archive", "unpack it first")),
    (rb"case,case_id,repetition,status,reason,", Known("Sparring's CSV report", _USE_JSON)),
    (rb"(?ms)(?![\[{]).*^(prompts|providers|defaultTest):", Known("a promptfoo configuration", CONVERT)),
    (rb"(?!\{)[^\n]*__expected", Known("a sheet of promptfoo's tests", CONVERT + " on its configuration")),
    (rb"(?ms)(?![\[{]).*^(agent|cases):", Known(SUITE, "use `sparring run`")),
)
_START_BYTES = 65536


def identify(file: str) -> Known | None:
    """None also for a file that cannot be opened."""
    keys: list[str] = []
    with suppress(OSError, ValueError, zipfile.BadZipFile):
        with open(file, "rb") as raw:
            start = raw.read(_START_BYTES).removeprefix(b"\xef\xbb\xbf").lstrip()
        if start.startswith(b"PK"):
            with zipfile.ZipFile(file) as archive:
                names = archive.namelist()
            if "xl/workbook.xml" in names:
                return None
            is_log = any(it == "header.json" or it.startswith("_journal/") for it in names)
            return _INSPECT_LOG if is_log else Known("a ZIP archive", "unpack it first")
        for pattern, known in _BY_START:
            if re.match(pattern, start):
                return known
        with json_stream(file) as stream:
            if stream.peek() == "[":
                return identify_value([next(stream.items(), (0, None))[1]])
            for key in stream.keys():  # noqa: SIM118
                keys.append(key)
                stream.value()
    return identify_keys(keys)


def identify_keys(keys: Collection[str]) -> Known | None:
    """By the keys at its top."""
    return next((known for wanted, known in _BY_KEYS if all(key in keys for key in wanted)), None)


def identify_value(value: Any) -> Known | None:
    """A list is known by its first item."""
    first = value[0] if isinstance(value, list) and value else value
    return identify_keys(first) if isinstance(first, dict) else None
