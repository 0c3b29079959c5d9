"""Plays an agent that is a model: it is called, its tools are answered, and it is called again."""

from collections import deque
from collections.abc import Iterable, Iterator, Sequence

from sparring.v1 import suite_pb2
from sparring.v1.conversation_pb2 import ConversationRef, ToolCall, Turn
from sparring_domain.agents.model import CUT_OFF
from sparring_domain.agents.moves import Call, Move, Say
from sparring_domain.agents.toolbox import SuiteTools, Toolbox, arguments_of
from sparring_domain.agents.transcript import Round, Transcript
from sparring_domain.environments.faults import was_stopped
from sparring_domain.statuses import Stage
from sparring_providers.models.client import ModelClient
from sparring_providers.models.errors import CallFailed
from sparring_providers.models.stopwatch import Stopwatch
from sparring_providers.models.usage import add_usage

_MOST_CALLS_A_ROUND = 16


class ToolLoop:
    """Model, tools, model and so on, until the model only speaks or ends the conversation."""

    def __init__(
        self,
        settings: suite_pb2.Agent,
        client: ModelClient,
        own_tools: SuiteTools,
        ref: ConversationRef,
        case: suite_pb2.Case,
        transcript: Transcript,
    ) -> None:
        self._model = settings.model
        self._client = client
        self._toolbox = Toolbox(settings, client, own_tools, ref, case)
        for call in _calls_that_met_mocks(transcript.turns, case):
            if (arguments := arguments_of(call)) is not None:
                self._toolbox.mocks.take(call.name, arguments)
        text = "\n\n".join(filter(None, (settings.system_prompt, case.agent_setup.system_prompt)))
        self._prompt = [{"role": "system", "content": text}] if text else []

    async def close(self) -> None:
        if self._toolbox.mcp:
            await self._toolbox.mcp.close()

    def has_finished(self, current: Round) -> bool:
        if not current.is_in_tool_use:
            return True
        return current.calls_any(self._toolbox.own.terminating) and not _split_calls(current.turns)[1]

    def next_move(self, transcript: Transcript) -> Move:
        if current := transcript.current_round:
            if unanswered := _split_calls(current.turns)[1]:
                return self._toolbox.answer(unanswered[0], transcript.tools)
            if sum(turn.role == "assistant" for turn in current.turns) >= _MOST_CALLS_A_ROUND:
                raise CallFailed(
                    f"the agent still called tools after {_MOST_CALLS_A_ROUND} model calls, a round's limit"
                )
        return Call(Stage.AGENT, self._think)

    async def _think(self, transcript: Transcript, stopwatch: Stopwatch) -> Say:
        prompt, tools = self._prompt, await self._toolbox.schemas(transcript, stopwatch)
        messages = [*prompt, *transcript.messages] or [
            {"role": "system", "content": "Open the conversation."}
        ]
        states = {
            place: turn.provider_state
            for place, turn in enumerate(transcript.turns, len(prompt))
            if turn.HasField("provider_state")
        }
        completion = await self._client.complete(self._model, messages, stopwatch, tools=tools, states=states)
        transcript.warn(*completion.warnings)
        was_cut_off = completion.finish_reason == "length"
        is_silent = completion.content is None and completion.finish_reason != "tool_calls"
        if is_silent and not completion.tool_calls and messages[-1]["role"] == "tool":
            # Claude often has nothing to add to a tool's result.
            completion.content = ""
        if not completion.tool_calls and (
            completion.content is None or (was_cut_off and not completion.content)
        ):
            add_usage(transcript.agent_usage, completion.usage)
            why = "; raise its max_tokens" if was_cut_off else ""
            raise CallFailed(f"the agent's model gave neither text nor a tool call{why}")
        if was_cut_off:
            transcript.warn(CUT_OFF)
        for place, call in enumerate(completion.tool_calls):
            call.id = call.id or f"call_{len(transcript.turns)}_{place}"
        turn = Turn(
            role="assistant",
            content=completion.content,
            tool_calls=completion.tool_calls or None,
            latency_ms=completion.latency_ms,
            thoughts=completion.thoughts,
            provider_state=completion.provider_state,
            is_refusal=completion.is_refusal,
            is_cut_off=was_cut_off,
            shows_tool_calls=True,
        )
        turn.usage.CopyFrom(completion.usage)
        return Say([turn])


def _calls_that_met_mocks(turns: Sequence[Turn], case: suite_pb2.Case) -> Iterator[ToolCall]:
    """The answered ones, but for those that a fault stopped first."""
    results = (turn for turn in turns if turn.role == "tool")
    for call, result in zip(_split_calls(turns)[0], results, strict=False):
        if not any(was_stopped(it, case.faults) for it in result.observed_calls):
            yield call


def _split_calls(turns: Iterable[Turn]) -> tuple[list[ToolCall], deque[ToolCall]]:
    """The answered calls and the rest. Paired by order, since models reuse ids."""
    answered = []
    waiting: deque[ToolCall] = deque()
    for turn in turns:
        waiting += turn.tool_calls
        if turn.role == "tool" and waiting:
            answered.append(waiting.popleft())
    return answered, waiting
