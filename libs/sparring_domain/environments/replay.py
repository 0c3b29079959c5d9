"""Brings a fresh instance to where a conversation was left, by making its recorded calls again."""

import json
from collections.abc import Sequence

from sparring.v1.conversation_pb2 import Turn
from sparring_domain.environments.difference import result_differences
from sparring_domain.environments.errors import EnvironmentFailed
from sparring_domain.environments.opening import OpenEnvironment
from sparring_domain.judging.excerpt import shorten
from sparring_providers.models.echoes import with_keys
from sparring_providers.models.secrets import Secrets
from sparring_runtime.text import pack, unpack

_LONGEST_RESULT = 200


async def rebuild(
    environment: OpenEnvironment, turns: Sequence[Turn], ignore: Sequence[str], secrets: Secrets
) -> None:
    """Raises EnvironmentFailed when a result differs, since the agent has acted on the recorded one."""
    for turn in turns:
        for call in turn.observed_calls:
            if not call.HasField("result"):
                continue
            arguments = json.loads(unpack(call.arguments_json))
            result = await environment.call(call.name, arguments, by_user=call.by_user)
            recorded, replayed = unpack(with_keys(call.result)), result.content
            # A fork's turns keep their keys masked.
            if all(result_differences(recorded, it, ignore) for it in (replayed, secrets.scrub(replayed))):
                then, now = (shorten(pack(secrets.scrub(it)), _LONGEST_RESULT) for it in (recorded, replayed))
                raise EnvironmentFailed(
                    f"the environment cannot be rebuilt: {call.name} at turn {turn.index} gave {then}, "
                    f"and now gives {now}; use context.seed and context.now, or list what varies in ignore"
                )
