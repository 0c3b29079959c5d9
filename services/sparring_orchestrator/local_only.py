"""What a suite may do in its author's own process, and not on a server."""

from collections.abc import Iterable

from sparring.v1.suite_pb2 import Case, RunConfig
from sparring_domain import registry
from sparring_runtime.hosting.refusals import invalid


def refuse_local_features(config: RunConfig, *, calls_agent: bool) -> None:
    agents = (config.agent, *(contender.agent for contender in config.battle.contenders))
    for agent in agents if calls_agent else ():
        if not registry.runs_on_server(agent):
            name = registry.shown(registry.name_of(agent)[1])
            cause = f"a server runs no {name} agent; run the suite locally, or use an endpoint"
            raise invalid(f"agent.{agent.WhichOneof('kind')}", cause)


def refuse_local_checks(cases: Iterable[Case]) -> None:
    for case in cases:
        for check in case.checks:
            if not registry.runs_on_server(check):
                cause = f"a server runs no {registry.shown(check.type)} check; run the suite locally"
                raise invalid("cases", f'"{case.name}": {cause}')
