"""Hands the keys that are written in a suite to a server, as secrets of the workspace."""

import os
from collections import defaultdict
from collections.abc import Mapping

import grpc
from google.protobuf import text_format

from sparring.v1.secret_service_pb2 import SetSecretRequest
from sparring.v1.secret_service_pb2_grpc import SecretServiceStub
from sparring.v1.suite_pb2 import RunConfig
from sparring_domain.suite.secret_uses import run_uses
from sparring_providers.models.hosts import host_of
from sparring_providers.models.secrets import Secrets
from sparring_runtime.text import pack


async def store_suite_keys(
    channel: grpc.aio.Channel,
    config: RunConfig,
    keys: Mapping[str, str],
    *,
    calls_agent: bool,
    prefix: str = "SUITE",
) -> RunConfig:
    """Stores those that the run will use, and gives a config that names them as they were stored.

    A name follows from the value and its hosts, so that one suite's key never replaces another's.
    """
    service, text = SecretServiceStub(channel), text_format.MessageToString(config)
    for name, hosts in _hosts_by_name(config, calls_agent).items():
        if name in keys:
            stem = f"{prefix}_{name.removeprefix('SPARRING_INLINE_')[:100]}"
            request = SetSecretRequest(name=stem, value=pack(keys[name]), hosts=hosts, name_by_value=True)
            text = text.replace(f"${{{name}}}", f"${{{(await service.SetSecret(request)).name}}}")
    return text_format.Parse(text, RunConfig())


def _hosts_by_name(config: RunConfig, calls_agent: bool) -> dict[str, set[str]]:
    """A model with no base_url gets its provider's host, and the one that a local run would use."""
    hosts = defaultdict(set)
    for secrets in (Secrets({}, local=True), Secrets(os.environ, local=True)):
        for use in run_uses(config, secrets, calls_agent=calls_agent):
            if place := host_of(use.url or ""):
                hosts[use.name].add(str(place))
    return hosts
