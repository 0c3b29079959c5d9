"""A channel's credentials live among its workspace's secrets, and are sent to its network only."""

import grpc

from sparring.v1.channel_service_pb2 import Channel, ChannelConfig
from sparring.v1.secret_service_pb2 import DeleteSecretRequest, FetchSecretsRequest, SetSecretRequest
from sparring.v1.secret_service_pb2_grpc import SecretServiceStub
from sparring_channels.channels.rules import is_reference
from sparring_channels.networks import NETWORKS
from sparring_channels.networks.connection import ChannelBroken
from sparring_channels.settings import ChatSettings
from sparring_providers.models.errors import CallFailed
from sparring_providers.models.secrets import Secrets, Stored, names_in
from sparring_runtime.hosting.caller import Caller
from sparring_runtime.hosting.refusals import invalid


class Credentials:
    def __init__(self, settings: ChatSettings, resource: grpc.aio.Channel) -> None:
        self._settings = settings
        self._stub = SecretServiceStub(resource)

    async def store_as_secrets(self, caller: Caller, channel_id: str, channel: Channel) -> None:
        """Stores each credential that is written out, and puts `${NAME}` in its place."""
        url = self._settings.urls[channel.type]
        given = {field: getattr(channel.config, field) for field in _secret_fields(channel)}
        references = {field: value for field, value in given.items() if is_reference(value)}
        await self._check(caller, {f: it for f, it in references.items() if it != _own(channel_id, f)}, url)
        for field in given.keys() - references.keys():
            (name,) = names_in(_own(channel_id, field))
            request = SetSecretRequest(name=name, value=given[field], hosts=[url])
            await self._stub.SetSecret(request, metadata=caller.metadata)
            setattr(channel.config, field, _own(channel_id, field))

    async def delete(self, caller: Caller, channel_id: str, channel: Channel) -> None:
        """Those that were stored for this channel. A secret that it only named stays."""
        for field in _secret_fields(channel):
            (name,) = names_in(_own(channel_id, field))
            try:
                await self._stub.DeleteSecret(DeleteSecretRequest(name=name), metadata=caller.metadata)
            except grpc.aio.AioRpcError as error:
                if error.code() != grpc.StatusCode.NOT_FOUND:
                    raise

    async def _check(self, caller: Caller, references: dict[str, str], url: str) -> None:
        if not references:
            return
        request = FetchSecretsRequest(names=names_in(" ".join(references.values())))
        found = await self._stub.FetchSecrets(request, metadata=Caller(caller.workspace).metadata)
        stored = {it.name: Stored(it.value, it.hosts) for it in found.secrets}
        for field, reference in references.items():
            try:
                Secrets({}, local=False, stored=stored).expand(reference, url)
            except CallFailed as error:
                raise invalid(f"channel.config.{field}", error.message) from None


def secret_names(channel: Channel) -> set[str]:
    return {name for field in _secret_fields(channel) for name in names_in(getattr(channel.config, field))}


def filled_in(channel: Channel, secrets: Secrets, url: str) -> ChannelConfig:
    """Raises ChannelBroken."""
    config = ChannelConfig()
    for name, field in NETWORKS[channel.type].fields.items():
        try:
            value = secrets.expand(getattr(channel.config, name), url).strip()
        except CallFailed as error:
            raise ChannelBroken(error.message) from None
        if not field.accepts(value):
            raise ChannelBroken(f"its {name} does not look like {field.meaning}")
        setattr(config, name, value)
    return config


def _secret_fields(channel: Channel) -> list[str]:
    return [name for name, field in NETWORKS[channel.type].fields.items() if field.is_secret]


def _own(channel_id: str, field: str) -> str:
    return f"${{CHANNEL_{channel_id}_{field}}}".upper()
