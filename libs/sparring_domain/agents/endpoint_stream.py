"""Reads an endpoint's streamed reply. Pure."""

import re
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from sparring.v1.conversation_pb2 import Turn
from sparring_domain.agents.error_replies import ReportedError, is_error_object, refuse_error_page
from sparring_domain.agents.reply_text import text_of_reply
from sparring_domain.agents.round_reply import RoundReply, reply_of_messages, tool_scan
from sparring_providers.messages.message import CALLS_KEY
from sparring_providers.messages.scanning import is_about_tools
from sparring_providers.models.response_path import ResponsePath
from sparring_providers.models.transport import Reply
from sparring_runtime.text import load_json, pack

STREAM_TYPES = ("text/event-stream", "application/x-ndjson", "application/jsonl")
# Not `splitlines`, which also ends a line at U+2028.
_LINE_END = re.compile(r"\r\n|\r|\n")
_THINKING = re.compile(r"think|thought|reason", re.IGNORECASE)

# A name, the data as it came, and the data parsed.
_Event = tuple[str, str, Any]


def events_of(reply: Reply) -> list[_Event] | None:
    """None for a reply that is no stream."""
    content_type = reply.content_type.lower()
    if not (
        content_type.startswith(STREAM_TYPES) or ("json" not in content_type and reply.body[1:2] == b":")
    ):
        return None
    text = text_of_reply(reply)
    if content_type.startswith("text/event-stream"):
        return _parsed(server_sent_events(text))
    lines = [line for line in _LINE_END.split(text) if line.strip()]
    if "json" in content_type:
        return _parsed(("", line) for line in lines)
    from sparring_providers.messages.streams.vercel import data_stream_events

    events = data_stream_events(lines)
    return [("", "", event) for event in events] if events else None


def read_stream(events: list[_Event], path: ResponsePath | None, history: Sequence[Turn]) -> RoundReply:
    """Events with nothing at the path, such as pings, are passed over. Raises ValueError or ReportedError."""
    # Imported here, so that a run with no stream does not wait for them.
    from sparring_providers.messages.streams import join_stream
    from sparring_providers.messages.streams.fragments import rejoined

    for name, _, value in events:
        if name == "error" or (is_error_object(value) and not is_about_tools(_kind(name, value))):
            raise ReportedError(
                value.get("response") or value.get("errorText") or value if isinstance(value, dict) else value
            )
    has_path = path is not None and not path.is_whole
    joined = join_stream(value for _, _, value in events)
    others = [events[place] for place in joined.others]
    speech, thoughts, messages = _said_in(others, path if has_path else None)
    if messages:
        reply = reply_of_messages({"messages": messages}, history)
    else:
        reply = reply_of_messages(joined.whole, history, "assistant")
        if path and path.selects:
            # A filter chooses among a vendor's events too.
            speech, _, _ = _said_in(events, path)
            for turn in reply.turns:
                if turn.role == "assistant":
                    turn.ClearField("content")
        elif has_path and not any(it.content or it.thoughts or it.tool_calls for it in reply.turns):
            # A service's own events may look like a vendor's, and keep their text elsewhere.
            speech, thoughts, _ = _said_in(events, path)
        reply.shows_tool_calls = bool(joined.whole) and not has_path and not speech
        if speech:
            refuse_error_page(text := rejoined(speech), is_html=False)
            reply.say(text)
    scan = tool_scan(history)
    scan.events((name, value) for name, _, value in others if not (messages and _messages_of(value)))
    scan.events(("", it) for it in _beside_a_vendors_fields(events, joined.others) if it)
    reply.add_tool_traffic(scan, history)
    if not reply.turns:
        where = f'at the response_path "{path.written}"' if path else "of its own; set response_path"
        raise ValueError(f"no event of its stream has text {where}")
    if thoughts:
        reply.turns[-1].thoughts = "\n\n".join(filter(None, (rejoined(thoughts), reply.turns[-1].thoughts)))
    for _, _, value in events:
        reply.report(value)
    if reply.model_calls:
        # The last event's counts are those of one call, and the stream may have held several.
        reply.reported.pop("usage", None)
    return reply


def _beside_a_vendors_fields(events: list[_Event], others: list[int]) -> Iterator[dict[str, Any]]:
    """A service may add its own list of calls to the chunks that it forwards."""
    passed_over = set(others)
    for place, (_, _, value) in enumerate(events):
        if place not in passed_over and isinstance(value, dict) and value.get("type") != "AIMessageChunk":
            yield {key: item for key, item in value.items() if CALLS_KEY.fullmatch(key)}


def _said_in(events: list[_Event], path: ResponsePath | None) -> tuple[list[str], list[str], list[Any]]:
    """The pieces of speech, those of thought, and whole messages."""
    speech: list[str] = []
    thoughts: list[str] = []
    messages: list[Any] = []
    for name, data, value in events:
        kind, text = _kind(name, value), None
        if path:
            text = path.find(path.root_for(name, value))
        elif isinstance(value, dict):
            messages += _messages_of(value)
        elif name not in ("ping", "done", "end"):
            # A bare token such as 42 is text, though it parses as JSON.
            text = value if isinstance(value, str) else pack(data)
        if isinstance(text, str) and not is_about_tools(kind):
            (thoughts if _THINKING.match(kind) else speech).append(text)
    return speech, thoughts, messages


def _messages_of(value: Any) -> list[Any]:
    messages = value.get("messages") if isinstance(value, dict) else None
    return messages if isinstance(messages, list) else []


def _kind(name: str, value: Any) -> str:
    kind = value.get("type") or value.get("event") if isinstance(value, dict) else None
    return kind if isinstance(kind, str) else name


def _parsed(events: Iterable[tuple[str, str]]) -> list[_Event]:
    parsed = []
    for name, data in events:
        if data.strip() == "[DONE]":
            break
        try:
            parsed.append((name, data, load_json(data)))
        except ValueError:
            parsed.append((name, data, pack(data)))
    return parsed


def server_sent_events(text: str) -> Iterator[tuple[str, str]]:
    """Each event's name and data."""
    name, data = "", []
    for line in (*_LINE_END.split(text), ""):
        field, _, value = line.partition(":")
        if field == "data":
            data.append(value.removeprefix(" "))
        elif field == "event":
            name = value.strip()
        elif not line:
            if data:
                yield name, "\n".join(data)
            name, data = "", []
