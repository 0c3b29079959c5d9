"""Serves ApiKeyService."""

from dataclasses import dataclass
from datetime import datetime

from sparring.v1 import api_key_service_pb2 as api
from sparring.v1.access_pb2 import ApiKey
from sparring_gateway.access.api import views
from sparring_gateway.access.directory import Directory
from sparring_gateway.access.rules import keys
from sparring_gateway.access.rules.admission import workspace_of
from sparring_gateway.access.rules.state import Change, State
from sparring_gateway.access.tokens import KEY_PREFIX, digest, new_id, new_secret
from sparring_runtime.hosting.caller import Caller


@dataclass
class ApiKeyService:
    _directory: Directory

    async def CreateApiKey(self, request: api.CreateApiKeyRequest, caller: Caller) -> ApiKey:
        key_id, secret = new_id(), new_secret(KEY_PREFIX)

        def decide(state: State, now: datetime) -> list[Change]:
            workspace_of(state, caller)
            return keys.create(request.api_key, key_id, digest(secret), now)

        state, made = await self._directory.create(caller, request, decide)
        return views.api_key(state.keys[made], secret if made == key_id else "")

    async def GetApiKey(self, request: api.GetApiKeyRequest, caller: Caller) -> ApiKey:
        workspace = await self._directory.workspace(caller)
        return views.api_key(keys.find(workspace, request.key_id))

    async def ListApiKeys(self, request: api.ListApiKeysRequest, caller: Caller) -> api.ListApiKeysResponse:
        workspace = await self._directory.workspace(caller)
        page, token = views.oldest_first(workspace.keys.values(), request)
        return api.ListApiKeysResponse(api_keys=map(views.api_key, page), next_page_token=token)

    async def RevokeApiKey(self, request: api.RevokeApiKeyRequest, caller: Caller) -> ApiKey:
        workspace = await self._directory.change_workspace(
            caller, lambda it, _: keys.revoke(it, request.key_id)
        )
        return views.api_key(workspace.keys[request.key_id])
