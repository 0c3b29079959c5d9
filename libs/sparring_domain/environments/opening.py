"""Opens instances of a run's environment, and makes whatever goes wrong in one an error of the test."""

import asyncio
import json
import logging
import math
from collections.abc import AsyncIterator, Awaitable, Callable
from contextlib import AsyncExitStack, asynccontextmanager
from time import time_ns
from typing import TYPE_CHECKING, Any, TypeVar

from sparring.v1.conversation_pb2 import ConversationRef
from sparring.v1.environment_pb2 import EnvironmentOutcome
from sparring.v1.suite_pb2 import Case, RunConfig
from sparring_domain import registry
from sparring_domain.environments.changes import Change, stored_changes
from sparring_domain.environments.context import EnvironmentContext
from sparring_domain.environments.environment import Environment
from sparring_domain.environments.errors import NO_SUCH_TOOL, EnvironmentFailed
from sparring_domain.environments.instance import EnvironmentInstance, ToolResult
from sparring_domain.extension import describe_error
from sparring_providers.models.errors import CallFailed
from sparring_providers.models.secrets import Secrets
from sparring_runtime.text import json_text, pack, unpack

if TYPE_CHECKING:
    from sparring_providers.models.client import ModelClient

logger = logging.getLogger("sparring.environments")

T = TypeVar("T")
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


class PreparedEnvironment:
    """A run's environment, prepared once."""

    def __init__(self, config: RunConfig, client: "ModelClient") -> None:
        """Raises EnvironmentFailed."""
        self.config = config
        self.client = client
        try:
            self.kind = environment_of(config, client.secrets).with_secrets(client.secrets, "the environment")
        except CallFailed as error:
            raise EnvironmentFailed(error.message, is_setup=True) from None

    @asynccontextmanager
    async def open(self, ref: ConversationRef, case: Case) -> AsyncIterator["OpenEnvironment"]:
        """A fresh instance, with its initial state noted. Raises EnvironmentFailed."""
        context = EnvironmentContext(ref, self.config, case, self.client)
        opened, stack = OpenEnvironment(self.client.secrets, context.limit_seconds), AsyncExitStack()
        try:
            await opened.start(lambda: stack.enter_async_context(self.kind.open(context)))
            yield opened
        finally:
            # What happened in it stands, whatever happens here.
            try:
                async with asyncio.timeout(_CLOSING_SECONDS):
                    await stack.aclose()
            except Exception as error:
                secrets, is_worded = self.client.secrets, isinstance(error, CallFailed)
                cause = secrets.scrub(str(error)) if is_worded else describe_error(error, secrets)
                logger.warning("the environment was not closed cleanly: %s", cause)


class OpenEnvironment:
    """An instance whose methods are timed, run one at a time, and raise only EnvironmentFailed."""

    def __init__(self, secrets: Secrets, seconds: float) -> None:
        self._secrets = secrets
        self._seconds = seconds
        self._lock = asyncio.Lock()
        # Whoever holds it sees a state that no call of this instance changes.
        self.between_calls = asyncio.Lock()
        # When the first call began that `Isolation` has not looked into.
        self.unchecked_since_ns = math.inf
        # As last read. None after a call.
        self.last_changes: list[Change] | None = []

    async def start(self, enter: Callable[[], Awaitable[EnvironmentInstance]]) -> None:
        self._instance = await self._guarded("set-up", enter)
        await self._guarded("state()", self._instance.note_initial_state)
        self.tools, self.user_tools = self._instance.tools, self._instance.user_tools
        self.tool_names = frozenset(it["function"]["name"] for it in self.tools)
        self.user_tool_names = frozenset(it["function"]["name"] for it in self.user_tools)

    async def call(self, name: str, arguments: dict[str, Any], *, by_user: bool = False) -> ToolResult:
        if name not in (self.user_tool_names if by_user else self.tool_names):
            return ToolResult.error(NO_SUCH_TOOL + name)
        async with self.between_calls:
            self.unchecked_since_ns, self.last_changes = min(self.unchecked_since_ns, time_ns()), None
            try:
                return await self._guarded(
                    f"tool {name}", lambda: self._instance.call(name, arguments, by_user=by_user)
                )
            except BaseException:
                # The call may still hold the instance, and its conversation is over.
                self._seconds = _SECONDS_AFTER_BROKEN_CALL
                raise

    async def state(self) -> Any:
        return await self._guarded("state()", self._instance.state)

    async def changes(self) -> list[Change]:
        """Since it was opened."""
        return (await self.changes_and_part({}))[0]

    async def changes_and_part(self, shape: Any) -> tuple[list[Change], Any]:
        """Also the part of the state that `shape` names."""
        self.last_changes, part = await self._guarded("state()", lambda: self._instance.changes(shape))
        return self.last_changes, part

    async def outcome(self, case: Case) -> EnvironmentOutcome:
        shape = json.loads(unpack(case.expected_state_json) or "{}")
        changes, part = await self.changes_and_part(shape)
        part_json = pack(json_text(part)) if case.expected_state_json else ""
        return EnvironmentOutcome(changes=stored_changes(changes), named_part_json=part_json)

    async def _guarded(self, what: str, start: Callable[[], Awaitable[T]]) -> T:
        async with self._lock:
            deadline = asyncio.timeout(self._seconds)
            try:
                async with deadline:
                    return await start()
            except CallFailed as error:
                cause = pack(self._secrets.scrub(unpack(error.message)))
                raise EnvironmentFailed(
                    f"the environment's {what} failed: {cause}", is_setup=error.is_setup
                ) from None
            except (Exception, SystemExit) as error:
                if deadline.expired():
                    cause = f"took longer than {self._seconds:g} s"
                else:
                    cause = f"raised {describe_error(error, self._secrets)}"
                raise EnvironmentFailed(f"the environment's {what} {cause}") from None
