"""Where a run's settings use secrets, and the URL that each is sent to."""

import json
from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

from sparring.v1.suite_pb2 import Agent, Endpoint, ModelSettings, RunConfig, Webhook
from sparring_providers.models.errors import CallFailed
from sparring_providers.models.providers import address_of
from sparring_providers.models.request_template import strings_of
from sparring_providers.models.secrets import Secrets, names_in

__all__ = ["Use", "conversation_uses", "judge_uses", "note_keys", "run_uses"]


class Use(NamedTuple):
    name: str
    # In RunConfig, such as "agent.endpoint.headers".
    field: str
    # None where the value would not be a credential, as in a model's name.
    url: str | None


def run_uses(config: RunConfig, secrets: Secrets, *, calls_agent: bool) -> list[Use]:
    """`secrets` gives the operator's provider addresses."""
    return [*(conversation_uses(config, secrets) if calls_agent else ()), *judge_uses(config, secrets)]


def note_keys(config: RunConfig, secrets: Secrets) -> None:
    """Has a local run mask each key of its settings from the start, and not only once it has been sent."""
    for use in run_uses(config, secrets, calls_agent=True):
        # What is not set cannot be echoed, and fails where it is needed.
        with suppress(CallFailed):
            if use.url is None and use.field.endswith(".model"):
                secrets.show(use.name)
            elif use.url and use.field.endswith("url"):
                secrets.expand_url(use.url)
            else:
                secrets.expand(f"${{{use.name}}}", use.url)


def conversation_uses(config: RunConfig, secrets: Secrets) -> Iterator[Use]:
    yield from _agent_uses(config.agent, "agent", secrets)
    for place, contender in enumerate(config.battle.contenders):
        yield from _agent_uses(contender.agent, f"battle.contenders[{place}].agent", secrets)
    if config.user_simulator.mode != "scripted":
        yield from _model_uses(config.user_simulator.model, "user_simulator.model", secrets)


def _agent_uses(agent: Agent, field: str, secrets: Secrets) -> Iterator[Use]:
    yield from _address_uses(agent.endpoint, f"{field}.endpoint")
    if names_in(template := agent.endpoint.request_template_json):
        # A template that is not JSON fails by itself, before any call.
        with suppress(ValueError):
            for text, is_credential in strings_of(json.loads(template)):
                url = agent.endpoint.url if is_credential else None
                yield from _uses(text, f"{field}.endpoint.request_template_json", url)
    if agent.HasField("model"):
        yield from _model_uses(agent.model, f"{field}.model", secrets)
        for index, tool in enumerate(agent.tools):
            if tool.live:
                yield from _address_uses(tool.webhook, f"{field}.tools[{index}].webhook")


def judge_uses(config: RunConfig, secrets: Secrets) -> Iterator[Use]:
    yield from _model_uses(config.judge.model, "judge.model", secrets)
    for seat, juror in enumerate(config.judge.jury):
        yield from _model_uses(juror, f"judge.jury[{seat}]", secrets)


def _model_uses(settings: ModelSettings, field: str, secrets: Secrets) -> Iterator[Use]:
    yield from _uses(settings.model, f"{field}.model", None)
    yield from _uses(settings.base_url, f"{field}.base_url", settings.base_url)
    yield from _uses(settings.api_key, f"{field}.api_key", address_of(settings, secrets))


def _address_uses(address: Endpoint | Webhook, field: str) -> Iterator[Use]:
    yield from _uses(address.url, f"{field}.url", address.url)
    for name in sorted(address.headers):
        yield from _uses(address.headers[name], f"{field}.headers", address.url)


def _uses(text: str, field: str, url: str | None) -> Iterator[Use]:
    return (Use(name, field, url) for name in names_in(text))
