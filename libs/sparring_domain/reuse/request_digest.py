"""What makes two requests to a model the same. Pure."""

import re
from collections.abc import Iterable, Mapping
from hashlib import blake2b
from typing import Any

from sparring.v1.conversation_pb2 import Turn
from sparring_runtime.text import dump_json

_DIGEST_BYTES = 16
# Where a call's id stands in a message, or in the transcript that a judge is shown as JSON within one.
_CALL_ID = re.compile(
    rb'(?:"(?:tool_call_id|answers)\\?":|"id\\?":(?=\\?"[^"]*",\\?"(?:tool|type|function)\\?"))\\?"([^"\\]+)'
)


def request_digest(
    model_identity: bytes, messages: list[dict[str, Any]], options: Mapping[str, Any], turns: Iterable[Turn]
) -> bytes:
    """`turns` are the conversation so far. The ids of its tool calls count only by their order.

    A provider's opaque state is left out, since it came with the replies that are in `messages`.
    """
    request = dump_json([messages, options.get("tools") or None, options.get("response_format")])
    if ids := [call.id.encode() for turn in turns if turn.tool_calls for call in turn.tool_calls]:
        places = {it: b"#%d" % place for place, it in enumerate(dict.fromkeys(ids))}
        request = _CALL_ID.sub(
            lambda found: found[0][: -len(found[1])] + places.get(found[1], found[1]), request
        )
    return blake2b(model_identity + request, digest_size=_DIGEST_BYTES).digest()
