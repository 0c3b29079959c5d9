"""Any agent, with a placeholder for each key in what it says, so that no other party reads one."""

from collections.abc import Awaitable, Callable
from copy import copy
from dataclasses import dataclass, replace
from functools import partial

from sparring.v1.conversation_pb2 import ConversationRef, Turn
from sparring.v1.suite_pb2 import Case
from sparring_agent.moves import Agent, AgentKind, Call, Move, Say, Stop
from sparring_agent.transcript import Round, Transcript
from sparring_models.echoes import current_echoes, placeholder_for, with_keys
from sparring_models.masking import Mask, json_numbers, replace_spans
from sparring_models.secrets import Secrets
from sparring_models.stopwatch import Stopwatch

__all__ = ["MaskedKind"]


@dataclass(frozen=True, slots=True)
class MaskedKind:
    kind: AgentKind
    secrets: Secrets
    # Then all of its rounds are its own words, which it gets back as it said them.
    runs_tools: bool

    def join(self, ref: ConversationRef, case: Case, transcript: Transcript) -> Agent:
        return _MaskedAgent(self.kind.join(ref, case, transcript), self)


@dataclass(frozen=True, slots=True)
class _MaskedAgent:
    agent: Agent
    kind: MaskedKind

    def has_finished(self, current: Round) -> bool:
        return self.agent.has_finished(current)

    def next_move(self, transcript: Transcript) -> Move:
        move = self.agent.next_move(transcript)
        if isinstance(move, Call) and self.kind.secrets.mask:
            return replace(move, make=partial(self._make, move.make))
        return move

    async def _make(
        self,
        make: Callable[[Transcript, Stopwatch], Awaitable[Say | Stop]],
        transcript: Transcript,
        stopwatch: Stopwatch,
    ) -> Say | Stop:
        said = await make(self._as_seen(transcript), stopwatch)
        for turn in said.turns if isinstance(said, Say) else ():
            _mask(turn, self.kind.secrets.mask)
        return said

    def _as_seen(self, transcript: Transcript) -> Transcript:
        echoes = current_echoes.get()
        if not (self.kind.runs_tools and echoes and echoes.keys):
            return transcript
        seen = copy(transcript)
        seen.messages = [it if it["role"] == "user" else with_keys(it) for it in transcript.messages]
        return seen


def _mask(turn: Turn, mask: Mask) -> None:
    if mask.is_in(turn.content):
        turn.content = mask.over_text(turn.content, placeholder_for)
    if mask.is_in(turn.thoughts):
        turn.thoughts = mask.over_text(turn.thoughts, placeholder_for)
    turn.context[:] = [mask.over_text(passage, placeholder_for) for passage in turn.context]
    for call in turn.tool_calls:
        call.arguments = _masked_json(call.arguments, mask)
        if call.HasField("tool_result_json"):
            call.tool_result_json = _masked_json(call.tool_result_json, mask)


def _masked_json(text: str, mask: Mask) -> str:
    """A number stays one, for the tool that takes it. It is masked when it is recorded."""
    if not mask.is_in(text):
        return text
    numbers = [it for it in json_numbers(text) if mask.is_in(it[0])]
    found = (it for it in mask.matches(text) if not any(n.start() <= it.start() < n.end() for n in numbers))
    return replace_spans(text, ((*it.span(), placeholder_for(it[0])) for it in found))
