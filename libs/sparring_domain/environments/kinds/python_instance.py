"""Talks to an instance of a Python environment in the child process."""

import json
import uuid
from typing import Any

from sparring_domain.environments.context import EnvironmentContext, start_of
from sparring_domain.environments.instance import BuiltInInstance, ToolResult
from sparring_providers.models.errors import CallFailed
from sparring_providers.user_code.child.state_changes import ABSENT, Change
from sparring_providers.user_code.runner import current_runner
from sparring_runtime.text import pack, pack_json

# A longer one is sent only when the child asks, which it does once.
_LONGEST_STATE_SENT = 20_000
_CAUSES = {"lost": "its process ended while the conversation was under way", "overdue": "it took too long"}


class PythonInstance(BuiltInInstance):
    def __init__(self, target: str, interpreter: str, context: EnvironmentContext) -> None:
        self._runner = current_runner()
        self._target = target
        self._interpreter = interpreter
        self._context = context
        self._id = uuid.uuid4().hex
        self._has_failed = False

    async def start(self) -> None:
        state = self._context.initial_state_json
        key = f"{len(state)}/{hash(state)}" if len(state) > _LONGEST_STATE_SENT else ""
        given = start_of(self._context, {"initial_state_key": key} if key else {"initial_state": state})
        listed = await self._ask("open", context=given)
        self.tools, self.user_tools = listed["tools"], listed["user_tools"]

    async def close(self) -> None:
        outcome = await self._runner.close_session(
            self._target, self._interpreter, "environment", instance=self._id
        )
        if outcome.status != "returned" and not self._has_failed:
            raise CallFailed(outcome.value or _CAUSES[outcome.status])

    async def call(self, name: str, arguments: dict[str, Any], *, by_user: bool) -> ToolResult:
        result = await self._ask("call", name=pack(name), arguments=pack_json(arguments), by_user=by_user)
        if "error" in result:
            return ToolResult.error(result["error"])
        return ToolResult.of(result["text"]) if "text" in result else ToolResult(result["json"])

    async def state(self) -> Any:
        return await self._ask("state")

    async def note_initial_state(self) -> None:
        await self._ask("note")

    async def changes(self, shape: Any) -> tuple[list[Change], Any]:
        found = await self._ask("changes", shape=pack_json(shape))
        changes = [
            Change(tuple(it["path"]), it.get("before", ABSENT), it.get("after", ABSENT))
            for it in found["changes"]
        ]
        return changes, found["part"]

    async def _ask(self, action: str, **details: Any) -> Any:
        details |= {"action": action, "seconds": self._context.limit_seconds}
        request = {"op": "environment", "target": self._target, "instance": self._id, **details}
        outcome = await self._runner.request("environment", request, self._interpreter, self._initial_state)
        if outcome.status != "returned":
            self._has_failed = True
            raise CallFailed(outcome.value or _CAUSES[outcome.status], is_setup=outcome.status == "unusable")
        return json.loads(outcome.value)

    async def _initial_state(self, question: dict[str, Any]) -> str:
        return self._context.initial_state_json
