"""A span's attributes as values, and as turns."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from sparring.v1.conversation_pb2 import ToolCall, Turn, Usage
from sparring.v1.production_events_pb2 import ProductionSpan
from sparring_providers.messages import UnreadableMessage, read_response
from sparring_runtime.text import json_text, load_json, unpack

WRONG_SHAPES = (AttributeError, TypeError, ValueError, KeyError, OverflowError, RecursionError)
_OPENS_AS_JSON = re.compile(r'\s*(?:\[\s*)*\{\s*"')
_FOR_A_CALL = ("tool_calls", "tool_call", "tool-calls", "tool_use", "function_call")


class Malformed(Exception):
    """Its message quotes nothing that was said."""


@contextmanager
def recording_fault(span: ProductionSpan) -> Iterator[None]:
    """A span that cannot be read is kept with the cause, so that its conversation cannot pass without it."""
    try:
        yield
    except Malformed as fault:
        span.fault = span.fault or str(fault)
    except WRONG_SHAPES:
        span.fault = span.fault or "a field has the wrong type"


def parsed(value: Any, name: str) -> Any:
    """An attribute holds its JSON as text where the SDK has no structured values."""
    try:
        return load_json(unpack(value)) if isinstance(value, str) else value
    except ValueError:
        raise Malformed(f"{name} is not valid JSON; is it cut off by an attribute length limit?") from None


def text_or_json(value: Any, name: str) -> Any:
    """For a field that holds either messages or what was said, perhaps itself as JSON."""
    if isinstance(value, str) and value.startswith('"'):
        try:
            value = parsed(value, name)
        except Malformed:
            return value
    if isinstance(value, str):
        return parsed(value, name) if _OPENS_AS_JSON.match(value) else value
    return value if value is None or isinstance(value, dict | list) else json_text(value)


def as_text(value: Any) -> str:
    return value if isinstance(value, str) else "" if value is None else json_text(value)


def turns_of(value: Any, role: str, name: str) -> list[Turn]:
    """`role` is for a message that names none. A result's call may be in another span."""
    if value is None:
        return []
    for key in ("choices", "candidates") if isinstance(value, dict) else ():
        # The span does not say which of them the application used.
        if isinstance(value.get(key), list) and len(value[key]) > 1:
            return [turn for it in value[key] for turn in turns_of({key: [it]}, role, name)]
    try:
        response = read_response(value, role, checks_results=False, separator="\n")
    except UnreadableMessage as error:
        raise Malformed(str(error.under(name))) from None
    if response.finish_reason in _FOR_A_CALL and not any(it.tool_calls for it in response.turns):
        raise Malformed(f"{name} ends with {response.finish_reason}, but holds no call of a known shape")
    return response.turns


def add_exchange(span: ProductionSpan, given: Any, answer: Any, names: tuple[str, str]) -> None:
    """Takes a free-form input and output: plain text, or any request and response."""
    with recording_fault(span):
        given = _only_argument(text_or_json(given, names[0]))
        span.input.extend(turns_of(given, "" if isinstance(given, dict) else "user", names[0]))
    with recording_fault(span):
        answer = text_or_json(answer, names[1])
        span.output.extend(turns_of(answer, "assistant", names[1]))
    span.is_bare = isinstance(given, str | None) and isinstance(answer, str)


def add_tool_run(span: ProductionSpan, call_id: Any, name: Any, arguments: Any, result: Any) -> None:
    """A tool's span shows a call, whether or not a model's span does."""
    call = ToolCall(id=as_text(call_id), name=as_text(name), arguments=as_text(arguments) or "{}")
    span.input.add(role="assistant", tool_calls=[call])
    if result is not None:
        span.output.add(role="tool", tool_call_id=call.id, name=call.name, content=as_text(result))


def set_failure(span: ProductionSpan, cause: Any) -> None:
    span.failure.stage, span.failure.message = "agent", as_text(cause) or "the call failed"


def set_usage(span: ProductionSpan, usage: Usage) -> None:
    if span.kind == "call" and usage.total_tokens:
        span.usage.CopyFrom(usage)
        span.usage.unpriced_calls = 1


def _only_argument(given: Any) -> Any:
    """A traced function's input is its arguments. Where there is one, that is what the user said."""
    if isinstance(given, dict) and given.keys() <= {"args", "kwargs"}:
        arguments = [*(given.get("args") or ()), *(given.get("kwargs") or {}).values()]
        return arguments[0] if len(arguments) == 1 else given
    if isinstance(given, dict) and len(given) == 1 and "content" not in given:
        return only if isinstance(only := next(iter(given.values())), str) else given
    return given
