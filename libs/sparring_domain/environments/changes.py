"""A state's changes, to and from the log."""

import json
from collections.abc import Iterable

from sparring.v1.environment_pb2 import StateChange
from sparring_providers.user_code.child.state_changes import ABSENT, Change
from sparring_runtime.text import json_text, pack, unpack


def stored_changes(changes: Iterable[Change]) -> list[StateChange]:
    return [
        StateChange(
            path_json=pack(json_text(path)),
            before_json=None if before is ABSENT else pack(json_text(before)),
            after_json=None if after is ABSENT else pack(json_text(after)),
        )
        for path, before, after in changes
    ]


def read_changes(stored: Iterable[StateChange]) -> list[Change]:
    """Unpacked, as an instance gives them."""
    return [
        Change(
            tuple(json.loads(unpack(it.path_json))),
            json.loads(unpack(it.before_json)) if it.HasField("before_json") else ABSENT,
            json.loads(unpack(it.after_json)) if it.HasField("after_json") else ABSENT,
        )
        for it in stored
    ]
