"""Finds an environment whose instances share their state, where one agent's work would pass for another's."""

import asyncio
import math
import uuid
from collections.abc import AsyncIterator, Sequence
from contextlib import asynccontextmanager, suppress
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import takewhile
from time import time_ns
from typing import TYPE_CHECKING, Any

from sparring.v1.conversation_pb2 import ConversationRef
from sparring.v1.suite_pb2 import Case, RunConfig
from sparring_domain.environments.difference import counts, differences
from sparring_domain.environments.errors import EnvironmentFailed
from sparring_domain.environments.opening import OpenEnvironment, open_environment
from sparring_domain.suite.state_rules import ignored_paths
from sparring_providers.user_code.child.state_changes import Change, value_at
from sparring_providers.user_code.child.state_paths import Ignore, path_text
from sparring_runtime.text import pack

if TYPE_CHECKING:
    from sparring_providers.models.client import ModelClient

Path = tuple[str | int, ...]

_MOST_TRIALS, _MOST_READINGS = 10, 5
_SHARED = (
    "the environment's instances share their state: {} is the same in a new instance as in one that changed "
    "it; give each a deep copy of its own, and keep nothing in a module, a class or a common file. "
    "If that value is the time, take it from context.now or list it in ignore"
)


@dataclass(slots=True)
class _Trials:
    """What one process has found out about one run."""

    lock: asyncio.Lock = field(default_factory=asyncio.Lock)
    count: int = 0
    # The keys at the top of the state under which a change has been tried.
    tried: set[Path] = field(default_factory=set)
    shared: str = ""
    instances: dict[OpenEnvironment, "Isolation"] = field(default_factory=dict)

    @property
    def may_try(self) -> bool:
        return not self.shared and self.count < _MOST_TRIALS


@lru_cache(maxsize=256)
def _trials(client: "ModelClient", run_id: str, attempt: int) -> _Trials:
    """A later attempt starts anew, since the environment may have been mended."""
    return _Trials()


class Isolation:
    """Opens a case's instances. The first change under each top-level key is looked for in a new instance.

    Its methods raise EnvironmentFailed once that has found the state to be shared.
    """

    def __init__(self, ref: ConversationRef, config: RunConfig, case: Case, client: "ModelClient") -> None:
        self._ref = ref
        self._config = config
        self._case = case
        self._client = client
        self._trials = _trials(client, ref.run_id, ref.attempt)

    @asynccontextmanager
    async def open(self) -> AsyncIterator[OpenEnvironment]:
        """What was read from it counts only once it has been left without an error."""
        # A set-up that resets a shared state would hide the others' changes, so those are tried first.
        await self.check_calls_before(0 if self._trials.count else math.inf)
        async with open_environment(self._ref, self._config, self._case, self._client) as environment:
            opened_ns, self._trials.instances[environment] = time_ns(), self
            try:
                yield environment
                await self._check(environment)
            except Exception:
                # What it changed is there for the others, however it ended.
                await self._check(environment)
                raise
            finally:
                del self._trials.instances[environment]
        # A later change is among its own, but an earlier one is in the state that it began with.
        await self.check_calls_before(opened_ns)

    async def check_calls_before(self, moment_ns: float) -> None:
        """Tries the changes of the run's open instances that had a call by then."""
        for environment, owner in list(self._trials.instances.items()):
            if environment.unchecked_since_ns < moment_ns:
                await owner._check(environment)
        if self._trials.shared:
            raise EnvironmentFailed(self._trials.shared)

    async def _check(self, environment: OpenEnvironment) -> None:
        trials = self._trials
        async with environment.between_calls:
            if environment.last_changes is None and trials.may_try:
                with suppress(EnvironmentFailed):
                    await environment.changes()
            async with trials.lock:
                if trials.may_try and (paths := self._untried(environment.last_changes or ())):
                    await self._try(environment, paths)
            environment.unchecked_since_ns = math.inf

    def _untried(self, changes: Sequence[Change]) -> list[Path]:
        """A list is taken whole, since its indexes move."""
        ignore = Ignore(ignored_paths(self._config, self._case.checks))
        paths = (
            tuple(takewhile(lambda key: isinstance(key, str), it.path))
            for it in changes
            if counts(it, ignore)
        )
        return [path for path in dict.fromkeys(paths) if path[:1] not in self._trials.tried]

    async def _try(self, environment: OpenEnvironment, paths: Sequence[Path]) -> None:
        trials = self._trials
        other = ConversationRef(run_id=self._ref.run_id, conversation_id=uuid.uuid4().hex)
        # An environment need not allow two instances at once.
        with suppress(EnvironmentFailed):
            async with open_environment(other, self._config, self._case, self._client) as fresh:
                if (path := await _path_in_common(fresh, environment, paths)) is not None:
                    trials.shared = _SHARED.format(pack(path_text(path)))
        trials.count += 1
        trials.tried.update(path[:1] for path in paths)


async def _path_in_common(
    fresh: OpenEnvironment, used: OpenEnvironment, paths: Sequence[Path]
) -> Path | None:
    """The two are alike whether the new one inherits the change, or its set-up undoes it."""
    shape: dict[Any, Any] = {}
    for path in paths:
        part = shape
        for key in path:
            part = part.setdefault(key, {})
    earlier = None
    # Read until they stand still, since a third instance may change a shared value between the two.
    for _ in range(_MOST_READINGS):
        parts = [(await it.changes_and_part(shape))[1] for it in (fresh, used)]
        for path in paths:
            if not differences(value_at(parts[0], path), value_at(parts[1], path), Ignore()):
                return path
        if parts == earlier:
            break
        earlier = parts
    return None
