"""Reads a few whole conversations back from a result file, to show them side by side."""

import os
from collections.abc import Collection
from contextlib import suppress
from typing import Any

from sparring.v1.run_pb2 import Result
from sparring_domain.result_files.results import read_result
from sparring_domain.result_files.walking import file_behind, json_stream
from sparring_report.comparison_view import ConversationKey, Examples
from sparring_runtime.text import pack, pack_json

_WRONG_SHAPE = (AttributeError, KeyError, RecursionError, TypeError, ValueError)


def read_examples(file: str, wanted: Collection[ConversationKey]) -> Examples:
    """For a file that was already compared. A conversation that cannot be read is left out.

    A comparison asks less of a file than this does, and a pipe cannot be read twice.
    """
    results: dict[ConversationKey, Result] = {}
    threshold = 0.0
    if not (wanted and os.path.isfile(file_behind(file))):
        return Examples(results, threshold)
    with json_stream(file) as stream:
        for name in stream.keys():  # noqa: SIM118
            if name == "replies":
                for _ in stream.items():
                    pass
                continue
            if name != "results":
                value = stream.value()
                with suppress(*_WRONG_SHAPE):
                    threshold = float(value["config"]["judge"]["pass_threshold"])
                continue
            for _, value in stream.items():
                with suppress(*_WRONG_SHAPE):
                    if (key := _key(value)) in wanted:
                        results[key] = read_result(pack_json(value), "result")
    return Examples(results, threshold)


def _key(written: dict[str, Any]) -> ConversationKey:
    repetition, conversation_id = written.get("repetition") or 0, written.get("conversation_id") or ""
    return ConversationKey(pack(written["case"]), int(repetition), pack(conversation_id))
