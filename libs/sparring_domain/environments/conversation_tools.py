"""Every tool call of a conversation passes through here: faults are applied, and the call is recorded."""

import asyncio
from collections.abc import Awaitable, Callable, Iterable, Sequence
from contextlib import AsyncExitStack
from dataclasses import replace
from time import monotonic
from typing import TYPE_CHECKING, Any

from sparring.v1.environment_pb2 import Fault, ObservedCall
from sparring_domain.environments.errors import EnvironmentFailed
from sparring_domain.environments.faults import FaultCounter, Firing
from sparring_domain.environments.instance import ToolResult
from sparring_runtime.text import json_text, pack, pack_json, unpack_json

if TYPE_CHECKING:
    from sparring_domain.environments.opening import OpenEnvironment

# A call, and what its caller was told.
Answered = tuple[ObservedCall, str]

_NOT_ITS_TURN = ToolResult.error("the agent's turn is over; call tools before replying")


class ConversationTools:
    """Found at `transcript.tools`. Text is packed, both ways."""

    def __init__(self, environment: "OpenEnvironment | None", faults: Sequence[Fault]) -> None:
        self.environment = environment
        self.faults = FaultCounter(faults)
        # In OpenAI's form.
        self.schemas: list[dict[str, Any]] = pack_json(environment.tools) if environment else []
        self.user_schemas: list[dict[str, Any]] = pack_json(environment.user_tools) if environment else []
        self.names = frozenset(it["function"]["name"] for it in self.schemas)
        # Closed when the conversation is left, before its last state is read.
        self.cleanup = AsyncExitStack()
        # It ends the conversation, also when the agent caught what it was told of it.
        self.failure: EnvironmentFailed | None = None
        # A call at another time would belong to no round.
        self.is_agents_turn = False
        # The agent has no way to call the environment, so whatever tools it has are its own.
        self.is_out_of_reach = False
        self._unrecorded: list[Answered] = []
        # The calls that the environment is working on, and since when.
        self._pending: dict[asyncio.Task[ToolResult], float] = {}

    async def call(self, name: str, arguments: dict[str, Any], *, by_user: bool = False) -> ToolResult:
        """What the caller is to be told. Calls may overlap. Raises EnvironmentFailed."""
        if not (by_user or self.is_agents_turn):
            return _NOT_ITS_TURN
        seen = ObservedCall(name=name, arguments_json=json_text(arguments), by_user=by_user)
        seen.is_shared = by_user and name in self.names
        firing = Firing() if by_user else self._count(seen)
        # A task of its own, so that an effect is recorded even if the caller stops waiting.
        task = asyncio.create_task(self._reach_environment(seen, arguments, firing))
        self._pending[task] = monotonic()
        task.add_done_callback(self._forget)
        result = await asyncio.shield(task)
        await asyncio.sleep(firing.delay_seconds)
        return result

    async def call_other(
        self, name: str, arguments: dict[str, Any], answer: Callable[[], Awaitable[str]]
    ) -> tuple[str, float]:
        """For a mock, a webhook or an MCP tool that has faults: its result, and the seconds still to wait."""
        seen = ObservedCall(name=name, arguments_json=json_text(arguments))
        firing = self._count(seen)
        told = await answer() if firing.reaches_tool else ""
        told = ToolResult.error(firing.error).content if firing.error else told
        self._unrecorded.append((seen, told))
        return told, firing.delay_seconds

    def count_earlier(self, calls: Iterable[ObservedCall]) -> None:
        for call in calls:
            if not call.by_user:
                self.faults.count(call.name)

    async def take_calls(self) -> list[Answered]:
        """Those since the last time, once all have been answered. Raises EnvironmentFailed."""
        if self._pending:
            await asyncio.wait(list(self._pending))
        if self.failure:
            raise self.failure
        calls, self._unrecorded = self._unrecorded, []
        return calls

    @property
    def longest_wait_seconds(self) -> float:
        return monotonic() - min(self._pending.values(), default=monotonic())

    async def close(self) -> None:
        await self.cleanup.aclose()
        if pending := list(self._pending):
            for task in pending:
                task.cancel()
            await asyncio.wait(pending)

    def _count(self, seen: ObservedCall) -> Firing:
        firing = self.faults.count(seen.name)
        seen.faults.extend(firing.places)
        return firing

    async def _reach_environment(
        self, seen: ObservedCall, arguments: dict[str, Any], firing: Firing
    ) -> ToolResult:
        assert self.environment
        told = ToolResult.error(firing.error)
        if firing.reaches_tool:
            result = await self.environment.call(seen.name, unpack_json(arguments), by_user=seen.by_user)
            seen.result, seen.is_error = pack(result.content), result.is_error
            told = told if firing.error else replace(result, content=seen.result)
        self._unrecorded.append((seen, told.content))
        return told

    def _forget(self, task: asyncio.Task[ToolResult]) -> None:
        del self._pending[task]
        if not task.cancelled() and isinstance(error := task.exception(), EnvironmentFailed):
            self.failure = self.failure or error
