"""What a function gets for a parameter named `context`."""

from __future__ import annotations

import asyncio
from concurrent.futures import Future
from functools import cached_property
from typing import Any

from .timing import Call


class StateLost(BaseException):
    """Stops a function that reaches for what an earlier process kept."""


class Context:
    """It holds nothing of what the case expects."""

    def __init__(self, call: Call, state: dict[str, Any] | None, conversation_id: str = "") -> None:
        """`state` is None when the conversation began in another process."""
        given = call.request.get("context") or {}
        self.case: str = given.get("case", "")
        self.metadata: dict[str, Any] = given.get("metadata") or {}
        # The suite's, for an agent.
        self.system_prompt: str = given.get("system_prompt", "")
        # A check's own.
        self.args: dict[str, Any] = given.get("args") or {}
        # The latest call in the conversation, through which to ask Sparring.
        self.latest_call = call
        self._state = state
        self._addresses: dict[str, str] = {}
        self._id: str = conversation_id or given.get("conversation_id", "")

    @property
    def conversation_id(self) -> str:
        # An agent wants it to look up what it keeps elsewhere.
        if self.latest_call.request["op"] == "agent":
            self._whole_state()
        return self._id

    @property
    def state(self) -> dict[str, Any]:
        """Lasts for the conversation, and its checks see it."""
        return self._whole_state()

    @property
    def tools(self) -> list[dict[str, Any]]:
        """The environment's, in OpenAI's form."""
        return list(self.latest_call.request.get("tools", ()))

    @property
    def mcp_url(self) -> str | None:
        """Where this conversation's environment serves its tools over MCP."""
        return self._address("mcp_url")

    @property
    def tools_url(self) -> str | None:
        """Where it serves them over plain HTTP."""
        return self._address("tools_url")

    def _address(self, name: str) -> str | None:
        # Asked for, so that nothing listens for an agent that does not use them.
        if not self._addresses and "tools" in self.latest_call.request:
            self._addresses = self.latest_call.ask({"topic": "addresses"}).result()
        return self._addresses.get(name)

    def call(self, name: str, arguments: dict[str, Any] | str | None = None, /, **more: Any) -> Any:
        """What a tool of the environment gives, or {"error": ...}. `arguments` may be a model's JSON text."""
        return self._ask_tool(name, arguments, more).result()

    async def acall(self, name: str, arguments: dict[str, Any] | str | None = None, /, **more: Any) -> Any:
        """As `call`, without holding up other conversations on the event loop."""
        return await asyncio.wrap_future(self._ask_tool(name, arguments, more))

    def _ask_tool(
        self, name: str, arguments: dict[str, Any] | str | None, more: dict[str, Any]
    ) -> Future[Any]:
        if "tools" not in self.latest_call.request:
            raise RuntimeError("only an agent calls tools, and only in a suite that has an environment")
        given = arguments if isinstance(arguments, str) else {**(arguments or {}), **more}
        return self.latest_call.ask({"topic": "tool", "tool": name, "arguments": given})

    @property
    def initial_state(self) -> Any:
        """For a check: the environment's state before the conversation."""
        return self._environment_states[0]

    @property
    def final_state(self) -> Any:
        """For a check: the environment's state after it."""
        return self._environment_states[1]

    @cached_property
    def _environment_states(self) -> Any:
        if self.latest_call.request["op"] != "check":
            raise AttributeError("only a check may read the environment's states")
        return self.latest_call.ask({"topic": "states"}).result()

    def _whole_state(self) -> dict[str, Any]:
        if self._state is None:
            # Also for a function that catches everything.
            self.latest_call.has_lost_state = True
            raise StateLost
        return self._state
