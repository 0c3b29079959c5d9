"""SecretService."""

from typing import Any

from grpc import StatusCode

from sparring.v1 import secret_service_pb2 as api
from sparring.v1.secret_service_pb2_grpc import SecretServiceServicer
from sparring_resource.secrets.rules import checked_hosts, is_name
from sparring_resource.secrets.sealed_values import SealedValues
from sparring_resource.secrets.vault import Vault
from sparring_runtime.hosting.caller import Caller, caller_of
from sparring_runtime.hosting.paging import page_size, token_number
from sparring_runtime.hosting.refusals import Refusal, invalid
from sparring_runtime.hosting.rpc import rpc

_LAST_VERSION = 2**31 - 1


class SecretService(SecretServiceServicer):
    def __init__(self, vault: Vault, values: SealedValues) -> None:
        self._vault = vault
        self._values = values

    @rpc
    async def SetSecret(self, request: api.SetSecretRequest, context: Any) -> api.Secret:
        caller, name = caller_of(context), request.name
        if request.name_by_value:
            from sparring_domain.suite.kept_secrets import name_by_value

            signing_key = await self._vault.sealing_key(caller.workspace)
            name = name_by_value(name, request.value, checked_hosts(request.hosts), signing_key)
        return await self._vault.keep(
            caller, name, request.value, request.hosts, etag=request.etag, is_automatic=request.name_by_value
        )

    @rpc
    async def GetSecret(self, request: api.GetSecretRequest, context: Any) -> api.Secret:
        return await self._vault.describe(caller_of(context), request.name)

    @rpc
    async def ListSecrets(self, request: api.ListSecretsRequest, context: Any) -> api.ListSecretsResponse:
        size = page_size(request.page_size)
        if request.page_token and not is_name(request.page_token):
            raise invalid("page_token", "is not one that this server gave out")
        found = await self._vault.page(caller_of(context), request.page_token, size + 1)
        token = found[size - 1].name if len(found) > size else ""
        return api.ListSecretsResponse(secrets=found[:size], next_page_token=token)

    @rpc
    async def DeleteSecret(self, request: api.DeleteSecretRequest, context: Any) -> api.DeleteSecretResponse:
        await self._vault.delete(caller_of(context), request.name, etag=request.etag)
        return api.DeleteSecretResponse()

    @rpc
    async def ListSecretChanges(
        self, request: api.ListSecretChangesRequest, context: Any
    ) -> api.ListSecretChangesResponse:
        size, after = page_size(request.page_size), min(token_number(request.page_token), _LAST_VERSION)
        found = await self._vault.changes(caller_of(context), request.name, after, size + 1)
        token = str(after + size) if len(found) > size else ""
        return api.ListSecretChangesResponse(changes=found[:size], next_page_token=token)

    @rpc
    async def ReencryptSecrets(
        self, request: api.ReencryptSecretsRequest, context: Any
    ) -> api.ReencryptSecretsResponse:
        caller = caller_of(context)
        work = self._values.reencrypt(caller.workspace) if caller.is_external else self._values.rotate()
        moved, unreadable = await work
        return api.ReencryptSecretsResponse(reencrypted_count=moved, unreadable_count=unreadable)

    @rpc
    async def FetchSecrets(self, request: api.FetchSecretsRequest, context: Any) -> api.FetchSecretsResponse:
        caller = _worker(context)
        found = [await self._vault.reveal(caller, name) for name in request.names if is_name(name)]
        return api.FetchSecretsResponse(secrets=[it for it in found if it])

    @rpc
    async def FetchSealingKey(
        self, request: api.FetchSealingKeyRequest, context: Any
    ) -> api.FetchSealingKeyResponse:
        return api.FetchSealingKeyResponse(key=await self._vault.sealing_key(_worker(context).workspace))


def _worker(context: Any) -> Caller:
    if (caller := caller_of(context)).is_external:
        raise Refusal(StatusCode.PERMISSION_DENIED, "a secret's value is given to workers only")
    return caller
