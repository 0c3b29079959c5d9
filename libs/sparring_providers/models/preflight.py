"""Finds what would make every conversation fail, before any call is made."""

from collections.abc import Callable, Iterator
from functools import partial

from sparring.v1.suite_pb2 import Agent, ModelSettings, RunConfig
from sparring_providers.models.addresses import resolve_headers, resolve_url
from sparring_providers.models.errors import CallFailed
from sparring_providers.models.providers import route_of
from sparring_providers.models.request_template import compile_template
from sparring_providers.models.response_path import ResponsePath
from sparring_providers.models.secrets import Secrets, names_in

__all__ = ["NO_PYTHON_ON_A_SERVER", "setup_problems"]

NO_PYTHON_ON_A_SERVER = (
    "a server does not run Python agents; run the suite locally, or serve it as an endpoint"
)
Check = Callable[[], object]


def setup_problems(config: RunConfig, secrets: Secrets) -> list[str]:
    """Each problem once. Uses no network. Clear the parts of `config` that the run will not call."""
    checks = list(_agent_checks(config.agent, secrets))
    for contender in config.battle.contenders[1:]:
        checks += _agent_checks(contender.agent, secrets)
    if config.user_simulator.HasField("model") and config.user_simulator.mode != "scripted":
        checks += _model_checks(config.user_simulator.model, secrets)
    if config.judge.HasField("model"):
        for juror in (config.judge.model, *config.judge.jury):
            checks += _model_checks(juror, secrets)
    problems = []
    for check in checks:
        try:
            check()
        except (CallFailed, ValueError) as problem:
            problems.append(str(problem))
    return list(dict.fromkeys(problems))


def _agent_checks(agent: Agent, secrets: Secrets) -> Iterator[Check]:
    kind = agent.WhichOneof("kind")
    if kind == "python":
        yield partial(_check_python, secrets)
    elif kind == "endpoint":
        endpoint = agent.endpoint
        yield from _address_checks(endpoint.url, dict(endpoint.headers), secrets, "the agent")
        yield partial(ResponsePath, endpoint.response_path)
        if endpoint.request_template_json:
            yield from _name_checks(secrets, endpoint.request_template_json)
            yield partial(compile_template, endpoint.request_template_json, secrets, endpoint.url)
    elif kind == "model":
        yield from _model_checks(agent.model, secrets)
        for tool in agent.tools:
            if tool.live:
                owner = f"the webhook of the tool {tool.name}"
                yield from _address_checks(tool.webhook.url, dict(tool.webhook.headers), secrets, owner)


def _address_checks(url: str, headers: dict[str, str], secrets: Secrets, owner: str) -> Iterator[Check]:
    yield from _name_checks(secrets, url, *sorted(headers.values()))
    yield partial(resolve_url, url, secrets, owner)
    yield partial(resolve_headers, headers, url, secrets, owner)


def _model_checks(settings: ModelSettings, secrets: Secrets) -> Iterator[Check]:
    yield from _name_checks(secrets, settings.model, settings.base_url, settings.api_key)
    yield partial(_check_model, settings, secrets)


def _name_checks(secrets: Secrets, *texts: str) -> Iterator[Check]:
    """One for each name, so that all the unset ones are reported together."""
    if not secrets.local:
        return iter(())
    return (partial(secrets.expand, f"${{{name}}}") for text in texts for name in names_in(text))


def _check_model(settings: ModelSettings, secrets: Secrets) -> None:
    route = route_of(settings, secrets)
    if not route.direct:
        from sparring_providers.models.litellm_library import check_provider

        check_provider(route)


def _check_python(secrets: Secrets) -> None:
    if not secrets.local:
        raise CallFailed(NO_PYTHON_ON_A_SERVER, is_setup=True)
