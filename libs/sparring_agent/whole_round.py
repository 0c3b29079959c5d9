"""What endpoints and Python functions share: one call gives a whole round, tool traffic included."""

from dataclasses import dataclass
from typing import Any

from sparring.v1.conversation_pb2 import Turn, Usage
from sparring_agent.moves import Call, Move, Say
from sparring_agent.transcript import Round, Transcript
from sparring_models.errors import CallFailed
from sparring_models.messages import turn_from_message
from sparring_models.prices import published_tariff
from sparring_models.providers import split_name
from sparring_models.usage import usage_from_reply

__all__ = ["WholeRoundAgent", "read_round"]


@dataclass(frozen=True, slots=True)
class WholeRoundAgent:
    call: Call

    def next_move(self, transcript: Transcript) -> Move:
        return self.call

    def has_finished(self, current: Round) -> bool:
        # A round's turns are recorded together, and the last carries its latency. A fork keeps whole rounds.
        return current.turns[-1].HasField("latency_ms") or current.turns[-1].is_kept


async def read_round(reply: Any, latency_ms: float, terminating: frozenset[str]) -> Say:
    """`reply` is the contract's `{"messages": [...]}`, packed. Raises CallFailed when it is malformed."""
    try:
        turns = _turns(reply, terminating)
    except ValueError as error:
        raise CallFailed(f"the agent's reply is malformed: {error}") from None
    turns[-1].latency_ms = latency_ms
    turns[-1].context.extend(_passages(reply.get("context")))
    turns[-1].setup_applied = reply.get("setup_applied") is True
    turns[-1].usage.CopyFrom(await _priced_usage(reply))
    return Say(turns)


def _turns(reply: Any, terminating: frozenset[str]) -> list[Turn]:
    messages = reply.get("messages") if isinstance(reply, dict) else None
    if not isinstance(messages, list):
        raise ValueError('it has no "messages" list; for a reply of another shape, set response_path')
    if not messages:
        raise ValueError('"messages" is empty')
    turns = []
    for place, message in enumerate(messages):
        try:
            turns.append(turn_from_message(message, 0))
        except ValueError as error:
            raise ValueError(f"messages[{place}]: {error}") from None
        turns[-1].context.extend(_passages(message.get("context")))
        if turns[-1].role == "user":
            raise ValueError(f"messages[{place}] is the user's; send only this round's new messages")
    last, ends_conversation = turns[-1], Round(turns).calls_any(terminating)
    if last.role != "assistant" and not ends_conversation:
        raise ValueError("its last message must be the assistant's")
    if last.role == "assistant" and not (last.HasField("content") or last.tool_calls or ends_conversation):
        raise ValueError("its last message has no content")
    return turns


def _passages(context: Any) -> list[str]:
    """Any other shape is passed over, since some services have a `context` that means something else."""
    texts = (_text_of(it) for it in (context if isinstance(context, list) else [context]))
    return [text for text in texts if isinstance(text, str) and text.strip()]


def _text_of(passage: Any) -> Any:
    if not isinstance(passage, dict):
        return passage
    return next((passage[key] for key in ("text", "content", "page_content") if key in passage), None)


async def _priced_usage(reply: dict[str, Any]) -> Usage:
    usage = usage_from_reply(reply.get("usage"))
    model, provider = reply.get("model"), reply.get("provider")
    if not (usage.total_tokens and model and isinstance(model, str)):
        usage.unpriced_calls = 1
        return usage
    if provider and isinstance(provider, str):
        name = provider.lower(), model.removeprefix(f"{provider}/")
    else:
        name = split_name(model)
    return (await published_tariff(*name)).charge(usage)
