"""Answers the calls that a Python agent makes of an environment, or of tools that have faults."""

import asyncio
from typing import Any

from sparring.v1.conversation_pb2 import ToolCall
from sparring_domain.agents.toolbox import arguments_of
from sparring_domain.environments.addresses.conversation_addresses import ConversationAddresses
from sparring_domain.environments.conversation_tools import ConversationTools
from sparring_domain.environments.errors import EnvironmentFailed
from sparring_domain.environments.instance import ToolResult
from sparring_providers.user_code.questions import Answerer
from sparring_runtime.text import json_text


class PythonTools:
    def __init__(
        self, served: ConversationTools, mocks: Answerer | None, addresses: ConversationAddresses | None
    ) -> None:
        self._served = served
        self._mocks = mocks
        self._addresses = addresses
        # More keys of each request to the child.
        self.offer: dict[str, Any] = {"served": sorted(served.names | served.faults.tools)}
        if served.environment:
            self.offer["tools"] = served.schemas

    async def answer(self, question: dict[str, Any]) -> Any:
        if question["topic"] == "addresses":
            return await self._addresses.urls() if self._addresses else {}
        name, arguments = question["tool"], question["arguments"]
        if question["topic"] == "mock":
            return await self._for_a_framework(question)
        if isinstance(arguments, str) and (arguments := arguments_of(ToolCall(arguments=arguments))) is None:
            return ToolResult.error("the arguments are not a valid JSON object").value
        return (await self._served.call(name, arguments)).value

    async def _for_a_framework(self, question: dict[str, Any]) -> str | None:
        """JSON, or None when the agent's own tool is to run."""
        name, arguments, served = question["tool"], question["arguments"], self._served
        firing = served.faults.next_for(name)
        mocked = await self._mocks(question) if self._mocks and firing.reaches_tool else None
        if mocked is None and name in served.names:
            result = await served.call(name, arguments)
            return json_text(result.value)
        if name not in served.faults.tools:
            return mocked
        if mocked is None and firing.error and firing.reaches_tool:
            raise EnvironmentFailed(
                f"a fault with takes_effect cannot be put on {name}, which the agent runs by itself; "
                "give the tool a mock, or put it in an environment"
            )

        async def reach() -> str:
            return mocked or ""

        told, delay_seconds = await served.call_other(name, arguments, reach)
        await asyncio.sleep(delay_seconds)
        return told or None
