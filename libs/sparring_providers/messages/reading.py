"""Finds the messages in a value of any known shape, and reads them into turns."""

from dataclasses import dataclass
from typing import Any

from sparring.v1.conversation_pb2 import Turn, Usage
from sparring_providers.messages.errors import UnknownShape, UnreadableMessage, kind_of, quoted, shape_of
from sparring_providers.messages.message import CALLS_KEY, passages, read_content, read_part, read_result
from sparring_providers.messages.pieces import Speech, Wrapper, first_of, type_of
from sparring_providers.messages.shapes import FIELDS, UNWRAPPERS, langchain, tau2
from sparring_providers.messages.thoughts import split_thoughts
from sparring_providers.messages.turns import TurnBuilder
from sparring_providers.messages.usage import read_usage, usage_in

_ROLES = {name.lower(): role for name, role in langchain.ROLES.items()} | {
    "user": "user",
    "assistant": "assistant",
    "model": "assistant",
    "chatbot": "assistant",
    "developer": "system",
}
_MESSAGE_KEYS = frozenset(
    {"content", "parts", "tool_calls", "toolCalls", "function_call", "refusal", "additional_kwargs"}
)
_TEXT_KEYS = frozenset(
    {"role", "type", "id", "name", "content", "text", "status", "source", "timestamp", "tool_call_id"}
    | {"model", "provider", "finish_reason", "finishReason", "stop_reason", "stopReason", "artifact"}
    | {"thoughtSignature", "thought_signature", *FIELDS}
)
_PART_KEYS = frozenset({"function_call", "functionCall", "tool_call", "toolCall", "toolUse"})
_USE_A_ROLE = 'use "user", "assistant", "system" or "tool"'
_CUT_OFF = frozenset(
    {"length", "max_tokens", "max_output_tokens", "model_length", "model_context_window_exceeded"}
)
_REFUSED = frozenset(
    {"refusal", "content_filter", "content-filter", "content_filtered", "guardrail_intervened"}
    | {"safety", "prohibited_content", "blocklist", "spii", "recitation", "image_safety"}
)


@dataclass(slots=True)
class ModelCall:
    """Tokens that a response or a message reported, not yet priced."""

    usage: Usage
    model: str
    provider: str
    # The index of the last turn that they paid for.
    turn: int


@dataclass(slots=True)
class Response:
    turns: list[Turn]
    # A response's own usage, or else that of each message in it that has one.
    model_calls: list[ModelCall]
    # "length" and "content_filter" whatever the vendor calls them; otherwise the vendor's word, or empty.
    finish_reason: str


def read_messages(value: Any, role: str = "", *, checks_results: bool = True) -> list[Turn]:
    """The turns of `read_response`."""
    if isinstance(value, list) and (turns := _plain_turns(value)):
        return turns
    return read_response(value, role, checks_results=checks_results).turns


def read_response(
    value: Any, role: str = "", *, checks_results: bool = True, separator: str = "", splits_tags: bool = True
) -> Response:
    """Reads a message, a list of messages or items, or a vendor's whole response or request.

    `role` is for bare text and for a message that names none.
    `separator` joins a message's text parts. Raises UnreadableMessage.
    """
    reader = _Reader(TurnBuilder(checks_results=checks_results))
    try:
        reader.read(value, role)
    except RecursionError:
        raise UnreadableMessage("the messages are nested too deeply") from None
    turns = reader.turns.finish(separator, splits_tags=splits_tags)
    for index, speaker in reader.speakers.items():
        if turns[index].role == "assistant":
            turns[index].name = speaker
    return Response(turns, reader.model_calls, reader.finish_reason)


def _plain_turns(messages: list[Any]) -> list[Turn] | None:
    """A fast path for the usual recording, in which each message is only a role and its text."""
    turns: list[Turn] = []
    for message in messages:
        if not isinstance(message, dict) or len(message) != 2:
            return None
        role, text = message.get("role"), message.get("content")
        if role not in ("user", "assistant", "system") or not isinstance(text, str):
            return None
        if role == "assistant" and split_thoughts(text) != (text, ""):
            return None
        turns.append(Turn(index=len(turns), role=role, content=text))
    return turns


class _Reader:
    def __init__(self, turns: TurnBuilder) -> None:
        self.turns = turns
        self.model_calls: list[ModelCall] = []
        self.finish_reason = ""
        # Which agent spoke, by the turn's index.
        self.speakers: dict[int, str] = {}

    def read(self, value: Any, role: str) -> None:
        if isinstance(value, dict):
            self._object(value, role)
        elif isinstance(value, list):
            self._list(value, role)
        elif isinstance(value, str) and role:
            self._message({"content": value}, role)
        else:
            raise UnknownShape(f"a message must be an object with a role and content, not {kind_of(value)}")

    def _list(self, items: list[Any], role: str) -> None:
        for place, item in enumerate(items):
            try:
                if isinstance(item, list) and len(item) == 2 and _role_named(item[0]):
                    # LangChain takes ("user", "Hello").
                    self._message({"content": item[1]}, _role_named(item[0]))
                else:
                    self.read(item, role)
            except UnreadableMessage as error:
                raise error.under(place) from None

    def _object(self, value: dict[str, Any], role: str) -> None:
        if value.get("role") is not None and "tool_messages" not in value:
            self._with_role(value)
            return
        for unwrap in UNWRAPPERS:
            if wrapper := unwrap(value):
                self._wrapper(value, wrapper)
                return
        kind = type_of(value)
        is_message = _has_message_keys(value)
        if is_message and (named := _role_named(kind)):
            self._message(value, named)
        elif is_message and role and kind in ("", "message") and not _has_other_text(value):
            self._message(value, role)
        elif not self._item(value, role):
            if is_message and not role and kind in ("", "message"):
                raise UnknownShape(f"the role is missing; {_USE_A_ROLE}")
            raise UnknownShape(f"an object {shape_of(value)} is no message of a known shape")

    def _with_role(self, message: dict[str, Any]) -> None:
        given = message["role"]
        if role := _role_named(given):
            if "content" in message or "type" not in message or not self._item(message, role):
                self._message(message, role)
        elif isinstance(given, str) and (self.turns.calls.has_name(given) or message.get("tool_call_id")):
            # Langfuse's handler for LangChain writes the tool's name as the role.
            self.turns.add_pieces("tool", read_result(message, given))
        else:
            raise UnreadableMessage(f"the role is {quoted(given)}; {_USE_A_ROLE}")

    def _item(self, item: dict[str, Any], role: str) -> bool:
        """A part that stands by itself, as a call does in the Responses API. False for anything else."""
        if (pieces := read_part(item)) is None:
            return False
        kind = type_of(item)
        if any(isinstance(it, Speech) for it in pieces) and kind != "output_text":
            if not role or (not kind and _has_other_text(item)):
                return False
            self.turns.add_pieces(role, pieces)
        else:
            self.turns.add_pieces("assistant", pieces)
        return True

    def _wrapper(self, value: dict[str, Any], wrapper: Wrapper) -> None:
        turns_before, calls_before = len(self.turns), len(self.model_calls)
        for path, inner, role in wrapper.contents:
            try:
                self.read(inner, role)
            except UnreadableMessage as error:
                raise UnreadableMessage(error.cause, *path, *error.path) from None
        self._finished("refusal" if wrapper.is_refusal else wrapper.finish_reason, turns_before)
        self._record_usage(value, calls_before)

    def _message(self, given: dict[str, Any], role: str) -> None:
        if len(given) == 2 and "role" in given and role != "tool" and isinstance(given.get("content"), str):
            self.turns.add_message(role, [Speech(given["content"])])
            return
        if (message := tau2.without_users_tools(given)) is None:
            return
        before = len(self.turns)
        if role != "tool":
            pieces = read_content(message)
            if not pieces and "content" not in message and _has_other_text(message):
                raise UnreadableMessage(f'a message {shape_of(message)} has no "content" of a known shape')
            self.turns.add_message(role, pieces)
        elif not langchain.is_tool_schema(message):
            if isinstance(message.get("id"), str) and self.turns.calls.has_id(message["id"]):
                message = {"call_id": message["id"]} | message
            self.turns.add_pieces(role, read_result(message))
        if len(self.turns):
            _restore(self.turns.last, message)
        if role == "assistant":
            if speaker := _name(message, "name"):
                self.speakers |= dict.fromkeys(
                    range(min(before, len(self.turns) - 1), len(self.turns)), speaker
                )
            details = message.get("response_metadata")
            details = message | details if isinstance(details, dict) else message
            reason = first_of(details, "finish_reason", "stop_reason", "finishReason", "stopReason")
            self._finished(reason, min(before, len(self.turns) - 1))
            self._record_usage(details, len(self.model_calls))

    def _finished(self, reason: Any, since: int) -> None:
        if not isinstance(reason, str):
            return
        word = reason.lower()
        self.finish_reason = (
            "length" if word in _CUT_OFF else "content_filter" if word in _REFUSED else reason
        )
        if word in _REFUSED:
            self.turns.last_of_agent(since).is_refusal = True
        elif word in _CUT_OFF:
            self.turns.last_of_agent(since).is_cut_off = True

    def _record_usage(self, holder: dict[str, Any], since: int) -> None:
        """What a response reports covers the messages in it."""
        model = _name(holder, "model", "model_name", "modelVersion", "model_version", "modelId")
        provider = _name(holder, "provider", "model_provider")
        provider = langchain.PROVIDERS.get(provider, provider)
        inner = self.model_calls[since:]
        if (reported := usage_in(holder)) and (usage := read_usage(reported)).total_tokens:
            if not model and len({it.model for it in inner}) == 1:
                model, provider = inner[0].model, inner[0].provider
            self.model_calls[since:] = [ModelCall(usage, model, provider, len(self.turns) - 1)]
        elif model:
            for each in inner:
                if not each.model:
                    each.model, each.provider = model, provider


def _role_named(name: Any) -> str:
    return _ROLES.get(name.lower(), "") if isinstance(name, str) else ""


def _has_message_keys(value: dict[str, Any]) -> bool:
    """A part of Gemini's or Bedrock's has a key for a call too."""
    keys = {key for key in value if key in _MESSAGE_KEYS or CALLS_KEY.fullmatch(key)}
    return "part_kind" not in value and bool(keys - _PART_KEYS)


def _has_other_text(value: dict[str, Any]) -> bool:
    """Whether reading it as a message would lose text, as it would of an agent's structured answer."""
    return any(it and isinstance(it, str) and key not in _TEXT_KEYS for key, it in value.items())


def _restore(turn: Turn, message: dict[str, Any]) -> None:
    """The keys that the endpoint contract and the result file add to a message."""
    if "context" in message:
        turn.context.extend(passages(message["context"]))
    if message.get("is_refusal") is True:
        turn.is_refusal = True
    if message.get("is_cut_off") is True:
        turn.is_cut_off = True
    if message.get("shows_tool_calls") is False:
        turn.shows_tool_calls = False
        turn.unread_tool_calls = _name(message, "unread_tool_calls")


def _name(holder: dict[str, Any], *keys: str) -> str:
    name = first_of(holder, *keys)
    return name if isinstance(name, str) else ""
