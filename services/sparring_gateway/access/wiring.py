"""Wires up access, and gives the edge what it needs of it."""

import logging
import os
from collections.abc import Mapping
from datetime import timedelta

from sparring.v1.options_pb2 import ACCESS_EDITOR
from sparring_gateway.access.api.keys import ApiKeyService
from sparring_gateway.access.api.plans import PlanService
from sparring_gateway.access.api.workspaces import WorkspaceService
from sparring_gateway.access.authentication import Authentication
from sparring_gateway.access.built_in_owner import AS_OPERATOR, install_home_key, install_key
from sparring_gateway.access.directory import Clock, Directory, system_clock
from sparring_gateway.access.quotas import Quotas
from sparring_gateway.access.routes import SignInRoutes
from sparring_gateway.access.rules import admission, membership
from sparring_gateway.access.sessions import Sessions
from sparring_gateway.access.settings import AccessSettings, read_settings
from sparring_runtime.events.log import EventLog
from sparring_runtime.hosting.caller import Caller
from sparring_runtime.hosting.host import CannotStart, Host, Store

_logger = logging.getLogger(__name__)


class Access:
    def __init__(self, host: Host, log: EventLog, directory: Directory, settings: AccessSettings) -> None:
        provider = None
        if settings.provider:
            from sparring_gateway.access.openid.provider import Provider

            provider = Provider(settings.provider, directory.clock)
            host.cleanup.push_async_callback(provider.close)
        sessions = Sessions(log, directory.clock, timedelta(hours=settings.session_hours))
        self._home, self._directory = host.settings.home, directory
        self._authentication = Authentication(directory, sessions, settings.sign_up, provider)
        self._quotas = Quotas(log, directory, settings.plans)
        self.spending = self._quotas.spending
        self.sign_in = SignInRoutes(self._authentication)
        host.server.add_service(WorkspaceService(directory, settings.plans, settings.sign_up))
        host.server.add_service(ApiKeyService(directory))
        host.server.add_service(PlanService(host, directory, settings.plans, self._quotas))

    async def admit(self, credential: str, workspace: str, needed: int) -> Caller:
        """`needed` is the method's `access` option. Nothing is cached, so a revocation holds at once."""
        caller = admission.admit(await self._authentication.principal(credential), workspace, needed)
        return await self._quotas.with_plan(caller) if needed == ACCESS_EDITOR else caller

    async def local_owner(self, key: str | None) -> tuple[str, str]:
        """A path that signs the built-in owner in for as long as this process lives, and their API key."""
        if not key:
            key = await install_home_key(self._directory, self._home)
        elif not await install_key(self._directory, "given", key):
            raise CannotStart("the API key given for the local owner has been revoked; give another, or none")
        return self.sign_in.local_path(), key


async def start(
    host: Host, store: Store, *, environment: Mapping[str, str] = os.environ, clock: Clock = system_clock
) -> Access:
    settings = read_settings(environment)
    directory = Directory(store.log, clock)
    await directory.change(AS_OPERATOR, lambda state, _: membership.create_default_workspace(state))
    if not await install_key(directory, "SPARRING_OWNER_KEY", settings.owner_key) and settings.owner_key:
        _logger.warning("SPARRING_OWNER_KEY has been revoked and stays so; set another, or none")
    can_gain_an_owner = host.settings.is_embedded or (settings.provider and settings.sign_up.owner_emails)
    if not can_gain_an_owner and not (await directory.current()).workspaces[AS_OPERATOR.workspace].members:
        _logger.warning(
            "this server has no owner; set SPARRING_OWNER_KEY, or SPARRING_OWNER_EMAILS with OIDC"
        )

    return Access(host, store.log, directory, settings)
