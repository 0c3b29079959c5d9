"""On whose behalf a call is made. The gateway says so in metadata, which only services can send."""

from dataclasses import dataclass, field
from typing import Any

from sparring_runtime.events.event import DEFAULT_WORKSPACE

WORKSPACE_HEADER = "x-sparring-workspace"
ACTOR_HEADER = "x-sparring-actor"
_WITHHELD_HEADER = "x-sparring-withheld"
_SCENARIO_LIMIT_HEADER = "x-sparring-scenario-limit"
_RUN_KIND_HEADER = "x-sparring-run-kind"
_LOCAL = "local"


@dataclass(frozen=True)
class Caller:
    workspace: str = DEFAULT_WORKSPACE
    # "user:<id>" or "key:<id>"; "local" when the call did not come through the gateway.
    actor: str = _LOCAL
    # The features that the workspace's plan lacks. Known for calls that need an editor.
    withheld: tuple[str, ...] = field(default=(), compare=False)
    # How many scenarios the plan allows. Known for the same calls; None is no limit.
    scenario_limit: int | None = field(default=None, compare=False)
    # The kind of run for which the orchestrator reads a suite.
    run_kind: str = field(default="", compare=False)

    @property
    def is_external(self) -> bool:
        return self.actor != _LOCAL

    @property
    def confined_to(self) -> str | None:
        """None for a service, or a command on its own home, which speak for every workspace."""
        return self.workspace if self.is_external else None

    @property
    def metadata(self) -> tuple[tuple[str, str], ...]:
        """For a call that a service makes on this caller's behalf."""
        withheld = ((_WITHHELD_HEADER, feature) for feature in self.withheld)
        limit = () if self.scenario_limit is None else ((_SCENARIO_LIMIT_HEADER, str(self.scenario_limit)),)
        run_kind = ((_RUN_KIND_HEADER, self.run_kind),) if self.run_kind else ()
        return (WORKSPACE_HEADER, self.workspace), (ACTOR_HEADER, self.actor), *withheld, *limit, *run_kind


def caller_of(context: Any) -> Caller:
    metadata = dict(headers := context.invocation_metadata())
    return Caller(
        metadata.get(WORKSPACE_HEADER, DEFAULT_WORKSPACE),
        metadata.get(ACTOR_HEADER, _LOCAL),
        tuple(value for name, value in headers if name == _WITHHELD_HEADER),
        int(metadata[_SCENARIO_LIMIT_HEADER]) if _SCENARIO_LIMIT_HEADER in metadata else None,
        metadata.get(_RUN_KIND_HEADER, ""),
    )
