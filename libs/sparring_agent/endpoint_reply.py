"""Reads whatever an endpoint sent, streamed or not. Pure."""

import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from typing import Any

from sparring.v1.conversation_pb2 import Turn
from sparring_agent.error_replies import error_page, is_error_object
from sparring_agent.reply_text import text_of_reply
from sparring_agent.round_reply import RoundReply, reply_of_messages, reply_of_text, tool_scan
from sparring_messages import UnknownShape, read_usage
from sparring_messages.scanning import is_about_tools
from sparring_messages.streams import join_stream
from sparring_messages.streams.fragments import rejoined
from sparring_messages.streams.vercel import data_stream_events
from sparring_messages.usage import usage_in
from sparring_models.errors import CallFailed
from sparring_models.response_path import ResponsePath
from sparring_models.secrets import Secrets
from sparring_models.setbacks import brief, error_text
from sparring_models.transport import Reply
from sparring_text import load_json, pack

__all__ = ["read_reply"]

# Not `splitlines`, which also ends a line at U+2028.
_LINE_END = re.compile(r"\r\n|\r|\n")
_JSON_LINES = ("application/x-ndjson", "application/jsonl")
_THINKING = re.compile(r"think|thought|reason", re.IGNORECASE)

# A name, the data as it came, and the data parsed.
_Event = tuple[str, str, Any]


class _Reported(Exception):
    """The agent's own account of what went wrong."""


def read_reply(
    reply: Reply, path: ResponsePath | None, history: Sequence[Turn], secrets: Secrets
) -> RoundReply:
    try:
        return _read(reply, path, history)
    except _Reported as error:
        raise CallFailed(
            f"the agent reported an error: {brief(error_text(error.args[0]), secrets)}"
        ) from None
    except (ValueError, RecursionError) as error:
        raise CallFailed(f"the agent's reply is malformed: {brief(str(error), secrets)}") from None


def _read(reply: Reply, path: ResponsePath | None, history: Sequence[Turn]) -> RoundReply:
    content_type = reply.content_type.lower()
    if content_type.startswith("text/event-stream"):
        return _stream(_parsed(_server_sent_events(text_of_reply(reply))), path, history)
    if content_type.startswith(_JSON_LINES):
        return _stream(_parsed(("", line) for line in _lines(reply)), path, history)
    is_whole = path is not None and path.is_whole
    if (
        "json" not in content_type
        and reply.body[1:2] == b":"
        and (events := data_stream_events(_lines(reply)))
    ):
        return _stream([("", "", event) for event in events], None if is_whole else path, history)
    if is_whole and "json" not in content_type:
        return _plain_text(reply, history)
    try:
        body = load_json(text_of_reply(reply) if "charset" in content_type else reply.body)
    except ValueError:
        raise ValueError(f"it is not JSON (Content-Type: {ascii(content_type)[1:-1]})") from None
    return _at_path(body, path, history) if path else _whole_body(body, history)


def _whole_body(body: Any, history: Sequence[Turn]) -> RoundReply:
    has_messages = isinstance(body, dict) and bool(body.get("messages"))
    if not has_messages and is_error_object(body):
        raise _Reported(body)
    try:
        reply = reply_of_messages(body, history)
    except UnknownShape as error:
        if has_messages and isinstance(body["messages"], list):
            raise
        advice = "for a reply of another shape, set response_path"
        raise ValueError(f'it has no "messages" list, and {error}; {advice}') from None
    return reply if has_messages else _with_the_rest(reply, body, history)


def _plain_text(sent: Reply, history: Sequence[Turn]) -> RoundReply:
    text = text_of_reply(sent)
    _refuse_error_page(pack(text), is_html="html" in sent.content_type.lower())
    reply = reply_of_text(pack(text))
    if text.lstrip().startswith(("{", "[")):
        with suppress(ValueError):
            body = load_json(text)
            if is_error_object(body):
                raise _Reported(body)
            scan = tool_scan(history)
            scan.body(body)
            reply.add_tool_traffic(scan, history)
    return reply


def _at_path(body: Any, path: ResponsePath, history: Sequence[Turn]) -> RoundReply:
    *holders, found = path.trail(body)
    for holder in holders or [found]:
        if is_error_object(holder):
            raise _Reported(holder)
    nothing_there = f'it has no text at the response_path "{path.written}"'
    if isinstance(found, dict | list) and found:
        try:
            reply = reply_of_messages(found, history)
        except UnknownShape as error:
            raise ValueError(f"{nothing_there}: {error}") from None
        if known := _known_holder(holders, history):
            reply.model_calls = known.model_calls or reply.model_calls
            _copy_marks(known, reply)
        return _with_the_rest(reply, body, history, found)
    reply = _known_holder(holders, history) or RoundReply([], False)
    reply.shows_tool_calls = False
    if isinstance(found, str):
        _refuse_error_page(found, is_html=False)
        reply.say(found)
    _with_the_rest(reply, body, history)
    if not isinstance(found, str) and not (reply.has_calls or any(it.is_refusal for it in reply.turns)):
        raise ValueError(nothing_there)
    return reply


def _known_holder(holders: list[Any], history: Sequence[Turn]) -> RoundReply | None:
    """The outermost object around the text that is a response or messages of a known shape."""
    for holder in holders:
        with suppress(ValueError):
            if (reply := reply_of_messages(holder, history)).turns:
                return reply
    return None


def _copy_marks(source: RoundReply, reply: RoundReply) -> None:
    """A response says beside its message that this was refused or cut off."""
    if reply.turns:
        reply.turns[-1].is_refusal |= source.turns[-1].is_refusal
        reply.turns[-1].is_cut_off |= source.turns[-1].is_cut_off


def _with_the_rest(reply: RoundReply, body: Any, history: Sequence[Turn], known: Any = None) -> RoundReply:
    """Adds what lies elsewhere in the body."""
    scan = tool_scan(history, known)
    scan.body(body)
    reply.add_tool_traffic(scan, history)
    reply.report(body)
    if not reply.model_calls and isinstance(body, dict) and read_usage(usage_in(body)).total_tokens:
        reply.reported["usage"] = usage_in(body)
    return reply


def _refuse_error_page(text: str, *, is_html: bool) -> None:
    if (says := error_page(text, is_html=is_html)) is not None:
        raise _Reported(f"its reply is an error page: {says}")


def _stream(events: list[_Event], path: ResponsePath | None, history: Sequence[Turn]) -> RoundReply:
    """Events that hold nothing at the path, such as pings, are passed over."""
    for name, _, value in events:
        if name == "error" or (is_error_object(value) and not is_about_tools(_kind(name, value))):
            raise _Reported(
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
        reply.shows_tool_calls = bool(joined.whole) and not has_path and not speech
        if speech:
            _refuse_error_page(text := rejoined(speech), is_html=False)
            reply.say(text)
    scan = tool_scan(history)
    scan.events((name, value) for name, _, value in others if not (messages and _messages_of(value)))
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


def _said_in(events: list[_Event], path: ResponsePath | None) -> tuple[list[str], list[str], list[Any]]:
    """The pieces of speech, those of thought, and whole messages."""
    speech: list[str] = []
    thoughts: list[str] = []
    messages: list[Any] = []
    for name, data, value in events:
        kind, text = _kind(name, value), None
        if path:
            text = path.find(value)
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


def _server_sent_events(text: str) -> Iterator[tuple[str, str]]:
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


def _lines(reply: Reply) -> list[str]:
    return [line for line in _LINE_END.split(text_of_reply(reply)) if line.strip()]
