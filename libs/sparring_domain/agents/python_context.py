"""What a Python agent or check is told about its case."""

from typing import Any

from sparring.v1.conversation_pb2 import ConversationRef
from sparring.v1.suite_pb2 import Case
from sparring_runtime.text import load_json, unpack


def conversation_key(ref: ConversationRef) -> str:
    """Unlike its id, this stays the same when a conversation starts again."""
    return f"{ref.run_id}/{ref.slot}/{ref.attempt}"


def context_of(ref: ConversationRef, case: Case) -> dict[str, Any]:
    """Nothing of what the case expects."""
    metadata = case.metadata_json and load_json(unpack(case.metadata_json))
    return {"conversation_id": ref.conversation_id, "case": case.name, "metadata": metadata}
