"""Says what a file is, for a message about one that was given in the wrong place."""

import re
import zipfile
from collections.abc import Collection, Iterable
from contextlib import suppress
from typing import Any, NamedTuple

from sparring_domain.result_files.walking import json_stream
from sparring_domain.suite.bad_input import BadInput, Location


class Known(NamedTuple):
    what: str
    remedy: str

    @property
    def can_be_imported(self) -> bool:
        return self.remedy == _IMPORT


SUITE = "a suite"

_Format = tuple[tuple[str, ...], str, str]
_IMPORT = "make a run of it with `sparring import`"
_USE_JSON = "the result file is the one that --json writes"

_CONVERT = "make a suite with `sparring init --from`"
_RESHAPE = "write each conversation as {messages, case, passed}"

_NAME_A_CELL = "add #1 to its name for its first cell, or give it to `sparring show`"
_INSPECT_LOG = Known("a log of Inspect AI", _IMPORT)
# The keys that tell each, what it is, and what to do. These hold no recordings of a form that is read.
_NOT_IMPORTED = (
    (("resourceSpans",), "an export of OpenTelemetry spans", "use `sparring production import`"),
    (("resourceLogs",), "an export of OpenTelemetry log records", "use `sparring production import`"),
    (("observations",), "a Langfuse trace", "use `sparring production fetch`"),
    (("traceId", "startTime"), "a Langfuse observation", "use `sparring production fetch`"),
    (("user_scenario",), "a tau2-bench task, which has no conversation", _CONVERT),
    (("evalId", "results"), "promptfoo's output", _RESHAPE),
    (("testCases",), "a DeepEval test run", _RESHAPE),
    (("spec",), "a log of OpenAI Evals", _RESHAPE),
    (("mapping", "current_node"), "an export of ChatGPT", _RESHAPE),
    (("conversations",), "in ShareGPT's form, or lists its records under conversations", _RESHAPE),
    (("run", "results"), "a Sparring result file within another file", "import it by itself"),
    (("matrix", "runs"), "a matrix's result file of several runs", "give it by itself to `sparring import`"),
    (("prompts",), "a promptfoo configuration", _CONVERT),
    (("providers", "tests"), "a promptfoo configuration", _CONVERT),
    (("vars", "assert"), "a promptfoo test", _CONVERT + " on its configuration"),
    (("eval_cases",), "an ADK evalset", _CONVERT),
    (("evalCases",), "an ADK evalset", _CONVERT),
    (("query", "expected_tool_use"), "a turn of an ADK test", _CONVERT),
    (("eval_case_results",), "the result of an ADK evaluation", _RESHAPE),
    (("input", "expected_output"), "a DeepEval golden", _CONVERT),
    (("scenario", "expected_outcome"), "a DeepEval golden", _CONVERT),
    (("cases",), "a suite", "use `sparring run`"),
)
_BY_KEYS = (
    (("run", "results"), "a Sparring result file", "give it to `sparring show` or `sparring import`"),
    (("matrix", "runs"), "a matrix's result file", _NAME_A_CELL),
    (("conclusion", "baseline", "candidate"), "a Sparring comparison", _USE_JSON),
    (("eval", "plan"), *_INSPECT_LOG),
    (("eval", "samples"), *_INSPECT_LOG),
    (("simulations",), "tau2-bench's results", _IMPORT),
    (("traj",), "tau-bench's results", _IMPORT),
    (("messages",), "a recorded conversation", _IMPORT),
    *_NOT_IMPORTED,
)
_BY_START = (
    (rb"(<\?xml[^>]*>\s*)?<testsuites?\b", Known("a JUnit report, which has no transcripts", _USE_JSON)),
    (rb"(?i)<!doctype html", Known("an HTML page", _USE_JSON)),
    (rb"%PDF-", Known("a PDF", _USE_JSON)),
    (rb"\x1f\x8b", Known("a gzip archive", "unpack it first")),
    (rb"case,case_id,repetition,status,reason,", Known("Sparring's CSV report", _USE_JSON)),
    (rb"(?ms)(?![\[{]).*^(prompts|providers|defaultTest):", Known("a promptfoo configuration", _CONVERT)),
    (rb"(?!\{)[^\n]*__expected", Known("a sheet of promptfoo's tests", _CONVERT + " on its configuration")),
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
    return _by_keys(keys)


def _by_keys(keys: Collection[str], formats: Iterable[_Format] = _BY_KEYS) -> Known | None:
    found = (Known(what, remedy) for wanted, what, remedy in formats if all(key in keys for key in wanted))
    return next(found, None)


def identify_value(value: Any) -> Known | None:
    """A list is known by its first item."""
    first = value[0] if isinstance(value, list) and value else value
    return _by_keys(first) if isinstance(first, dict) else None


def refuse_to_import(place: Location, record: Any) -> None:
    """Raises BadInput if its format is known."""
    if isinstance(record, dict) and (known := _by_keys(record, _NOT_IMPORTED)):
        raise BadInput(f"{place.prefix()}: this is {known.what}, and cannot be imported; {known.remedy}")
