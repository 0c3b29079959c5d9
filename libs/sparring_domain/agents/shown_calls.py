"""Whether a transcript would show every tool call that the agent made."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby

from sparring.v1.conversation_pb2 import Turn
from sparring.v1.suite_pb2 import Agent

CALLS_UNSEEN = (
    "the agent's tool calls cannot be seen, since it replied with bare text; report them by replying with "
    "messages that hold tool_calls, or set agent.reports_tool_calls: true if bare text means it called none"
)
_SPANS_SHOW_NONE = "none of its spans is a tool's, an agent's, or a model's with its messages"
_VOUCH = "set agent.reports_tool_calls: true if that means it called none"
# What a model is told to begin its reason with, when only those calls could decide its question.
UNSEEN_MARK = "CALLS_UNSEEN"


def agent_rounds(turns: Iterable[Turn]) -> Iterator[list[Turn]]:
    """What the agent and its tools said between the user's turns. A battle's bouts are kept apart."""
    for (is_users, _, _), group in groupby(turns, lambda it: (it.role == "user", it.bout, it.contender)):
        if not is_users:
            said = list(group)
            if any(turn.role == "assistant" for turn in said):
                yield said


def shows_every_call(agent: Agent, turns: Sequence[Turn]) -> bool:
    return not why_calls_unseen(agent, turns)


def why_calls_unseen(agent: Agent, turns: Sequence[Turn]) -> str:
    """Empty when all can be seen. One round of bare text can hide a call, whatever the others show."""
    for turn in turns:
        # Nobody can vouch that such a reply made no call.
        if turn.unread_tool_calls:
            if agent.endpoint.traces:
                return f"the tool calls of turn {turn.index} are not all known: {turn.unread_tool_calls}"
            return f"turn {turn.index} holds tool calls that could not be read: {turn.unread_tool_calls}"
    is_shown = agent.reports_tool_calls or all(_shows_calls(agent, said) for said in agent_rounds(turns))
    if is_shown or not (agent.endpoint.traces or agent.endpoint.tool_calls_path):
        return "" if is_shown else CALLS_UNSEEN
    # A call at the path, or a tool's own span, proves that the other rounds would have shown theirs.
    calling = [turn for turn in turns if turn.tool_calls]
    if any(it.is_traced and it.shows_tool_calls for it in calling) if agent.endpoint.traces else calling:
        return ""
    cause = _SPANS_SHOW_NONE if agent.endpoint.traces else "its replies have nothing at the tool_calls_path"
    return f"the agent's tool calls cannot be seen, since {cause}; {_VOUCH}"


def _shows_calls(agent: Agent, said: list[Turn]) -> bool:
    if recorded := [turn.shows_tool_calls for turn in said if turn.HasField("shows_tool_calls")]:
        return all(recorded)
    # A model, an import and the standard contract all give messages. The others may have given bare text.
    return not (agent.python or agent.HasField("extension") or agent.endpoint.response_path) or any(
        turn.tool_calls for turn in said
    )
