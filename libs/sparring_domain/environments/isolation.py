"""Finds an environment whose instances share their state, where one agent's work would pass for another's."""

import asyncio
import uuid
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import takewhile
from typing import TYPE_CHECKING

from sparring.v1.conversation_pb2 import ConversationRef
from sparring.v1.environment_pb2 import EnvironmentOutcome
from sparring.v1.suite_pb2 import Case
from sparring_domain.environments.changes import read_changes
from sparring_domain.environments.difference import differences
from sparring_domain.environments.errors import EnvironmentFailed
from sparring_domain.environments.opening import OpenEnvironment, PreparedEnvironment
from sparring_domain.suite.state_rules import ignored_paths
from sparring_providers.user_code.child.state_changes import value_at
from sparring_providers.user_code.child.state_paths import Ignore, path_text
from sparring_runtime.text import pack

if TYPE_CHECKING:
    from sparring_providers.models.client import ModelClient

Path = tuple[str | int, ...]

_MOST_TRIALS = 10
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


@lru_cache(maxsize=256)
def _trials(client: "ModelClient", run_id: str, attempt: int) -> _Trials:
    """A later attempt starts anew, since the environment may have been mended."""
    return _Trials()


class Isolation:
    """The first change under each key at the top of the state is looked for in a new instance."""

    def __init__(self, prepared: PreparedEnvironment, ref: ConversationRef, case: Case) -> None:
        self._prepared = prepared
        self._run_id = ref.run_id
        self._case = case
        self._ignore = Ignore(ignored_paths(prepared.config, case.checks))
        self._trials = _trials(prepared.client, ref.run_id, ref.attempt)

    def refuse_if_shared(self) -> None:
        if self._trials.shared:
            raise EnvironmentFailed(self._trials.shared)

    async def outcome(self, environment: OpenEnvironment) -> EnvironmentOutcome:
        """How the instance was left. Raises EnvironmentFailed if that may be another conversation's doing."""
        outcome, trials = await environment.outcome(self._case), self._trials
        async with trials.lock:
            if not trials.shared and trials.count < _MOST_TRIALS and (paths := self._untried(outcome)):
                # An environment need not allow two instances at once.
                with suppress(EnvironmentFailed):
                    trials.shared = await self._try(environment, paths)
                trials.count += 1
                trials.tried.update(path[:1] for path in paths)
        self.refuse_if_shared()
        return outcome

    def _untried(self, outcome: EnvironmentOutcome) -> list[Path]:
        """A list is taken whole, since its indexes move."""
        paths = (
            tuple(takewhile(lambda key: isinstance(key, str), it.path))
            for it in read_changes(outcome.changes)
            if differences(it.before, it.after, self._ignore.at(*it.path))
        )
        return [path for path in dict.fromkeys(paths) if path[:1] not in self._trials.tried]

    async def _try(self, environment: OpenEnvironment, paths: Sequence[Path]) -> str:
        """The two are alike whether the new one inherits the change, or its set-up undoes it."""
        other = ConversationRef(run_id=self._run_id, conversation_id=uuid.uuid4().hex)
        async with self._prepared.open(other, self._case) as fresh:
            new, used = await asyncio.gather(fresh.state(), environment.state())
        for path in paths:
            if not differences(value_at(new, path), value_at(used, path), Ignore()):
                return _SHARED.format(pack(path_text(path)))
        return ""
