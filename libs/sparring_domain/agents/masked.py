"""Wraps any agent, and replaces each secret in its replies with a placeholder."""

from collections.abc import Awaitable, Callable
from copy import copy
from dataclasses import dataclass
from functools import partial

from sparring.v1.conversation_pb2 import ConversationRef, Turn
from sparring.v1.suite_pb2 import Case
from sparring_domain.agents.moves import Agent, Call, Move, PreparedAgent, Say, Stop
from sparring_domain.agents.transcript import Round, Transcript
from sparring_providers.models.echoes import current_echoes, placeholder_for, with_keys
from sparring_providers.models.masking import Mask, json_numbers, replace_spans
from sparring_providers.models.secrets import Secrets
from sparring_providers.models.stopwatch import Stopwatch
from sparring_runtime.text import json_text

__all__ = ["MaskedPreparedAgent"]


@dataclass(frozen=True, slots=True)
class MaskedPreparedAgent:
    kind: PreparedAgent
    secrets: Secrets
    # Empty for a Python function. None for a model, whose provider is sent only placeholders.
    url: str | None

    def join(self, ref: ConversationRef, case: Case, transcript: Transcript) -> Agent:
        return _MaskedAgent(self.kind.join(ref, case, transcript), self)


@dataclass(frozen=True, slots=True)
class _MaskedAgent:
    agent: Agent
    kind: MaskedPreparedAgent

    def has_finished(self, current: Round) -> bool:
        return self.agent.has_finished(current)

    async def close(self) -> None:
        await self.agent.close()

    def next_move(self, transcript: Transcript) -> Move:
        move = self.agent.next_move(transcript)
        if isinstance(move, Call) and self.kind.secrets.mask:
            return Call(move.stage, partial(self._make, move.make))
        return move

    async def _make(
        self,
        make: Callable[[Transcript, Stopwatch], Awaitable[Say | Stop]],
        transcript: Transcript,
        stopwatch: Stopwatch,
    ) -> Say | Stop:
        said = await make(self._as_seen(transcript), stopwatch)
        mask = self.kind.secrets.mask
        for turn in said.turns if isinstance(said, Say) else ():
            if turn.tool_calls or turn.context or mask.is_in(turn.content) or mask.is_in(turn.thoughts):
                _change_texts(
                    turn, partial(mask.over_text, mark=placeholder_for), partial(_masked_json, mask=mask)
                )
        return said

    def _as_seen(self, transcript: Transcript) -> Transcript:
        """Restores the secrets that the agent itself said first, if its host may be sent them."""
        echoes, url = current_echoes.get(), self.kind.url
        if url is None or not (echoes and echoes.keys):
            return transcript
        first_said_by: dict[str, str] = {}
        for message in transcript.messages:
            for found in echoes.placeholders_in(json_text(message)):
                first_said_by.setdefault(echoes.keys[found[0]], message["role"])
        keys = (key for key, role in first_said_by.items() if role != "user")
        own = {key for key in keys if self.kind.secrets.may_send(key, url)}
        restored = partial(with_keys, may_see=own.__contains__)
        seen = copy(transcript)
        seen.messages, seen.turns = restored(transcript.messages), [copy(it) for it in transcript.turns]
        for turn in seen.turns:
            _change_texts(turn, restored, restored)
        return seen


def _change_texts(turn: Turn, change: Callable[[str], str], change_json: Callable[[str], str]) -> None:
    if turn.content:
        turn.content = change(turn.content)
    turn.thoughts = change(turn.thoughts)
    turn.context[:] = [change(passage) for passage in turn.context]
    for call in turn.tool_calls:
        call.arguments = change_json(call.arguments)
        if call.tool_result_json:
            call.tool_result_json = change_json(call.tool_result_json)


def _masked_json(text: str, mask: Mask) -> str:
    """A number stays one, for the tool that takes it. It is masked when it is recorded."""
    if not mask.is_in(text):
        return text
    numbers = [it for it in json_numbers(text) if mask.is_in(it[0])]
    found = (it for it in mask.matches(text) if not any(n.start() <= it.start() < n.end() for n in numbers))
    return replace_spans(text, ((*it.span(), placeholder_for(it[0])) for it in found))
