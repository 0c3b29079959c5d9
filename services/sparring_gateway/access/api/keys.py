"""Serves ApiKeyService."""

from datetime import datetime
from typing import Any

from sparring.v1 import api_key_service_pb2 as api
from sparring.v1.access_pb2 import ApiKey
from sparring.v1.api_key_service_pb2_grpc import ApiKeyServiceServicer
from sparring_gateway.access.api import views
from sparring_gateway.access.directory import Directory
from sparring_gateway.access.rules import keys
from sparring_gateway.access.rules.admission import workspace_of
from sparring_gateway.access.rules.state import Change, State
from sparring_gateway.access.tokens import KEY_PREFIX, digest, new_id, new_secret
from sparring_runtime.hosting.caller import caller_of
from sparring_runtime.hosting.rpc import rpc


class ApiKeyService(ApiKeyServiceServicer):
    def __init__(self, directory: Directory) -> None:
        self._directory = directory

    @rpc
    async def CreateApiKey(self, request: api.CreateApiKeyRequest, context: Any) -> ApiKey:
        caller, key_id, secret = caller_of(context), new_id(), new_secret(KEY_PREFIX)

        def decide(state: State, now: datetime) -> list[Change]:
            workspace_of(state, caller)
            return keys.create(request.api_key, key_id, digest(secret), now)

        state, made = await self._directory.create(caller, request, request.request_id, decide)
        return views.api_key(state.keys[made], secret if made == key_id else "")

    @rpc
    async def GetApiKey(self, request: api.GetApiKeyRequest, context: Any) -> ApiKey:
        workspace = await self._directory.workspace(caller_of(context))
        return views.api_key(keys.find(workspace, request.key_id))

    @rpc
    async def ListApiKeys(self, request: api.ListApiKeysRequest, context: Any) -> api.ListApiKeysResponse:
        workspace = await self._directory.workspace(caller_of(context))
        page, token = views.oldest_first(workspace.keys.values(), request)
        return api.ListApiKeysResponse(api_keys=map(views.api_key, page), next_page_token=token)

    @rpc
    async def RevokeApiKey(self, request: api.RevokeApiKeyRequest, context: Any) -> ApiKey:
        workspace = await self._directory.change_workspace(
            caller_of(context), lambda it, _: keys.revoke(it, request.key_id)
        )
        return views.api_key(workspace.keys[request.key_id])
