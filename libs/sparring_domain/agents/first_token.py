"""When the first words of a streamed reply came. Pure."""

from bisect import bisect_left
from collections.abc import Sequence

from sparring.v1.conversation_pb2 import Turn
from sparring_domain.agents.endpoint_stream import STREAM_TYPES, events_of, read_stream
from sparring_domain.agents.error_replies import ReportedError
from sparring_domain.agents.reply_text import text_of_reply
from sparring_domain.agents.round_reply import reply_of_text
from sparring_providers.models.response_path import ResponsePath
from sparring_providers.models.transport import Reply
from sparring_runtime.text import pack


def first_token_ms(reply: Reply, path: ResponsePath | None, history: Sequence[Turn]) -> float | None:
    """For a reply that has words, which pings, thoughts and tool calls are not. None unless streamed."""
    has_events = reply.content_type.lower().startswith(STREAM_TYPES) or events_of(reply) is not None
    is_text = path is not None and path.is_whole and "json" not in reply.content_type.lower()
    if not (has_events or (is_text and "Content-Length" not in reply.headers)):
        return None

    def has_words(arrival: tuple[int, float]) -> bool:
        if (body := reply.body[: arrival[0]]) == reply.body:
            return True
        try:
            if has_events:
                whole_lines = body[: body.rfind(b"\n") + 1]
                said = read_stream(events_of(reply._replace(body=whole_lines)) or [], path, history)
            else:
                said = reply_of_text(pack(text_of_reply(reply._replace(body=body))))
        except (ValueError, ReportedError):
            return False
        return any(it.role == "assistant" and it.content.strip() for it in said.turns)

    # The words mostly begin early, so the search starts there.
    arrivals, end = reply.arrivals, 1
    while end < len(arrivals) and not has_words(arrivals[end - 1]):
        end *= 2
    place = bisect_left(arrivals, True, end // 2, min(end, len(arrivals)), key=has_words)
    return arrivals[place][1] if place < len(arrivals) else None
