"""Gives each job a model client that holds its own workspace's secrets, and no other's."""

from collections import OrderedDict
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Generic, TypeVar

from sparring.v1.suite_pb2 import RunConfig
from sparring_domain.jobs.model_access import host_secrets, model_client
from sparring_domain.jobs.run_secrets import RunSecrets, resource_outage
from sparring_domain.suite.secret_uses import Use
from sparring_providers.models.client import ModelClient
from sparring_providers.models.secrets import Secrets, Stored
from sparring_runtime.hosting.host import Host

T = TypeVar("T")
Uses = Callable[[RunConfig, Secrets], Iterable[Use]]
_RUNS_REMEMBERED = 256


async def client_with_secrets(host: Host, workspace: str, uses: Iterable[Use]) -> ModelClient:
    """For one job or call on a server. Raises CannotFetch."""
    if not (names := {use.name for use in uses}):
        return model_client(host)
    stored = await RunSecrets(host.channel("resource"), resource_outage(), workspace, names).current()
    return _with_stored(host, stored)


def _with_stored(host: Host, stored: dict[str, Stored]) -> ModelClient:
    return model_client(host).with_secrets(host_secrets(host).of_workspace(stored))


@dataclass
class _RunEntry(Generic[T]):
    secrets: RunSecrets | None
    made: T
    made_with: dict[str, Stored] | None = None


class RunClients(Generic[T]):
    """`make` builds what does a job. All that it caches goes with it when a run's secrets change."""

    def __init__(self, host: Host, uses: Uses, make: Callable[[ModelClient], T]) -> None:
        self._host = host
        self._uses = uses
        self._make = make
        self._outage = resource_outage()
        self._runs: OrderedDict[str, _RunEntry[T]] = OrderedDict()
        # For a local run, and for runs that name no secret.
        self.plain = make(model_client(host))

    async def for_run(self, workspace: str, run_id: str, config: RunConfig) -> T:
        """Raises CannotFetch."""
        entry = self._runs.get(run_id) or self._add(workspace, run_id, config)
        if entry.secrets and (stored := await entry.secrets.current()) != entry.made_with:
            entry.made, entry.made_with = self._make(_with_stored(self._host, stored)), stored
        return entry.made

    def _add(self, workspace: str, run_id: str, config: RunConfig) -> _RunEntry[T]:
        names = {use.name for use in self._uses(config, host_secrets(self._host))}
        secrets = (
            RunSecrets(self._host.channel("resource"), self._outage, workspace, names) if names else None
        )
        self._runs[run_id] = entry = _RunEntry(secrets, self.plain)
        if len(self._runs) > _RUNS_REMEMBERED:
            self._runs.popitem(last=False)
        return entry
