"""Opens instances of a run's environment, and makes whatever goes wrong in one an error of the test."""

import asyncio
import json
import logging
import math
from collections.abc import AsyncIterator
from contextlib import AsyncExitStack, asynccontextmanager
from time import time_ns
from typing import TYPE_CHECKING, Any

from sparring.v1.conversation_pb2 import ConversationRef
from sparring.v1.environment_pb2 import EnvironmentOutcome
from sparring.v1.suite_pb2 import Case, RunConfig
from sparring_domain import registry
from sparring_domain.environments.changes import stored_changes
from sparring_domain.environments.context import EnvironmentContext
from sparring_domain.environments.environment import Environment
from sparring_domain.environments.errors import NO_SUCH_TOOL, EnvironmentFailed
from sparring_domain.environments.instance import EnvironmentInstance, ToolResult
from sparring_domain.extension import describe_error
from sparring_providers.models.errors import CallFailed
from sparring_providers.models.secrets import Secrets
from sparring_providers.user_code.child.state_changes import Change
from sparring_runtime.text import json_text, pack, unpack

if TYPE_CHECKING:
    from sparring_providers.models.client import ModelClient

logger = logging.getLogger("sparring.environments")

_CLOSING_SECONDS = 15
_SECONDS_AFTER_BROKEN_CALL = 5


def environment_of(config: RunConfig, secrets: Secrets) -> Environment:
    """Raises EnvironmentFailed when there is no such kind, or it may not run here."""
    kind, name = registry.name_of(config.environment)
    try:
        found: type[Environment] = registry.load(kind, name)
        if not (secrets.local or found.runs_on_server):
            remedy = "run the suite locally, or serve it over MCP or HTTP"
            raise ValueError(f"a server does not run {registry.shown(name)} environments; {remedy}")
        return found.of(config.environment)
    except ValueError as error:
        raise EnvironmentFailed(f"the environment cannot be used: {error}", is_setup=True) from None


@asynccontextmanager
async def open_environment(
    ref: ConversationRef, config: RunConfig, case: Case, client: "ModelClient"
) -> AsyncIterator["OpenEnvironment"]:
    """A fresh instance, with its initial state noted. Raises EnvironmentFailed."""
    secrets, stack = client.secrets, AsyncExitStack()
    try:
        kind = environment_of(config, secrets).with_secrets(secrets, "the environment")
    except CallFailed as error:
        raise EnvironmentFailed(error.message, is_setup=True) from None
    context = EnvironmentContext(ref, config, case, client)
    try:
        async with _guarded("set-up", context.limit_seconds, secrets):
            instance = await stack.enter_async_context(kind.open(context))
        async with _guarded("state()", context.limit_seconds, secrets):
            await instance.note_initial_state()
        yield OpenEnvironment(instance, secrets, context.limit_seconds)
    finally:
        # What happened in it stands, whatever happens here.
        try:
            async with asyncio.timeout(_CLOSING_SECONDS):
                await stack.aclose()
        except Exception as error:
            is_worded = isinstance(error, CallFailed)
            cause = secrets.scrub(str(error)) if is_worded else describe_error(error, secrets)
            logger.warning("the environment was not closed cleanly: %s", cause)


class OpenEnvironment:
    """An instance whose methods are timed, run one at a time, and raise only EnvironmentFailed."""

    def __init__(self, instance: EnvironmentInstance, secrets: Secrets, seconds: float) -> None:
        self.tools, self.user_tools = instance.tools, instance.user_tools
        self.tool_names = frozenset(it["function"]["name"] for it in self.tools)
        self.user_tool_names = frozenset(it["function"]["name"] for it in self.user_tools)
        self._instance = instance
        self._secrets = secrets
        self._seconds = seconds
        self._lock = asyncio.Lock()
        # Whoever holds it sees a state that no call of this instance changes.
        self.between_calls = asyncio.Lock()
        # When the first call began that `Isolation` has not looked into.
        self.unchecked_since_ns = math.inf
        # As last read. None after a call.
        self.last_changes: list[Change] | None = []

    async def call(self, name: str, arguments: dict[str, Any], *, by_user: bool = False) -> ToolResult:
        if name not in (self.user_tool_names if by_user else self.tool_names):
            return ToolResult.error(NO_SUCH_TOOL + name)
        async with self.between_calls:
            self.unchecked_since_ns, self.last_changes = min(self.unchecked_since_ns, time_ns()), None
            try:
                async with self._lock, _guarded(f"tool {name}", self._seconds, self._secrets):
                    return await self._instance.call(name, arguments, by_user=by_user)
            except BaseException:
                # The call may still hold the instance, and its conversation is over.
                self._seconds = _SECONDS_AFTER_BROKEN_CALL
                raise

    async def state(self) -> Any:
        async with self._lock, _guarded("state()", self._seconds, self._secrets):
            return await self._instance.state()

    async def changes(self) -> list[Change]:
        """Since it was opened."""
        return (await self.changes_and_part({}))[0]

    async def changes_and_part(self, shape: Any) -> tuple[list[Change], Any]:
        """Also the part of the state that `shape` names."""
        async with self._lock, _guarded("state()", self._seconds, self._secrets):
            self.last_changes, part = await self._instance.changes(shape)
        return self.last_changes, part

    async def outcome(self, case: Case) -> EnvironmentOutcome:
        shape = json.loads(unpack(case.expected_state_json) or "{}")
        changes, part = await self.changes_and_part(shape)
        part_json = pack(json_text(part)) if case.expected_state_json else ""
        return EnvironmentOutcome(changes=stored_changes(changes), named_part_json=part_json)


@asynccontextmanager
async def _guarded(what: str, seconds: float, secrets: Secrets) -> AsyncIterator[None]:
    try:
        async with asyncio.timeout(seconds) as deadline:
            yield
    except CallFailed as error:
        cause = pack(secrets.scrub(unpack(error.message)))
        raise EnvironmentFailed(
            f"the environment's {what} failed: {cause}", is_setup=error.is_setup
        ) from None
    except (Exception, SystemExit) as error:
        is_late = deadline.expired()
        cause = f"took longer than {seconds:g} s" if is_late else f"raised {describe_error(error, secrets)}"
        raise EnvironmentFailed(f"the environment's {what} {cause}") from None
