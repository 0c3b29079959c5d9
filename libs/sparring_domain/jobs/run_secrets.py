"""Fetches the secrets that a run needs from the resource service."""

import asyncio
import time
from collections.abc import Collection
from typing import Any

import grpc

from sparring.v1.secret_service_pb2 import FetchSealingKeyRequest, FetchSecretsRequest
from sparring.v1.secret_service_pb2_grpc import SecretServiceStub
from sparring_providers.models.secrets import Stored
from sparring_runtime.events.outage import Outage
from sparring_runtime.hosting.caller import Caller
from sparring_runtime.text import unpack

# How long a secret that was replaced or deleted may still be given to new jobs.
FRESH_SECONDS = 5.0
_CALL_SECONDS = 10
_TRANSIENT = (grpc.StatusCode.UNAVAILABLE, grpc.StatusCode.DEADLINE_EXCEEDED, grpc.StatusCode.CANCELLED)


class CannotFetch(Exception):
    """The secrets cannot be fetched, and a retry would not help."""


class _Unavailable(Exception):
    pass


def resource_outage() -> Outage:
    return Outage("The resource service", (_Unavailable,), max_wait=None)


class RunSecrets:
    def __init__(
        self, channel: grpc.aio.Channel, outage: Outage, workspace: str, names: Collection[str]
    ) -> None:
        self._stub = SecretServiceStub(channel)
        self._outage = outage
        self._caller = Caller(workspace)
        self._request = FetchSecretsRequest(names=names)
        self._stored: dict[str, Stored] = {}
        self._fetched_at: float | None = None
        self._fetching = asyncio.Lock()

    async def current(self) -> dict[str, Stored]:
        """Waits while resource is away. The run's jobs share one call."""
        async with self._fetching:
            if self._fetched_at is None or time.monotonic() - self._fetched_at >= FRESH_SECONDS:
                self._stored = await self._outage.retry(self._fetch)
                self._fetched_at = time.monotonic()
            return self._stored

    async def _fetch(self) -> dict[str, Stored]:
        reply = await _call(self._stub.FetchSecrets, self._request, self._caller)
        return {it.name: Stored(unpack(it.value), tuple(it.hosts)) for it in reply.secrets}


async def fetch_sealing_key(channel: grpc.aio.Channel, outage: Outage, workspace: str) -> bytes:
    """Waits while resource is away. Empty where there is none to be had."""
    method = SecretServiceStub(channel).FetchSealingKey
    try:
        reply = await outage.retry(lambda: _call(method, FetchSealingKeyRequest(), Caller(workspace)))
    except CannotFetch:
        return b""
    return bytes(reply.key)


async def _call(method: Any, request: Any, caller: Caller) -> Any:
    try:
        return await method(request, metadata=caller.metadata, timeout=_CALL_SECONDS)
    except grpc.aio.AioRpcError as error:
        if error.code() in _TRANSIENT:
            raise _Unavailable(error.code().name) from None
        is_elsewhere = error.code() == grpc.StatusCode.UNIMPLEMENTED
        cause = "its SPARRING_RESOURCE_ADDRESS is not set" if is_elsewhere else error.details()
        raise CannotFetch(f"it cannot fetch the workspace's secrets: {cause}") from None
