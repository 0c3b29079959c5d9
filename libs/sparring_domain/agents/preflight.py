"""Finds what would make every conversation fail, before any call is made."""

from collections.abc import Callable, Iterator
from functools import partial

from sparring.v1.suite_pb2 import ModelSettings, RunConfig
from sparring_domain import registry
from sparring_domain.agents.preparation import adapter_class
from sparring_domain.suite.secret_uses import run_uses
from sparring_providers.models.addresses import resolve_headers, resolve_url
from sparring_providers.models.errors import CallFailed
from sparring_providers.models.providers import route_of
from sparring_providers.models.secrets import Secrets

# Raises CallFailed or ValueError.
SetupCheck = Callable[[], object]


def setup_problems(config: RunConfig, secrets: Secrets) -> list[str]:
    """Each problem once. Uses no network. Clear the parts of `config` that the run will not call."""
    # One check for each name, so that all the unset ones are reported together.
    uses = run_uses(config, secrets, calls_agent=True) if secrets.local else ()
    checks: list[SetupCheck] = [partial(secrets.expand, f"${{{use.name}}}") for use in uses]
    for agent in (config.agent, *(it.agent for it in config.battle.contenders[1:])):
        if agent.WhichOneof("kind"):
            checks.append(partial(adapter_class, agent, local=secrets.local))
        if found := registry.class_of(agent):
            checks += found.setup_checks(agent, secrets)
    if config.user_simulator.HasField("model") and config.user_simulator.mode != "scripted":
        checks.append(partial(check_model, config.user_simulator.model, secrets))
    if config.judge.HasField("model"):
        checks += [partial(check_model, it, secrets) for it in (config.judge.model, *config.judge.jury)]
    problems = []
    for check in checks:
        try:
            check()
        except (CallFailed, ValueError) as problem:
            problems.append(str(problem))
    return list(dict.fromkeys(problems))


def address_checks(url: str, headers: dict[str, str], secrets: Secrets, owner: str) -> Iterator[SetupCheck]:
    yield partial(resolve_url, url, secrets, owner)
    yield partial(resolve_headers, headers, url, secrets, owner)


def check_model(settings: ModelSettings, secrets: Secrets) -> None:
    route = route_of(settings, secrets)
    if not route.direct:
        from sparring_providers.models.litellm_library import check_provider

        check_provider(route)
