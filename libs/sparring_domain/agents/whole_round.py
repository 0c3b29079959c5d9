"""What all agents but a model share: one call gives a whole round, tool traffic included."""

from collections.abc import Awaitable, Callable
from typing import Any

from sparring.v1.conversation_pb2 import Turn, Usage
from sparring_domain.agents.error_replies import ReportedError, is_error_object, malformed, refuse_error_page
from sparring_domain.agents.moves import Call, Move, Say
from sparring_domain.agents.round_reply import RoundReply, reply_of_messages, reply_of_text
from sparring_domain.agents.transcript import Round, Transcript
from sparring_domain.statuses import Stage
from sparring_providers.messages import ModelCall, UnreadableMessage, pair_results, read_usage
from sparring_providers.messages.message import passages
from sparring_providers.models.attempt_errors import error_text
from sparring_providers.models.errors import CallFailed
from sparring_providers.models.prices import published_price
from sparring_providers.models.providers import split_name
from sparring_providers.models.stopwatch import Stopwatch
from sparring_providers.models.usage import add_usage

_MOST_WORDS = 60


class WholeRoundAgent:
    def __init__(self, respond: Callable[[Transcript, Stopwatch], Awaitable[Say]]) -> None:
        self._call = Call(Stage.AGENT, respond)

    async def close(self) -> None:
        pass

    def next_move(self, transcript: Transcript) -> Move:
        return self._call

    def has_finished(self, current: Round) -> bool:
        # A round's turns are recorded together, and only the last has these. A fork keeps whole rounds.
        last = current.turns[-1]
        return last.HasField("shows_tool_calls") or last.HasField("latency_ms") or last.is_kept


async def read_returned(
    value: Any,
    transcript: Transcript,
    latency_ms: float | None,
    *,
    setup_applied: bool = False,
) -> Say:
    """`value` is what a Python function returned, as packed JSON. Raises CallFailed."""
    if isinstance(value, str):
        try:
            refuse_error_page(value, is_html=False)
        except ReportedError as error:
            # Cut between words, since half of a key would not be masked.
            said = text[:301].rsplit(maxsplit=1)[0] if len(text := str(error)) > 300 else text
            raise CallFailed(f"the agent reported an error: {said}") from None
        reply = reply_of_text(value)
    elif isinstance(value, dict | list):
        reply = _returned_messages(value, transcript.turns)
    else:
        raise CallFailed(f"the agent returned {type(value).__name__}; return a string or messages")
    if setup_applied and not (isinstance(value, dict) and "setup_applied" in value):
        reply.reported["setup_applied"] = True
    return await finish_round(reply, transcript, latency_ms)


def _returned_messages(value: dict[str, Any] | list[Any], history: list[Turn]) -> RoundReply:
    is_response = isinstance(value, dict) and not value.get("messages")
    if is_response and is_error_object(value):
        raise CallFailed(f"the agent reported an error: {' '.join(error_text(value).split()[:_MOST_WORDS])}")
    try:
        reply = reply_of_messages(value, history)
    except ValueError as error:
        raise malformed(error) from None
    if is_response:
        # Gemini's SDK keeps the calls that it ran beside the candidates.
        reply.add_calls_in(value, history)
        reply.report(value)
    return reply


async def finish_round(reply: RoundReply, transcript: Transcript, latency_ms: float | None) -> Say:
    """Puts what is known of the whole round on its last turn. Raises CallFailed when it is malformed."""
    usage = Usage()
    for call in _model_calls(reply):
        add_usage(usage, await _priced(call))
    try:
        _check(reply, transcript.turns)
    except ValueError as error:
        # The conversation is about to end, and its summary carries the cost.
        if usage.total_tokens:
            add_usage(transcript.agent_usage, usage)
        raise malformed(error) from None
    last = reply.turns[-1]
    if latency_ms is not None:
        last.latency_ms = latency_ms
    last.shows_tool_calls = (reply.shows_tool_calls or reply.has_calls) and not reply.unread_tool_calls
    last.unread_tool_calls = reply.unread_tool_calls
    last.context.extend(it for it in passages(reply.reported.get("context")) if it not in last.context)
    last.setup_applied = reply.reported.get("setup_applied") is True
    add_usage(last.usage, usage)
    return Say(reply.turns)


def _check(reply: RoundReply, history: list[Turn]) -> None:
    """After a tool call, the agent may be silent."""
    if not reply.turns:
        raise ValueError('"messages" is empty')
    last = reply.turns[-1]
    if not reply.has_calls:
        if last.role != "assistant":
            raise ValueError("its last message must be the assistant's")
        if not last.HasField("content"):
            why = "; it was cut off by its token limit" if last.is_cut_off else ""
            raise ValueError(
                f"its last message has {'only thoughts' if last.thoughts else 'no content'}{why}"
            )
    if any(turn.role == "tool" for turn in reply.turns):
        try:
            pair_results(reply.turns, history)
        except UnreadableMessage as error:
            raise ValueError(error.cause) from None


def _model_calls(reply: RoundReply) -> list[ModelCall]:
    """Usage beside the messages covers them all."""
    usage = read_usage(reply.reported.get("usage"))
    calls = (
        [ModelCall(usage, "", "", 0)] if usage.total_tokens or not reply.model_calls else reply.model_calls
    )
    model, provider = reply.reported.get("model"), reply.reported.get("provider")
    if not model and len({it.model for it in reply.model_calls}) == 1:
        model = reply.model_calls[0].model
    for call in calls:
        call.model = call.model or (model if isinstance(model, str) else "")
        call.provider = call.provider or (provider if isinstance(provider, str) else "")
    return calls


async def _priced(call: ModelCall) -> Usage:
    if not (call.usage.total_tokens and call.model):
        call.usage.unpriced_calls = 1
        return call.usage
    if call.provider:
        name = call.provider.lower(), call.model.removeprefix(f"{call.provider}/")
    else:
        name = split_name(call.model)
    return (await published_price(*name)).charge(call.usage)
