"""The one door through which a conversation's tool calls pass: faults are applied, and calls recorded."""

import asyncio
from collections.abc import Awaitable, Callable, Sequence
from contextlib import AsyncExitStack
from typing import TYPE_CHECKING, Any

from sparring.v1.environment_pb2 import Fault, ObservedCall
from sparring_domain.environments.errors import EnvironmentFailed
from sparring_domain.environments.faults import FaultCounter
from sparring_domain.environments.instance import ToolResult
from sparring_runtime.text import json_text, pack, pack_json, unpack_json

if TYPE_CHECKING:
    from sparring_domain.environments.opening import OpenEnvironment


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
        self._unrecorded: list[ObservedCall] = []

    async def call(self, name: str, arguments: dict[str, Any], *, by_user: bool = False) -> ToolResult:
        """What the caller is to be told. Calls may overlap. Raises EnvironmentFailed."""
        seen = ObservedCall(name=name, arguments_json=json_text(arguments), by_user=by_user)

        async def reach() -> ToolResult:
            assert self.environment
            try:
                result = await self.environment.call(name, unpack_json(arguments), by_user=by_user)
            except EnvironmentFailed as error:
                self.failure = self.failure or error
                raise
            seen.result, seen.is_error = pack(result.content), result.is_error
            return ToolResult(seen.result, seen.is_error)

        return await self.through_faults(seen, reach)

    async def through_faults(
        self, seen: ObservedCall, reach: Callable[[], Awaitable[ToolResult]]
    ) -> ToolResult:
        firing = self.faults.count(seen.name)
        seen.faults.extend(firing.places)
        result = await reach() if firing.reaches_tool else None
        self._unrecorded.append(seen)
        await asyncio.sleep(firing.delay_seconds)
        return ToolResult.error(firing.error) if firing.error or result is None else result

    def take_calls(self) -> list[ObservedCall]:
        """Those since the last time."""
        calls, self._unrecorded = self._unrecorded, []
        return calls
