"""Reads what an endpoint sent. Pure."""

from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from sparring.v1.conversation_pb2 import Turn
from sparring_domain.agents.endpoint_stream import events_of, read_stream
from sparring_domain.agents.error_replies import (
    ReportedError,
    is_error_object,
    refuse_error_page,
    reported_errors,
)
from sparring_domain.agents.reply_text import text_of_reply
from sparring_domain.agents.round_reply import RoundReply, reply_of_messages, reply_of_text, tool_scan
from sparring_providers.messages import UnknownShape, read_usage
from sparring_providers.messages.usage import usage_in
from sparring_providers.models.response_path import ResponsePath
from sparring_providers.models.secrets import Secrets
from sparring_providers.models.transport import Reply
from sparring_runtime.text import load_json, pack


def read_reply(
    reply: Reply,
    path: ResponsePath | None,
    history: Sequence[Turn],
    secrets: Secrets,
    calls_path: ResponsePath | None = None,
) -> RoundReply:
    with reported_errors(secrets):
        said = _read(reply, path, history)
        if calls_path:
            _add_calls_at(calls_path, reply, said, history)
        return said


def values_at(reply: Reply, path: ResponsePath) -> list[Any]:
    """In the body, or in each event of a stream."""
    try:
        if (events := events_of(reply)) is not None:
            return [it for name, _, value in events for it in path.matches(path.root_for(name, value))]
        return path.matches(load_json(text_of_reply(reply)))
    except (ValueError, RecursionError):
        return [pack(text_of_reply(reply).strip())] if path.is_whole else []


def _add_calls_at(path: ResponsePath, reply: Reply, said: RoundReply, history: Sequence[Turn]) -> None:
    found, scan = values_at(reply, path), tool_scan(history)
    scan.body(
        {"tool_calls": [it for each in found for it in (each if isinstance(each, list) else [each]) if it]}
    )
    # A plain path that leads nowhere may be misspelt, so it proves nothing.
    scan.has_list = bool(found) or path.selects
    said.add_tool_traffic(scan, history)


def _read(reply: Reply, path: ResponsePath | None, history: Sequence[Turn]) -> RoundReply:
    content_type = reply.content_type.lower()
    if (events := events_of(reply)) is not None:
        return read_stream(events, path, history)
    is_whole = path is not None and path.is_whole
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
        raise ReportedError(body)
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
    refuse_error_page(pack(text), is_html="html" in sent.content_type.lower())
    reply = reply_of_text(pack(text))
    if text.lstrip().startswith(("{", "[")):
        with suppress(ValueError):
            body = load_json(text)
            if is_error_object(body):
                raise ReportedError(body)
            reply.add_calls_in(body, history)
    return reply


def _at_path(body: Any, path: ResponsePath, history: Sequence[Turn]) -> RoundReply:
    *holders, found = path.trail(body)
    for holder in holders or [found]:
        if is_error_object(holder):
            raise ReportedError(holder)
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
        refuse_error_page(found, is_html=False)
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
    reply.add_calls_in(body, history, known)
    reply.report(body)
    if not reply.model_calls and isinstance(body, dict) and read_usage(usage_in(body)).total_tokens:
        reply.reported["usage"] = usage_in(body)
    return reply
