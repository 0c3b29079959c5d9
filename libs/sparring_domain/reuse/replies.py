"""A model's reply as a run keeps it, and which of an earlier run's may be reused. Pure."""

from collections.abc import Iterable, Iterator, Sequence
from copy import copy
from dataclasses import dataclass

from sparring.v1.conversation_pb2 import ModelReply, Turn, Verdict
from sparring.v1.events_pb2 import ConversationRecorded, Event, ResultRecorded
from sparring.v1.suite_pb2 import Agent
from sparring_domain.statuses import Stage
from sparring_providers.models.completion import Completion
from sparring_runtime.events.event import payload


@dataclass(slots=True)
class Reply:
    """One call of a job."""

    request_digest: bytes
    id: bytes
    completion: Completion
    # Of a reused one: all that an earlier run kept of it but its words, which are in `completion`.
    earlier: ModelReply | None = None


def may_reuse_agent(agent: Agent) -> bool:
    """Whatever stands behind an address of the user's own may have changed since."""
    return agent.HasField("model") and (agent.reuse or not agent.model.base_url)


def store_reply(reply: Reply, record: ModelReply, *, is_verbatim: bool = False) -> None:
    """Fills `record`. With `is_verbatim`, the turn or verdict that holds it has the same words."""
    completion = reply.completion
    if reply.earlier is not None:
        record.CopyFrom(reply.earlier)
    else:
        record.request_digest, record.id = reply.request_digest, reply.id
        record.latency_ms = completion.latency_ms
        record.usage.CopyFrom(completion.usage)
        if completion.finish_reason != "stop" or completion.warnings:
            record.finish_reason = completion.finish_reason
            record.warnings.extend(completion.warnings)
    if is_verbatim:
        record.is_verbatim = True
    elif completion.tool_calls or completion.is_refusal:
        # Only a turn can hold these.
        record.ClearField("request_digest")
    else:
        record.thoughts = completion.thoughts
        if completion.content is not None:
            record.content = completion.content


def conversation_replies(earlier: Sequence[Event]) -> Iterator[Reply]:
    """From an earlier run's ConversationRecorded and, if it has one, its ResultRecorded."""
    if not earlier:
        return
    recorded = payload(earlier[0], ConversationRecorded)
    result = payload(earlier[1], ResultRecorded) if len(earlier) > 1 else recorded
    # Replies that led the agent into an error would lead it there again.
    agent_erred = result.failure.stage in (Stage.AGENT, Stage.TIMEOUT)
    for turn in recorded.turns:
        # A masked key would hide a leak from the checks.
        if not turn.sealed_keys and (turn.role == "user" or not agent_erred):
            yield from _replies(turn.replies, turn)
    yield from _replies(recorded.summary.replies, Turn())


def verdict_replies(earlier: Sequence[Event]) -> Iterator[Reply]:
    """From an earlier run's ResultRecorded. An error has no verdict, and so gives none."""
    for event in earlier:
        verdict: Verdict = payload(event, ResultRecorded).verdict
        yield from _replies(verdict.replies, Turn(content=verdict.raw_judge_output))


def _replies(records: Iterable[ModelReply], holder: Turn) -> Iterator[Reply]:
    for stored in records:
        if not stored.request_digest:
            continue
        said = holder if stored.is_verbatim else stored
        completion = Completion(
            said.content if said.HasField("content") else None,
            finish_reason=stored.finish_reason or "stop",
            warnings=list(stored.warnings),
            thoughts=said.thoughts,
        )
        if stored.is_verbatim:
            completion.tool_calls, completion.is_refusal = list(holder.tool_calls), holder.is_refusal
            completion.provider_state = holder.provider_state if holder.HasField("provider_state") else None
        record = copy(stored)
        record.is_reused, record.is_verbatim, record.thoughts = True, False, ""
        record.ClearField("content")
        yield Reply(record.request_digest, record.id, completion, record)
