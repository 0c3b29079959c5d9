"""Wires up the resource service."""

import logging
import os
from functools import cache, partial
from pathlib import Path
from pkgutil import resolve_name
from typing import Any

from sparring_resource.api.suites import SuiteService
from sparring_resource.parts import Parts
from sparring_resource.secrets.settings import KEYS_SETTING
from sparring_runtime.hosting.caller import Caller
from sparring_runtime.hosting.host import Host

_MIGRATIONS = Path(__file__).with_name("catalogue") / "migrations"
_VECTOR_VARIABLES = ("SPARRING_QDRANT_", "SPARRING_EMBEDDER", "SPARRING_DUPLICATE_")
# Each is imported from its module when it is first called.
_SERVICES = {
    "AgentService": "api.agents",
    "CaseService": "api.cases",
    "CatalogueService": "api.catalogue",
    "ConfigService": "api.catalogue",
    "DraftService": "drafts.api",
    "ExtensionService": "api.extensions",
    "GoldenService": "api.golden",
    "KnowledgeService": "api.knowledge",
    "MetricService": "api.catalogue",
    "ModelService": "api.catalogue",
    "RebuildService": "api.rebuild",
    "ScenarioService": "api.scenarios",
    "SecretService": "secrets.api",
    "SetService": "api.cases",
    "SimilarityService": "api.similarity",
    "ToolService": "api.catalogue",
    "WebhookService": "webhooks.api",
}


async def start(host: Host) -> None:
    parts = Parts(host, await host.open_store("resource", _MIGRATIONS))

    @cache
    def served(name: str) -> Any:
        service = resolve_name(f"sparring_resource.{_SERVICES[name]}:{name}")(parts)
        host.server.add_service(service)
        return service

    async def erase(caller: Caller) -> None:
        from sparring_resource.erasure import erase_workspace

        await served("WebhookService").erase_workspace(caller)
        await erase_workspace(parts, caller)

    host.on_workspace_erasure("resource", erase)
    host.server.add_service(SuiteService(parts))
    for name in _SERVICES:
        host.server.on_first_call(name, partial(served, name))
    # Settings that were given are checked at start. A plain local run gives none, and loads no reader.
    if any(name.startswith(_VECTOR_VARIABLES) for name in os.environ) and parts.vector_settings.qdrant_url:
        from sparring_runtime.hosting.store_checks import check_qdrant

        vectors = parts.vector_settings
        host.watch("Qdrant", partial(check_qdrant, vectors.qdrant_url, vectors.qdrant_key))
    if not host.settings.is_local:
        # A local command manages webhooks, and leaves the sending to `sparring up`.
        served("WebhookService").sender.start()
        host.run_in_background(parts.unused_secrets.keep_sweeping)
        if len(parts.sealed_values.keys.given or ()) > 1:
            host.run_in_background(partial(_reencrypt_all, parts))


async def _reencrypt_all(parts: Parts) -> None:
    moved, unreadable = await parts.sealed_values.reencrypt(None)
    logging.getLogger("sparring.secrets").warning(
        "re-encrypted %d secrets under the first of %s; %d are unreadable", moved, KEYS_SETTING, unreadable
    )
