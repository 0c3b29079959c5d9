"""What a span or a log record says, by the GenAI conventions old and new, OpenInference and OpenLLMetry."""

from collections.abc import Mapping, Sequence
from typing import Any

from sparring.v1.production_events_pb2 import ProductionSpan
from sparring_channels.chat.identity import digest
from sparring_channels.production.spans.messages import as_text, first_of, parsed, turns_of

Attributes = Mapping[str, Any]

_SESSION = (
    "gen_ai.conversation.id",
    "session.id",
    "langfuse.session.id",
    "traceloop.association.properties.session_id",
    "ai.telemetry.metadata.sessionId",
)
_USER = (
    *("user.id", "enduser.id", "langfuse.user.id", "traceloop.association.properties.user_id"),
    *("ai.telemetry.metadata.userId", "gen_ai.user.id", "gen_ai.request.user", "gen_ai.user", "llm.user"),
)
_OPERATION = ("gen_ai.operation.name", "openinference.span.kind", "llm.request.type")
_KINDS = dict.fromkeys(("chat", "text_completion", "generate_content", "completion", "llm"), "call")
_KINDS |= {"execute_tool": "tool", "tool": "tool", "invoke_agent": "agent"}
_INPUT_TOKENS = ("gen_ai.usage.input_tokens", "gen_ai.usage.prompt_tokens", "llm.token_count.prompt")
_OUTPUT_TOKENS = (
    "gen_ai.usage.output_tokens",
    "gen_ai.usage.completion_tokens",
    "llm.token_count.completion",
)
_INPUT = ("gen_ai.input.messages", "gen_ai.prompt", "llm.input_messages")
_OUTPUT = ("gen_ai.output.messages", "gen_ai.completion", "llm.output_messages")
# OpenInference wraps each item of a list in one of these.
_WRAPPERS = ("message", "tool_call", "message_content")


def read_span(attributes: Attributes, events: Sequence[tuple[str, Attributes]]) -> ProductionSpan:
    """Of no kind when it says nothing about a conversation."""
    span = ProductionSpan()
    note_people(span, attributes)
    operation = as_text(first_of(attributes, *_OPERATION)).lower()
    is_model = not operation and first_of(attributes, "gen_ai.request.model", "gen_ai.system")
    span.kind = _KINDS.get(operation, "call" if is_model else "link" if span.session or span.user else "")
    if span.kind == "tool":
        result = first_of(attributes, "gen_ai.tool.call.result", "output.value")
        call_id = as_text(first_of(attributes, "gen_ai.tool.call.id", "tool.id"))
        name = as_text(first_of(attributes, "gen_ai.tool.name", "tool.name"))
        if result is not None:
            span.output.add(role="tool", tool_call_id=call_id, name=name, content=as_text(result))
    elif span.kind in ("call", "agent"):
        _add_messages(span, attributes)
        if not (span.input or span.output):
            for name, details in events:
                add_event(span, name, details)
        count_tokens(span, first_of(attributes, *_INPUT_TOKENS), first_of(attributes, *_OUTPUT_TOKENS))
    return span


def add_event(span: ProductionSpan, name: str, details: Attributes) -> None:
    """`details` is a span event's attributes, or a log record's together with its body."""
    if isinstance(inner := first_of(details, "gen_ai.event.content"), str):
        details = parsed(inner, "gen_ai.event.content")
    if name == "gen_ai.choice":
        if not details.get("index"):
            message = parsed(details.get("message"), name) or {}
            span.output.extend(
                turns_of({"tool_calls": details.get("tool_calls"), **message}, "assistant", name)
            )
    elif name.startswith("gen_ai.") and name.endswith(".message"):
        calls = parsed(details.get("tool_calls"), name)
        span.input.extend(
            turns_of({**details, "role": name.split(".")[1], "tool_calls": calls}, "user", name)
        )
    elif name.startswith("gen_ai."):
        _add_messages(span, details)


def note_people(span: ProductionSpan, attributes: Attributes) -> None:
    if not span.session and (session := as_text(first_of(attributes, *_SESSION))):
        span.session, span.session_digest = session, digest(session)
    span.user = span.user or as_text(first_of(attributes, *_USER))


def count_tokens(span: ProductionSpan, *counts: Any) -> None:
    prompt, completion = (int(it) if isinstance(it, int | float) and 0 < it < 2**40 else 0 for it in counts)
    if span.kind == "call" and (prompt or completion):
        span.usage.prompt_tokens, span.usage.completion_tokens = prompt, completion
        span.usage.total_tokens, span.usage.unpriced_calls = prompt + completion, 1


def _add_messages(span: ProductionSpan, attributes: Attributes) -> None:
    if instructions := attributes.get(name := "gen_ai.system_instructions"):
        is_json = isinstance(instructions, str) and instructions.startswith("[{")
        parts = parsed(instructions, name) if is_json else instructions
        span.input.extend(turns_of({"parts": parts}, "system", name))
    for name in _INPUT:
        if messages := _value(attributes, name):
            span.input.extend(turns_of(messages, "user", name))
            break
    for name in _OUTPUT:
        if messages := _value(attributes, name):
            # Further choices are other answers to the same question.
            span.output.extend(turns_of(messages, "assistant", name)[:1])
            break


def _value(attributes: Attributes, name: str) -> Any:
    """Whole, or spread over keys such as `gen_ai.prompt.0.role`."""
    if (whole := attributes.get(name)) is not None:
        is_plain = not name.endswith("messages") and isinstance(whole, str) and whole[:1] not in "[{"
        return whole if is_plain else parsed(whole, name)
    tree: dict[str, Any] = {}
    for key, value in attributes.items():
        if key.startswith(f"{name}."):
            *path, last = (it for it in key[len(name) + 1 :].split(".") if it not in _WRAPPERS)
            branch = tree
            for step in path:
                branch = branch.setdefault(step, {})
            branch[last] = value
    # `gen_ai.prompt.name` is no message.
    return _with_lists({key: value for key, value in tree.items() if key.isdecimal()})


def _with_lists(tree: Any) -> Any:
    if not isinstance(tree, dict):
        return tree
    if all(key.isdecimal() for key in tree):
        return [_with_lists(tree[key]) for key in sorted(tree, key=int)]
    return {key: _with_lists(value) for key, value in tree.items()}
