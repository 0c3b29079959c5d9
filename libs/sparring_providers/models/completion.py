"""A model's reply, with speech, thoughts and refusal apart."""

from dataclasses import dataclass, field
from typing import Any

from sparring.v1.conversation_pb2 import ProviderState, ToolCall, Turn, Usage
from sparring_providers.messages import (
    UnreadableMessage,
    message_from_turn,
    read_response,
    read_usage,
    split_thoughts,
)
from sparring_providers.models.api_choice import Api
from sparring_providers.models.attempt_errors import PLAIN_CHOICE, AttemptError, native_finish_reason
from sparring_providers.models.errors import CallFailed
from sparring_providers.models.prepared import PreparedModel

# Blocks that LiteLLM reports as "stop".
_NATIVE_BLOCKS = frozenset({"model_armor"})


@dataclass(slots=True)
class Completion:
    """Text is packed. `model` is the name that was asked for, without its provider."""

    # Speech only, unless JSON was asked for: a tag in its strings is data, so its reader splits it.
    content: str | None
    tool_calls: list[ToolCall] = field(default_factory=list)
    # "length" whenever the reply was cut off.
    finish_reason: str = ""
    usage: Usage = field(default_factory=Usage)
    latency_ms: float = 0
    model: str = ""
    provider: str = ""
    warnings: list[str] = field(default_factory=list)
    thoughts: str = ""
    # The model declined, or its provider blocked the prompt or the reply. `content` may be empty.
    is_refusal: bool = False
    provider_state: ProviderState | None = None

    def in_chat_form(self, reply: dict[str, Any]) -> dict[str, Any]:
        """With the id and the model that `reply` gave."""
        message = message_from_turn(Turn(role="assistant", content=self.content, tool_calls=self.tool_calls))
        return reply | {"choices": [{"message": message, "finish_reason": self.finish_reason}]}


def read_completion(
    model: PreparedModel, api: Api, reply: Any, latency_ms: float, *, is_json: bool
) -> Completion:
    """Raises CallFailed."""
    choice = _checked_choice(model.route.who, api, reply)
    if api is Api.CHAT and (text := _plain_speech(choice, is_json)) and reply.get("usage"):
        return _with_call(Completion(text, [], "stop", read_usage(reply["usage"])), model, latency_ms)
    try:
        response = read_response(reply, splits_tags=not is_json)
    except UnreadableMessage as error:
        raise CallFailed(f"{model.route.who} sent a malformed message: {error}") from None
    if any(it.role != "assistant" for it in response.turns):
        raise CallFailed(f"{model.route.who} sent a message that is not the assistant's")
    turn = response.turns[0] if len(response.turns) == 1 else _joined(response.turns)
    model.states.take(api, reply, turn)
    reason = response.finish_reason
    usage = response.model_calls[0].usage if response.model_calls else Usage()
    # llama.cpp calls a response "completed" also when it cut it off.
    is_cut_off = api is Api.RESPONSES and (
        reply.get("status") == "incomplete" or model.parameters.is_limit_reached(usage.completion_tokens)
    )
    if is_cut_off and reason != "content_filter":
        reason = "length"
    is_blocked = reason == "content_filter" or native_finish_reason(choice) in _NATIVE_BLOCKS
    completion = Completion(
        content=turn.content if turn.HasField("content") or is_blocked else None,
        tool_calls=list(turn.tool_calls),
        finish_reason=reason or ("tool_calls" if turn.tool_calls else "stop"),
        usage=usage,
        thoughts=turn.thoughts,
        is_refusal=turn.is_refusal or is_blocked,
        provider_state=turn.provider_state if turn.HasField("provider_state") else None,
    )
    if is_blocked:
        completion.warnings = [
            f"the provider of {model.route.shown_model} blocked a reply by its content policy"
        ]
    return _with_call(completion, model, latency_ms)


def blocked_completion(model: PreparedModel, error: AttemptError, latency_ms: float) -> Completion:
    """The provider's explanation is a warning, since it is not what the model said."""
    blocked = Completion("", finish_reason="content_filter", warnings=[error.message], is_refusal=True)
    return _with_call(blocked, model, latency_ms)


def _with_call(completion: Completion, model: PreparedModel, latency_ms: float) -> Completion:
    """Adds what is known of the call itself, and its price."""
    model.price.charge(completion.usage)
    completion.latency_ms, completion.warnings = latency_ms, model.parameters.warnings + completion.warnings
    completion.model, completion.provider = model.route.shown_model, model.route.provider
    return completion


def _plain_speech(choice: dict[str, Any], is_json: bool) -> str:
    """The text of the usual reply, which only speaks, to its end, and so needs no reader. Else empty."""
    message = choice["message"]
    text = message.get("content")
    is_plain = (
        choice.get("finish_reason") == "stop"
        and choice.keys() <= PLAIN_CHOICE
        and message.get("role") == "assistant"
        and isinstance(text, str)
        and sum(map(bool, message.values())) == 2
        and (is_json or split_thoughts(text) == (text, ""))
    )
    return text if is_plain else ""


def _checked_choice(who: str, api: Api, reply: Any) -> dict[str, Any]:
    """The reader takes any shape, but only the API's own shows that this is a model's answer."""
    body = reply if isinstance(reply, dict) else {}
    if api is Api.CHAT or "choices" in body:
        choices = body.get("choices")
        choice = choices[0] if isinstance(choices, list) and choices else None
        if isinstance(choice, dict):
            if choice.get("finish_reason") == "content_filter" and not choice.get("message"):
                # Azure leaves out a message that it withholds.
                choice["message"] = {"role": "assistant", "content": None}
            if isinstance(choice.get("message"), dict):
                return choice
        missing = "choices[0].message"
    elif api is Api.RESPONSES:
        items = body.get("output")
        if isinstance(items, list) and all(isinstance(it, dict) for it in items):
            return {}
        missing = "list of items as its output"
    elif isinstance(body.get("message"), dict):
        return {}
    else:
        missing = "message"
    raise CallFailed(f"{who} sent a reply with no {missing}")


def _joined(turns: list[Turn]) -> Turn:
    """A response may have several messages, such as a comment on its work and then its answer."""
    spoken = [it.content for it in turns if it.HasField("content")]
    return Turn(
        content="\n\n".join(filter(None, spoken)) if spoken else None,
        thoughts="\n\n".join(it.thoughts for it in turns if it.thoughts),
        tool_calls=[call for it in turns for call in it.tool_calls],
        is_refusal=any(it.is_refusal for it in turns),
    )
