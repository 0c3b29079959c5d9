"""Puts a job's replies on its turns and its verdict, and marks what was reused. Pure."""

from collections.abc import Iterable, Sequence
from copy import copy
from itertools import chain

from sparring.v1.conversation_pb2 import ConversationSummary, ModelReply, Turn, Usage, Verdict
from sparring.v1.events_pb2 import ConversationRecorded
from sparring.v1.run_pb2 import Result
from sparring_domain.reuse.replies import Reply, store_reply
from sparring_domain.rounds import latencies_of
from sparring_providers.models.usage import add_usage


def sign_turn(turn: Turn, replies: Sequence[Reply]) -> None:
    """`replies` are those of the step that made the turn."""
    if not replies:
        return
    content = turn.content if turn.HasField("content") else None
    for reply in replies:
        said = reply.completion
        is_verbatim = (
            said.content == content
            and said.thoughts == turn.thoughts
            and said.is_refusal == turn.is_refusal
            and len(said.tool_calls) == len(turn.tool_calls)
        )
        store_reply(reply, turn.replies.add(), is_verbatim=is_verbatim and reply is replies[-1])
    if replies[0].earlier and all(reply.earlier for reply in replies):
        turn.is_reused = True
        turn.ClearField("usage")
        turn.ClearField("latency_ms")


def sign_verdict(verdict: Verdict, replies: Sequence[Reply], turns: Sequence[Turn]) -> None:
    for reply in replies:
        is_verbatim = reply.completion.content == verdict.raw_judge_output
        store_reply(reply, verdict.replies.add(), is_verbatim=is_verbatim)
    if any(reply.earlier for reply in replies):
        _add_saved(verdict.saved_usage, verdict.replies)
        if all(reply.earlier for reply in replies):
            verdict.is_reused = True
            verdict.ClearField("judge_latency_ms")
            verdict.ClearField("judge_token_usage")
    verdict.evidence_id = _evidence_id(verdict.replies or _agents_replies(turns))


def note_savings(summary: ConversationSummary, turns: Iterable[Turn]) -> None:
    reused = [it for it in chain(summary.replies, *(turn.replies[:] for turn in turns)) if it.is_reused]
    if reused:
        _add_saved(summary.saved_usage, reused)


def is_agent_reused(turns: Iterable[Turn]) -> bool:
    """Whether the agent spoke, and never by a call of this run."""
    marks = {turn.is_reused for turn in turns if turn.role == "assistant"}
    return marks == {True}


def as_first_made(conversation: ConversationRecorded) -> ConversationRecorded:
    """For checks: each reused turn has the latency and cost that it had in the run that paid for it.

    So a limit on either is decided as it was then, and never passes because nothing was spent.
    """
    if not any(turn.is_reused for turn in conversation.turns):
        return conversation
    first = copy(conversation)
    for turn in first.turns:
        if turn.is_reused and turn.replies:
            turn.is_reused, turn.latency_ms = False, sum(reply.latency_ms for reply in turn.replies)
            _add_saved(turn.usage, turn.replies)
    first.summary.round_latencies_ms[:] = latencies_of(Result(transcript=first.turns))
    return first


def _agents_replies(turns: Sequence[Turn]) -> list[ModelReply]:
    """Empty unless a model made every turn of the agent."""
    made = [turn.replies for turn in turns if turn.role == "assistant"]
    return [reply for replies in made for reply in replies] if all(made) else []


def _evidence_id(replies: Iterable[ModelReply]) -> bytes:
    """The same for the same replies, in any order."""
    mixed = 0
    for reply in replies:
        mixed ^= int.from_bytes(reply.id[:8])
    return mixed.to_bytes(8) if mixed else b""


def _add_saved(total: Usage, replies: Iterable[ModelReply]) -> None:
    for reply in replies:
        if reply.is_reused:
            add_usage(total, reply.usage)
