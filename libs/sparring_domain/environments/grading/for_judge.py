"""What a judge is shown of an environment: the differences, and never a whole state."""

from collections.abc import Iterable
from typing import Any

from sparring.v1.conversation_pb2 import CheckResult
from sparring_domain.environments.difference import counts
from sparring_domain.environments.grading.states import ConversationStates
from sparring_domain.environments.state_difference import difference_text
from sparring_domain.judging.excerpt import shorten
from sparring_providers.user_code.child.state_changes import ABSENT
from sparring_providers.user_code.child.state_paths import Ignore, path_text
from sparring_runtime.text import json_text, pack, pack_json

_MOST_SHOWN = 50
_LONGEST_VALUE = 1000


async def state_blocks(states: ConversationStates, checks: Iterable[CheckResult]) -> dict[str, list[Any]]:
    """The lines of the prompt's blocks, by their tags."""
    ignore = Ignore(states.ignored_paths)
    changes = [it for it in await states.changes() if counts(it, ignore)]
    lines: list[Any] = [
        {"path": pack(path_text(path))}
        | {
            side: _shown(value)
            for side, value in (("before", before), ("after", after))
            if value is not ABSENT
        }
        for path, before, after in changes[:_MOST_SHOWN]
    ]
    if len(changes) > _MOST_SHOWN:
        lines.append(f"and {len(changes) - _MOST_SHOWN} more")
    blocks = {"state_changes": lines or ["nothing changed"]}
    if wrong := [difference_text(it) for check in checks for it in check.differences]:
        blocks["state_differences"] = wrong[:_MOST_SHOWN]
    return blocks


def _shown(value: Any) -> Any:
    text = pack(json_text(value))
    return pack_json(value) if len(text) <= _LONGEST_VALUE else shorten(text, _LONGEST_VALUE)
