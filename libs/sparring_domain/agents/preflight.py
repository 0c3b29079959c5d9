"""Finds what would make every conversation fail, before any call is made."""

from collections.abc import Callable, Iterator
from functools import partial

from sparring.v1.suite_pb2 import Agent, ModelSettings, RunConfig
from sparring_domain import registry
from sparring_domain.agents.kinds import adapter_class
from sparring_providers.models.addresses import resolve_headers, resolve_url
from sparring_providers.models.errors import CallFailed
from sparring_providers.models.providers import route_of
from sparring_providers.models.secrets import Secrets, names_in

__all__ = ["SetupCheck", "address_checks", "model_checks", "name_checks", "setup_problems"]

# Raises CallFailed or ValueError.
SetupCheck = Callable[[], object]


def setup_problems(config: RunConfig, secrets: Secrets) -> list[str]:
    """Each problem once. Uses no network. Clear the parts of `config` that the run will not call."""
    checks = list(_agent_checks(config.agent, secrets))
    for contender in config.battle.contenders[1:]:
        checks += _agent_checks(contender.agent, secrets)
    if config.user_simulator.HasField("model") and config.user_simulator.mode != "scripted":
        checks += model_checks(config.user_simulator.model, secrets)
    if config.user_simulator.options_json and (user := registry.class_of(config.user_simulator)):
        options = partial(user.from_stored, config.user_simulator.options_json)
        checks.append(lambda: options().with_secrets(secrets, "the simulated user"))
    if config.judge.HasField("model"):
        for juror in (config.judge.model, *config.judge.jury):
            checks += model_checks(juror, secrets)
    problems = []
    for check in checks:
        try:
            check()
        except (CallFailed, ValueError) as problem:
            problems.append(str(problem))
    return list(dict.fromkeys(problems))


def _agent_checks(agent: Agent, secrets: Secrets) -> Iterator[SetupCheck]:
    if agent.WhichOneof("kind"):
        yield partial(adapter_class, agent, local=secrets.local)
        if found := registry.class_of(agent):
            yield from found.setup_checks(agent, secrets)


def address_checks(url: str, headers: dict[str, str], secrets: Secrets, owner: str) -> Iterator[SetupCheck]:
    yield from name_checks(secrets, url, *sorted(headers.values()))
    yield partial(resolve_url, url, secrets, owner)
    yield partial(resolve_headers, headers, url, secrets, owner)


def model_checks(settings: ModelSettings, secrets: Secrets) -> Iterator[SetupCheck]:
    yield from name_checks(secrets, settings.model, settings.base_url, settings.api_key)
    yield partial(_check_model, settings, secrets)


def name_checks(secrets: Secrets, *texts: str) -> Iterator[SetupCheck]:
    """One for each name, so that all the unset ones are reported together."""
    if not secrets.local:
        return iter(())
    return (partial(secrets.expand, f"${{{name}}}") for text in texts for name in names_in(text))


def _check_model(settings: ModelSettings, secrets: Secrets) -> None:
    route = route_of(settings, secrets)
    if not route.direct:
        from sparring_providers.models.litellm_library import check_provider

        check_provider(route)
