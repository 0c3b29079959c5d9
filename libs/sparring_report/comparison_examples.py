"""Reads a few whole conversations back from a result file, to show them side by side."""

import os
from collections.abc import Collection
from contextlib import suppress
from typing import Any

from sparring.v1.run_pb2 import Result
from sparring_domain.result_files.results import read_result
from sparring_domain.result_files.walking import file_behind, walk
from sparring_report.comparison_view import ConversationKey, Examples
from sparring_runtime.text import pack, pack_json

_WRONG_SHAPE = (AttributeError, KeyError, RecursionError, TypeError, ValueError)


def read_examples(file: str, wanted: Collection[ConversationKey]) -> Examples:
    """For a file that was already compared. A conversation that cannot be read is left out.

    A comparison asks less of a file than this does, and a pipe cannot be read twice.
    """
    results: dict[ConversationKey, Result] = {}
    others: dict[str, Any] = {}

    def take_result(written: Any, _index: int) -> None:
        with suppress(*_WRONG_SHAPE):
            if (key := _key(written)) in wanted:
                results[key] = read_result(pack_json(written), "result")

    if wanted and os.path.isfile(file_behind(file)):
        walk(file, {"results": take_result, "replies": lambda *_: None}, others.__setitem__)
    with suppress(*_WRONG_SHAPE):
        return Examples(results, float(others["run"]["config"]["judge"]["pass_threshold"]))
    return Examples(results, 0)


def _key(written: dict[str, Any]) -> ConversationKey:
    repetition, conversation_id = written.get("repetition") or 0, written.get("conversation_id") or ""
    return ConversationKey(pack(written["case"]), int(repetition), pack(conversation_id))
