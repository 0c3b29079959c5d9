"""Wires up access, and gives the edge what it needs of it."""

import logging
import os
from collections.abc import Mapping
from contextlib import AbstractAsyncContextManager
from dataclasses import dataclass
from pathlib import Path

from aiohttp import web

from sparring.v1.api_key_service_pb2_grpc import add_ApiKeyServiceServicer_to_server
from sparring.v1.options_pb2 import ACCESS_EDITOR
from sparring.v1.plan_service_pb2_grpc import add_PlanServiceServicer_to_server
from sparring.v1.workspace_service_pb2_grpc import add_WorkspaceServiceServicer_to_server
from sparring_gateway.access.api.keys import ApiKeyService
from sparring_gateway.access.api.plans import PlanService
from sparring_gateway.access.api.workspaces import WorkspaceService
from sparring_gateway.access.authentication import Authentication
from sparring_gateway.access.built_in_owner import AS_OPERATOR, install_home_key, install_key
from sparring_gateway.access.clock import Clock, system_clock
from sparring_gateway.access.directory import Directory
from sparring_gateway.access.quotas import Quotas
from sparring_gateway.access.routes import SignInRoutes
from sparring_gateway.access.rules import admission, first_owner
from sparring_gateway.access.sessions import Sessions
from sparring_gateway.access.settings import read_settings
from sparring_runtime.hosting.caller import Caller
from sparring_runtime.hosting.host import CannotStart, Host, Store

_logger = logging.getLogger(__name__)


@dataclass(frozen=True)
class Access:
    _home: Path
    _directory: Directory
    _authentication: Authentication
    _quotas: Quotas
    _routes: SignInRoutes

    async def admit(self, credential: str, workspace: str, needed: int) -> Caller:
        """`needed` is the method's `access` option. Nothing is cached, so a revocation holds at once."""
        caller = admission.admit(await self._authentication.principal(credential), workspace, needed)
        return await self._quotas.with_plan(caller) if needed == ACCESS_EDITOR else caller

    def spending(
        self, caller: Caller, quota: str, request_id: str, count: int = 1
    ) -> AbstractAsyncContextManager[None]:
        """Takes one unit, and gives it back if the body's error shows that nothing was made."""
        return self._quotas.spending(caller, quota, request_id, count)

    def routes(self) -> list[web.RouteDef]:
        return self._routes.definitions()

    def set_public_url(self, url: str) -> None:
        self._routes.public_url = url.rstrip("/")

    async def local_owner(self, key: str | None) -> tuple[str, str]:
        """A path that signs the built-in owner in for as long as this process lives, and their API key."""
        if not key:
            key = await install_home_key(self._directory, self._home)
        elif not await install_key(self._directory, "given", key):
            raise CannotStart("the API key given for the local owner has been revoked; give another, or none")
        return self._routes.local_path(), key


async def start(
    host: Host, store: Store, *, environment: Mapping[str, str] = os.environ, clock: Clock = system_clock
) -> Access:
    settings = read_settings(environment)
    directory = Directory(store.log, clock)
    await directory.change(AS_OPERATOR, lambda state, _: first_owner.create_default_workspace(state))
    if not await install_key(directory, "SPARRING_OWNER_KEY", settings.owner_key) and settings.owner_key:
        _logger.warning("SPARRING_OWNER_KEY has been revoked and stays so; set another, or none")
    can_gain_an_owner = host.settings.is_embedded or (settings.provider and settings.sign_up.owner_emails)
    if not can_gain_an_owner and not (await directory.current()).workspaces[AS_OPERATOR.workspace].members:
        _logger.warning(
            "this server has no owner; set SPARRING_OWNER_KEY, or SPARRING_OWNER_EMAILS with OIDC"
        )

    provider = None
    if settings.provider:
        from sparring_gateway.access.openid.provider import Provider

        provider = Provider(settings.provider, clock)
        host.cleanup.push_async_callback(provider.close)
    sessions = Sessions(store.log, clock, settings.session_lifetime)
    authentication = Authentication(directory, sessions, settings.sign_up, provider)
    quotas = Quotas(store.log, directory, settings.plans)

    workspaces = WorkspaceService(directory, settings.plans, settings.sign_up)
    add_WorkspaceServiceServicer_to_server(workspaces, host.server)
    add_ApiKeyServiceServicer_to_server(ApiKeyService(directory), host.server)
    plans = PlanService(directory, settings.plans, quotas, lambda: host.channel("resource"))
    add_PlanServiceServicer_to_server(plans, host.server)
    routes = SignInRoutes(authentication, sessions, provider, clock)
    return Access(host.settings.home, directory, authentication, quotas, routes)
