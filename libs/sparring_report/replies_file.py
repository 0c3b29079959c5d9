"""A result file's `replies`: what `--reuse` needs of each model call. People have no use for it."""

import shutil
from tempfile import SpooledTemporaryFile
from typing import Any, BinaryIO

from sparring.v1.conversation_pb2 import ModelReply, Usage
from sparring.v1.run_pb2 import Result
from sparring_runtime.text import dump_json

_BYTES_IN_MEMORY = 1 << 20
# A descriptor would make its name anew at each use.
_NAMES = {field: field.name for it in (ModelReply, Usage) for field in it.DESCRIPTOR.fields}


class RepliesPart:
    """It follows `results`, so it is put aside until they are written."""

    def __init__(self) -> None:
        self._lines = SpooledTemporaryFile(_BYTES_IN_MEMORY)  # noqa: SIM115

    def add(self, result: Result) -> None:
        turns = {
            str(at): list(map(_reply, replies))
            for at, turn in enumerate(result.transcript[:])
            if (replies := turn.replies[:])
        }
        verdict, other = result.verdict.replies[:], result.replies[:]
        if turns or verdict or other:
            item = {
                "conversation_id": result.conversation.conversation_id,
                "evidence_id": result.verdict.evidence_id.hex() or None,
                "turns": turns,
                "verdict": list(map(_reply, verdict)),
                "other": list(map(_reply, other)),
            }
            self._lines.write((b",\n" if self._lines.tell() else b"\n") + dump_json(item))

    def write_to(self, out: BinaryIO) -> None:
        with self._lines as lines:
            if lines.tell():
                out.write(b',\n"replies": [')
                lines.seek(0)
                shutil.copyfileobj(lines, out)
                out.write(b"\n]")


def _reply(reply: ModelReply) -> dict[str, Any]:
    """Only the fields that are set."""
    shape = {_NAMES[field]: value for field, value in reply.ListFields()}
    shape["id"], shape["request_digest"] = reply.id.hex(), reply.request_digest.hex()
    shape["usage"] = {_NAMES[field]: value for field, value in reply.usage.ListFields()}
    if "warnings" in shape:
        shape["warnings"] = reply.warnings[:]
    return shape
