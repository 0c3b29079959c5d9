"""What a span or a log record says, by the GenAI conventions old and new, OpenInference and others."""

from collections.abc import Sequence
from typing import Any

from sparring.v1.production_events_pb2 import ProductionSpan, RoundSpan
from sparring_providers.digest import digest
from sparring_providers.messages import read_usage
from sparring_providers.messages.message import passages
from sparring_providers.messages.pieces import first_of
from sparring_providers.spans.values import (
    add_exchange,
    add_tool_run,
    as_text,
    parsed,
    recording_fault,
    set_usage,
    text_or_json,
    turns_of,
)

Attributes = dict[str, Any]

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
_OPERATION = (
    *("ai.operationId", "gen_ai.operation.name", "openinference.span.kind", "llm.request.type"),
    *("langfuse.observation.type", "traceloop.span.kind"),
)
_KINDS = {
    **dict.fromkeys(("chat", "text_completion", "generate_content", "completion", "llm"), "call"),
    **dict.fromkeys(("generation", "dogenerate", "dostream"), "call"),
    **dict.fromkeys(("execute_tool", "tool", "toolcall"), "tool"),
    **dict.fromkeys(("invoke_agent", "agent", "generatetext", "streamtext"), "agent"),
}
_TOKENS = {
    "input_tokens": ("gen_ai.usage.input_tokens", "gen_ai.usage.prompt_tokens", "llm.token_count.prompt"),
    "output_tokens": (
        "gen_ai.usage.output_tokens",
        "gen_ai.usage.completion_tokens",
        "llm.token_count.completion",
    ),
    "cache_read_tokens": (
        "gen_ai.usage.cache_read.input_tokens",
        "gen_ai.usage.cache_read_input_tokens",
        "llm.token_count.prompt_details.cache_read",
        "ai.usage.cachedInputTokens",
    ),
    "cache_write_tokens": (
        "gen_ai.usage.cache_creation.input_tokens",
        "gen_ai.usage.cache_creation_input_tokens",
        "llm.token_count.prompt_details.cache_write",
    ),
    "reasoning_tokens": (
        "gen_ai.usage.reasoning.output_tokens",
        "llm.token_count.completion_details.reasoning",
        "ai.usage.reasoningTokens",
    ),
}
_INPUT = ("gen_ai.input.messages", "gen_ai.prompt", "llm.input_messages", "ai.prompt.messages")
_OUTPUT = ("gen_ai.output.messages", "gen_ai.completion", "llm.output_messages")
# Whatever the traced code took and gave.
_FREE_INPUT = (
    "input.value",
    "langfuse.observation.input",
    "traceloop.entity.input",
    "ai.prompt",
    "gcp.vertex.agent.llm_request",
)
_FREE_OUTPUT = (
    "output.value",
    "langfuse.observation.output",
    "traceloop.entity.output",
    "gcp.vertex.agent.llm_response",
)
_TOOL_ID = ("gen_ai.tool.call.id", "tool.id", "ai.toolCall.id")
_TOOL_NAME = ("gen_ai.tool.name", "tool.name", "ai.toolCall.name", "traceloop.entity.name")
_TOOL_ARGUMENTS = ("gen_ai.tool.call.arguments", "ai.toolCall.args", "tool_arguments", *_FREE_INPUT)
_TOOL_RESULT = ("gen_ai.tool.call.result", "ai.toolCall.result", "tool_response", *_FREE_OUTPUT)
_MODEL = ("gen_ai.response.model", "llm.model_name", "gen_ai.request.model", "ai.model.id")
_DOCUMENTS = ("gen_ai.retrieval.documents", "retrieval.documents")
_OF_A_MODEL = ("gen_ai.", "llm.", "ai.")
# OpenInference wraps each item of a list in one of these.
_WRAPPERS = ("message", "tool_call", "message_content", "document")


def read_span(
    name: str, attributes: Attributes, events: Sequence[tuple[str, Attributes]], *, lost_attributes: bool
) -> ProductionSpan:
    """Reads one span. Its kind is empty when it says nothing about a conversation."""
    span = ProductionSpan()
    note_people(span, attributes)
    span.kind = _kind(attributes, lost_attributes) or ("link" if span.session or span.user else "")
    if span.kind == "tool":
        call_id, tool, arguments, result = (
            first_of(attributes, *it) for it in (_TOOL_ID, _TOOL_NAME, _TOOL_ARGUMENTS, _TOOL_RESULT)
        )
        add_tool_run(span, call_id, tool or tool_named(name), arguments, result)
    elif span.kind in ("call", "agent"):
        _add_messages(span, attributes)
        has_input, has_output = any(it.role != "system" for it in span.input), bool(span.output)
        if not (has_input and has_output):
            logged = ProductionSpan()
            for event, details in events:
                add_event(logged, event, details)
            span.input.extend(() if has_input else logged.input)
            span.output.extend(() if has_output else logged.output)
            span.fault = span.fault or logged.fault
            _add_free_form(span, attributes)
        set_usage(span, read_usage({key: first_of(attributes, *names) for key, names in _TOKENS.items()}))
    return span


def describe_work(found: RoundSpan, attributes: Attributes) -> None:
    """Adds what only a test needs of a span."""
    if found.span.kind in ("", "link"):
        found.span.kind = "step" if first_of(attributes, *_OPERATION) else ""
    found.model = as_text(first_of(attributes, *_MODEL))
    for name in _DOCUMENTS:
        found.passages.extend(passages(_value(attributes, name)))


def add_event(span: ProductionSpan, name: str, details: Attributes) -> None:
    """`details` is a span event's attributes, or a log record's together with its body."""
    with recording_fault(span):
        if isinstance(inner := first_of(details, "gen_ai.event.content"), str):
            details = parsed(inner, "gen_ai.event.content")
        calls = parsed(details.get("tool_calls"), name)
        if name == "gen_ai.choice":
            message = text_or_json(details.get("message"), name) or {}
            message = message if isinstance(message, dict) else {"content": message}
            choice = {"role": "assistant", "tool_calls": calls, **message}
            span.output.extend(turns_of(choice | {"finish_reason": details.get("finish_reason")}, "", name))
        elif name.startswith("gen_ai.") and name.endswith(".message"):
            # With capture off, it has only attributes such as `gen_ai.system`, and no content.
            body = {key: value for key, value in details.items() if "." not in key}
            message = {"tool_call_id": details.get("id"), **body, "tool_calls": calls}
            span.input.extend(turns_of(message | {"role": name.split(".")[1]}, "", name))
        elif name.startswith("gen_ai."):
            _add_messages(span, details)


def tool_named(span_name: str) -> str:
    return span_name.removeprefix("execute_tool ").removeprefix("running tool: ").removesuffix(".tool")


def note_people(span: ProductionSpan, attributes: Attributes) -> None:
    if not span.session and (session := as_text(first_of(attributes, *_SESSION))):
        span.session, span.session_digest = session, digest(session)
    span.user = span.user or as_text(first_of(attributes, *_USER))


def _kind(attributes: Attributes, lost_attributes: bool) -> str:
    if operations := [as_text(attributes[it]).lower() for it in _OPERATION if attributes.get(it)]:
        return next(filter(None, (_KINDS.get(it.rpartition(".")[2]) for it in operations)), "")
    # An SDK drops the oldest attributes first, and those say what kind of span it is.
    marks = _OF_A_MODEL if lost_attributes else (*_INPUT[::2], *_OUTPUT, "gen_ai.prompt.0")
    is_model = first_of(attributes, "gen_ai.request.model", "gen_ai.system")
    return "call" if is_model or any(key.startswith(marks) for key in attributes) else ""


def _add_messages(span: ProductionSpan, attributes: Attributes) -> None:
    is_plain = []
    with recording_fault(span):
        if instructions := attributes.get(name := "gen_ai.system_instructions"):
            is_json = isinstance(instructions, str) and instructions.startswith("[{")
            parts = parsed(instructions, name) if is_json else instructions
            span.input.extend(turns_of({"role": "system", "content": parts}, "", name))
    for names, role, turns in ((_INPUT, "user", span.input), (_OUTPUT, "assistant", span.output)):
        with recording_fault(span):
            for name in names:
                if messages := _value(attributes, name):
                    is_plain.append(isinstance(messages, str))
                    turns.extend(turns_of(messages, role, name))
                    break
    span.is_bare = bool(is_plain) and all(is_plain)
    with recording_fault(span):
        text, name = first_of(attributes, "ai.response.text", "ai.response.object"), "ai.response.toolCalls"
        if not span.output and (text or attributes.get(name)):
            message = {"content": text, "toolCalls": parsed(attributes.get(name), name)}
            span.output.extend(turns_of(message, "assistant", name))


def _add_free_form(span: ProductionSpan, attributes: Attributes) -> None:
    """For the side that has no messages of its own."""
    names = [next((it for it in side if attributes.get(it)), "") for side in (_FREE_INPUT, _FREE_OUTPUT)]
    has_input = any(it.role != "system" for it in span.input)
    given = None if has_input else attributes.get(names[0])
    answer = None if span.output else attributes.get(names[1])
    if given is not None or answer is not None:
        add_exchange(span, given, answer, (names[0], names[1]))
        span.is_bare &= not has_input


def _value(attributes: Attributes, name: str) -> Any:
    """Whole, or spread over keys such as `gen_ai.prompt.0.role`."""
    if (whole := attributes.get(name)) is not None:
        return parsed(whole, name) if name.endswith("messages") else text_or_json(whole, name)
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
