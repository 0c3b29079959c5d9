"""What a suite may do in its author's own process, and not on a server."""

from collections.abc import Iterable

from sparring.v1.suite_pb2 import Case, RunConfig
from sparring_runtime.hosting.refusals import invalid


def refuse_local_features(config: RunConfig, *, calls_agent: bool) -> None:
    agents = (config.agent, *(contender.agent for contender in config.battle.contenders))
    if calls_agent and any(agent.HasField("python") for agent in agents):
        raise invalid(
            "agent.python", "a server runs no Python agent; run the suite locally, or use an endpoint"
        )


def refuse_local_checks(cases: Iterable[Case]) -> None:
    for case in cases:
        if any(check.type == "python" for check in case.checks):
            raise invalid("cases", f'"{case.name}": a server runs no Python check; run the suite locally')
