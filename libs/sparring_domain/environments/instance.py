"""One open environment, as its kind provides it. Text here is as the outside has it, and not packed."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Self

from sparring_domain.environments.difference import json_or_text
from sparring_providers.user_code.child.state_changes import Change, changes_between, named_part, snapshot
from sparring_runtime.text import json_text


@dataclass(frozen=True, slots=True)
class ToolResult:
    """`content` is what a model reads. A tool that gave anything but text has its JSON there."""

    content: str
    is_error: bool = False
    # It is known to be text, even if it reads as JSON.
    is_text: bool = False

    @classmethod
    def of(cls, value: Any) -> "ToolResult":
        return cls(value, is_text=True) if isinstance(value, str) else cls(json_text(value))

    @classmethod
    def error(cls, message: str) -> "ToolResult":
        return cls(json_text({"error": message}), is_error=True)

    @property
    def value(self) -> Any:
        """For an agent that is code."""
        return self.content if self.is_text else json_or_text(self.content)


def function_tool(name: str, description: str | None, parameters: dict[str, Any]) -> dict[str, Any]:
    """A tool in OpenAI's form."""
    function = {"name": name, "description": description or "", "parameters": parameters}
    return {"type": "function", "function": function}


class EnvironmentInstance:
    """Its methods are called one at a time. Whatever they raise is an error of the test."""

    # In OpenAI's form: {"type": "function", "function": {"name", "description", "parameters"}}.
    tools: Sequence[dict[str, Any]] = ()
    # Those of the simulated user.
    user_tools: Sequence[dict[str, Any]] = ()

    async def call(self, name: str, arguments: dict[str, Any], *, by_user: bool) -> ToolResult:
        """Only for a listed tool. A tool's own failure is a `ToolResult.error`, for the agent to handle."""
        raise NotImplementedError(f"{type(self).__name__} must define call()")

    async def state(self) -> Any:
        """As JSON values."""
        raise NotImplementedError(f"{type(self).__name__} must define state()")

    async def note_initial_state(self) -> None:
        """Called once, before any call."""
        self._initial_state = snapshot(await self.state())

    async def changes(self, shape: Any) -> tuple[list[Change], Any]:
        """Those since the initial state, and the part of the state that `shape` names.

        A kind overrides this and `note_initial_state` to avoid moving whole states.
        """
        state = snapshot(await self.state())
        return changes_between(self._initial_state, state), named_part(state, shape)


class BuiltInInstance(EnvironmentInstance):
    """Entering starts it. It is closed also after a start that failed, which may have got half way."""

    async def start(self) -> None:
        raise NotImplementedError

    async def close(self) -> None:
        raise NotImplementedError

    async def __aenter__(self) -> Self:
        try:
            await self.start()
        except BaseException:
            await self.close()
            raise
        return self

    async def __aexit__(self, *_: object) -> None:
        await self.close()
