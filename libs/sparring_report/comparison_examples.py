"""Reads a few whole conversations back from a result file, to show them side by side."""

import io
import json
import os
from collections.abc import Collection
from contextlib import suppress
from typing import Any

from google.protobuf.json_format import ParseDict, ParseError

from sparring.v1.run_pb2 import Result
from sparring_domain.comparison.json_stream import JsonStream
from sparring_report.comparison_view import ConversationKey, Examples
from sparring_runtime.text import json_text, pack, pack_json

_WRONG_SHAPE = (AttributeError, KeyError, ParseError, RecursionError, TypeError, ValueError)


def read_examples(file: str, wanted: Collection[ConversationKey]) -> Examples:
    """For a file that was already compared. A conversation that cannot be read is left out.

    A comparison asks less of a file than this does, and a pipe cannot be read twice.
    """
    results: dict[ConversationKey, Result] = {}
    threshold = 0.0
    if not (wanted and os.path.isfile(file)):
        return Examples(results, threshold)
    with open(file, "rb") as raw:
        stream = JsonStream(io.TextIOWrapper(raw, json.detect_encoding(raw.peek(4)[:4]), "surrogatepass"))
        for name in stream.keys():  # noqa: SIM118
            if name != "results":
                value = stream.value()
                with suppress(*_WRONG_SHAPE):
                    threshold = float(value["config"]["judge"]["pass_threshold"])
                continue
            for _, value in stream.items():
                with suppress(*_WRONG_SHAPE):
                    if (key := _key(value)) in wanted:
                        results[key] = _result(pack_json(value))
    return Examples(results, threshold)


def _key(written: dict[str, Any]) -> ConversationKey:
    repetition, conversation_id = written.get("repetition") or 0, written.get("conversation_id") or ""
    return ConversationKey(pack(written["case"]), int(repetition), pack(conversation_id))


def _result(written: dict[str, Any]) -> Result:
    """Most keys of the file are those of the message, so only the others are moved."""
    fields = written | {
        "case_name": written["case"],
        "conversation": {key: written.get(key) for key in ("conversation_id", "repetition", "attempt")},
        "transcript": [
            {
                "index": index,
                **turn,
                "tool_calls": [_tool_call(call) for call in turn.get("tool_calls") or ()],
            }
            for index, turn in enumerate(written.get("transcript") or ())
        ],
    }
    if verdict := written.get("verdict"):
        fields["verdict"] = verdict | {key: written.get(key) for key in ("checks", "tool_call_comparison")}
    return ParseDict(fields, Result(), ignore_unknown_fields=True)


def _tool_call(call: dict[str, Any]) -> dict[str, Any]:
    result = json_text(call["tool_result"]) if "tool_result" in call else None
    return {**call["function"], "id": call.get("id"), "tool_result_json": result}
