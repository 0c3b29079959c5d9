"""Whether a suite's models are retired, or soon will be."""

import os
from collections.abc import Iterator

from sparring.v1.suite_pb2 import RunConfig
from sparring_ops.doctor.finding import Finding, problem, warning
from sparring_providers.models.errors import CallFailed
from sparring_providers.models.providers import PROVIDERS, address_of, split_name
from sparring_providers.models.retirement import retirement_of
from sparring_providers.models.secrets import Secrets


def retired_models(config: RunConfig) -> Iterator[Finding]:
    secrets = Secrets(os.environ, local=True)
    models = (config.agent.model, config.user_simulator.model, config.judge.model, *config.judge.jury)
    for name, settings in {it.model: it for it in models}.items():
        try:
            provider, model = split_name(secrets.expand(name))
        except CallFailed:
            # The check of the suite's keys reports it.
            continue
        if retirement := retirement_of(provider, model):
            # Another address may go on serving something under that name.
            home = PROVIDERS[provider].home_url if provider in PROVIDERS else ""
            is_gone = retirement.is_past and address_of(settings, secrets).rstrip("/") == home
            yield (problem if is_gone else warning)(
                "models", f"{name} {retirement}", "choose a current model"
            )
