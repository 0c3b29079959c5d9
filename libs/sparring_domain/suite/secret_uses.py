"""Where a run's settings use secrets, and the URL that each is sent to."""

import json
from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import NamedTuple

from sparring.v1.options_pb2 import CREDENTIAL_BODY, CREDENTIAL_KEY, CREDENTIAL_SHOWN, CREDENTIAL_URL
from sparring.v1.suite_pb2 import Agent, Case, RunConfig
from sparring_domain.kinds import kind_of_case
from sparring_domain.suite.bad_input import quoted
from sparring_domain.suite.credentials import Slot, credential_slots
from sparring_providers.models.errors import CallFailed
from sparring_providers.models.request_template import strings_of
from sparring_providers.models.secrets import Secrets, names_in


class Use(NamedTuple):
    name: str
    # In RunConfig, such as "agent.endpoint.headers".
    field: str
    # None where the value would not be a credential, as in a model's name.
    url: str | None
    # The field's `(credential)` mark.
    kind: int = CREDENTIAL_KEY


def run_uses(config: RunConfig, secrets: Secrets, *, calls_agent: bool) -> list[Use]:
    """`secrets` gives the operator's provider addresses."""
    return [*(conversation_uses(config, secrets) if calls_agent else ()), *judge_uses(config, secrets)]


def note_keys(config: RunConfig, secrets: Secrets) -> None:
    """Registers each key of a local run for masking, so that it is masked even before it is first sent."""
    for use in run_uses(config, secrets, calls_agent=True):
        # What is not set cannot be echoed, and fails where it is needed.
        with suppress(CallFailed):
            if use.kind == CREDENTIAL_SHOWN:
                secrets.show(use.name)
            elif use.url and use.kind == CREDENTIAL_URL:
                secrets.expand_url(use.url)
            else:
                secrets.expand(f"${{{use.name}}}", use.url)


def conversation_uses(config: RunConfig, secrets: Secrets) -> Iterator[Use]:
    yield from _uses(_agent_slots(config.agent, "agent"), secrets)
    for index, contender in enumerate(config.battle.contenders):
        yield from _uses(_agent_slots(contender.agent, f"battle.contenders[{index}].agent"), secrets)
    yield from _uses(credential_slots(config.environment, "environment"), secrets)
    if config.user_simulator.mode != "scripted":
        yield from _uses(credential_slots(config.user_simulator, "user_simulator"), secrets)


def judge_uses(config: RunConfig, secrets: Secrets) -> Iterator[Use]:
    return _uses(credential_slots(config.judge, "judge"), secrets)


def check_uses(case: Case, secrets: Secrets) -> Iterator[Use]:
    """The secrets that the options of a case's installed checks name."""
    for check in (*case.checks, *kind_of_case(case).inner_checks(case)):
        if check.options_json:
            yield from _uses(credential_slots(check, f"case {quoted(case.name)}, {check.type}"), secrets)


def _agent_slots(agent: Agent, path: str) -> Iterator[Slot]:
    """Without the webhooks that are never called: only a model's live tools are."""
    live = [tool.live and agent.HasField("model") for tool in agent.tools]
    unused = tuple(f"{path}.tools[{index}]" for index, is_live in enumerate(live) if not is_live)
    return (slot for slot in credential_slots(agent, path) if not slot.path.startswith(unused))


def _uses(slots: Iterable[Slot], secrets: Secrets) -> Iterator[Use]:
    for slot in slots:
        if not names_in(slot.value):
            continue
        texts = [(slot.value, slot.kind != CREDENTIAL_SHOWN)]
        if slot.kind == CREDENTIAL_BODY:
            try:
                texts = list(strings_of(json.loads(slot.value)))
            except ValueError:
                continue  # A template that is not JSON fails by itself, before any call.
        url = slot.url if slot.kind == CREDENTIAL_URL else slot.destination(secrets)
        for text, is_credential in texts:
            for name in names_in(text):
                yield Use(name, f"{slot.path}.{slot.field}", url if is_credential else None, slot.kind)
                if is_credential and slot.outer_url:
                    yield Use(name, f"{slot.path}.{slot.field}", slot.outer_url, slot.kind)
