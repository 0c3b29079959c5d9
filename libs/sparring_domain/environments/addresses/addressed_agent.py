"""Wraps an agent that runs its own tools, and gives it addresses that take calls while it has the turn."""

import asyncio
import contextvars
from collections.abc import Awaitable, Callable
from functools import partial
from typing import Any

from sparring_domain.agents.moves import Agent, Call, Move, Say, Stop
from sparring_domain.agents.transcript import Round, Transcript
from sparring_domain.environments.addresses import protocols
from sparring_domain.environments.addresses.directory import AddressDirectory
from sparring_domain.environments.addresses.protocols import CallRefused
from sparring_domain.environments.addresses.web import NO_CONVERSATION, Request, Response
from sparring_domain.environments.conversation_tools import ConversationTools
from sparring_domain.environments.errors import EnvironmentFailed
from sparring_domain.environments.instance import ToolResult
from sparring_providers.models.echoes import placeholder_for
from sparring_providers.models.errors import CallFailed
from sparring_providers.models.stopwatch import Stopwatch
from sparring_runtime.events.cancelling import cancel_all

_MOST_CALLS_IN_A_ROUND = 1000
_NOT_ITS_TURN = "it is not the agent's turn; call tools after a message has come, and before answering it"
_CALLED_OUT_OF_TURN = (
    "the agent called a tool after it had answered; the call was refused, and changed nothing"
)


class AddressedAgent:
    def __init__(
        self, agent: Agent, transcript: Transcript, tools: ConversationTools, directory: AddressDirectory
    ) -> None:
        self.schemas = tools.schemas
        self._agent = agent
        self._transcript = transcript
        self._tools = tools
        self._directory = directory
        self._token = directory.add(self._answer)
        # From here on it is masked as a key is, wherever the agent repeats it.
        placeholder_for(self._token)
        self._url = ""
        self._context = contextvars.copy_context()
        self._has_the_turn = False
        self._calls_left = 0
        self._requests: set[asyncio.Task[Response]] = set()
        tools.cleanup.push_async_callback(self._revoke)

    def has_finished(self, current: Round) -> bool:
        return self._agent.has_finished(current)

    def next_move(self, transcript: Transcript) -> Move:
        move = self._agent.next_move(transcript)
        return Call(move.stage, partial(self._play_round, move.make)) if isinstance(move, Call) else move

    async def close(self) -> None:
        try:
            # First, so that it can say goodbye to its MCP server.
            await self._agent.close()
        finally:
            await self._revoke()

    async def call(self, name: str, arguments: dict[str, Any]) -> ToolResult:
        if not self._has_the_turn:
            self._transcript.warn(_CALLED_OUT_OF_TURN)
            raise CallRefused(409, _NOT_ITS_TURN)
        if not self._calls_left:
            raise CallRefused(403, f"one round may make at most {_MOST_CALLS_IN_A_ROUND:,} calls")
        self._calls_left -= 1
        try:
            return await self._tools.call(name, arguments)
        except EnvironmentFailed:
            raise CallRefused(500, "the environment failed, which ends the conversation") from None

    async def _play_round(
        self,
        make: Callable[[Transcript, Stopwatch], Awaitable[Say | Stop]],
        transcript: Transcript,
        stopwatch: Stopwatch,
    ) -> Say | Stop:
        try:
            self._url = self._url or await self._directory.url_of(self._token)
        except CallFailed as error:
            raise EnvironmentFailed(error.message, is_setup=error.is_setup) from None
        transcript.addresses = {"mcp_url": f"{self._url}/mcp", "tools_url": f"{self._url}/tools"}
        self._has_the_turn, self._calls_left = True, _MOST_CALLS_IN_A_ROUND
        try:
            said = await make(transcript, stopwatch)
        finally:
            self._has_the_turn = False
        # A call that the agent did not wait for still belongs to this round.
        if self._tools.environment:
            await self._tools.environment.until_idle()
        return said

    async def _answer(self, request: Request) -> Response:
        """In a task of its own, so that a caller who hangs up does not stop a tool halfway."""
        task = asyncio.create_task(protocols.answer(request, self), context=self._context.copy())
        self._requests.add(task)
        task.add_done_callback(self._requests.discard)
        await asyncio.wait([task])
        return NO_CONVERSATION if task.cancelled() else task.result()

    async def _revoke(self) -> None:
        self._directory.remove(self._token)
        await cancel_all(self._requests)
