"""SecretService."""

from dataclasses import dataclass

from sparring.v1 import secret_service_pb2 as api
from sparring_domain.suite.inline_secrets import name_by_value
from sparring_resource.parts import Parts
from sparring_resource.secrets.vault import checked_hosts, is_name
from sparring_runtime.hosting.caller import Caller
from sparring_runtime.hosting.paging import page_size, token_number
from sparring_runtime.hosting.refusals import denied, invalid

_LAST_VERSION = 2**31 - 1


@dataclass
class SecretService:
    _parts: Parts

    async def SetSecret(self, request: api.SetSecretRequest, caller: Caller) -> api.Secret:
        name = request.name
        if request.name_by_value:
            signing_key = await self._parts.vault.sealing_key(caller.workspace)
            name = name_by_value(name, request.value, checked_hosts(request.hosts), signing_key)
        return await self._parts.vault.keep(
            caller, name, request.value, request.hosts, etag=request.etag, is_automatic=request.name_by_value
        )

    async def GetSecret(self, request: api.GetSecretRequest, caller: Caller) -> api.Secret:
        return await self._parts.vault.describe(caller, request.name)

    async def ListSecrets(self, request: api.ListSecretsRequest, caller: Caller) -> api.ListSecretsResponse:
        size = page_size(request.page_size)
        if request.page_token and not is_name(request.page_token):
            raise invalid("page_token", "is not one that this server gave out")
        found = await self._parts.vault.page(caller, request.page_token, size + 1)
        token = found[size - 1].name if len(found) > size else ""
        return api.ListSecretsResponse(secrets=found[:size], next_page_token=token)

    async def DeleteSecret(
        self, request: api.DeleteSecretRequest, caller: Caller
    ) -> api.DeleteSecretResponse:
        await self._parts.vault.delete(caller, request.name, etag=request.etag)
        return api.DeleteSecretResponse()

    async def ListSecretChanges(
        self, request: api.ListSecretChangesRequest, caller: Caller
    ) -> api.ListSecretChangesResponse:
        size, after = page_size(request.page_size), min(token_number(request.page_token), _LAST_VERSION)
        found = await self._parts.vault.changes(caller, request.name, after, size + 1)
        token = str(after + size) if len(found) > size else ""
        return api.ListSecretChangesResponse(changes=found[:size], next_page_token=token)

    async def ReencryptSecrets(
        self, request: api.ReencryptSecretsRequest, caller: Caller
    ) -> api.ReencryptSecretsResponse:
        values = self._parts.sealed_values
        moved, unreadable = await (
            values.reencrypt(caller.workspace) if caller.is_external else values.rotate()
        )
        return api.ReencryptSecretsResponse(reencrypted_count=moved, unreadable_count=unreadable)

    async def FetchSecrets(
        self, request: api.FetchSecretsRequest, caller: Caller
    ) -> api.FetchSecretsResponse:
        _require_worker(caller)
        found = [await self._parts.vault.reveal(caller, name) for name in request.names if is_name(name)]
        return api.FetchSecretsResponse(secrets=[it for it in found if it])

    async def FetchSealingKey(
        self, request: api.FetchSealingKeyRequest, caller: Caller
    ) -> api.FetchSealingKeyResponse:
        _require_worker(caller)
        return api.FetchSealingKeyResponse(key=await self._parts.vault.sealing_key(caller.workspace))


def _require_worker(caller: Caller) -> None:
    if caller.is_external:
        raise denied("a secret's value is given to workers only")
