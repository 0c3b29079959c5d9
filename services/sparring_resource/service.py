"""Wires up the resource service."""

from functools import cache, partial
from pathlib import Path
from typing import TYPE_CHECKING

from sparring.v1.suite_service_pb2_grpc import add_SuiteServiceServicer_to_server
from sparring_resource.api.suites import SuiteService
from sparring_resource.hooks import hooks_of
from sparring_resource.secrets import wiring as secrets
from sparring_resource.vectors import wiring as vectors
from sparring_runtime.hosting.caller import Caller
from sparring_runtime.hosting.host import Host

if TYPE_CHECKING:
    from sparring_resource.resources import Resources
    from sparring_resource.webhooks.api import WebhookService

_MIGRATIONS = Path(__file__).with_name("catalogue") / "migrations"
_NOUNS = ("Agent", "Case", "Catalogue", "Config", "Extension", "Metric", "Model", "Scenario", "Set", "Tool")


async def start(host: Host) -> None:
    store = await host.open_store("resource", _MIGRATIONS)
    vault = await secrets.start(host, store)
    await vectors.start(host, store)

    @cache
    def resources() -> "Resources":
        from sparring_resource.resources import Resources

        return Resources(store.log, vault, hooks_of(host), is_local=host.settings.is_local)

    @cache
    def webhooks() -> "WebhookService":
        from sparring_resource.webhooks import wiring

        return wiring.start(host, store)

    async def erase(caller: Caller) -> None:
        from sparring_resource.erasure import erase_workspace

        await webhooks().erase_workspace(caller)
        await erase_workspace(store, vault, host.settings.home, caller)

    def serve_entries(name: str) -> None:
        from sparring_resource.api.wiring import serve_catalogue

        serve_catalogue(host, resources(), name)

    def serve_drafts() -> None:
        from sparring_resource.api.standard import serve
        from sparring_resource.drafts.api import DraftService

        serve(host.server, "DraftService", DraftService(host, resources()))

    host.on_workspace_erasure("resource", erase)
    add_SuiteServiceServicer_to_server(SuiteService(store.log, hooks_of(host), resources), host.server)
    host.server.on_first_call("DraftService", serve_drafts)
    if host.settings.is_local:
        host.server.on_first_call("WebhookService", webhooks)
    else:
        webhooks()
    for noun in _NOUNS:
        host.server.on_first_call(f"{noun}Service", partial(serve_entries, f"{noun}Service"))
