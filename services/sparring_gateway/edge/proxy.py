"""Authorizes a call of any protocol, and forwards it to its service."""

import asyncio
from contextlib import AbstractAsyncContextManager
from dataclasses import replace
from functools import partial
from typing import Any, Protocol

import grpc

from sparring.v1.options_pb2 import ACCESS_EDITOR, ACCESS_UNSPECIFIED, ACCESS_VIEWER, Access
from sparring_gateway.edge.call import Call, ClientDisconnected
from sparring_gateway.edge.failure import Failure, deadline_exceeded, failure_of, failure_of_backend
from sparring_gateway.edge.old_headers import may_show_headers, without_header_values
from sparring_gateway.edge.readmission import while_admitted
from sparring_gateway.edge.upstream import Upstream
from sparring_runtime.hosting.call_telemetry import instrumented_call
from sparring_runtime.hosting.caller import Caller
from sparring_runtime.hosting.host import Host
from sparring_runtime.hosting.refusals import Refusal


class Admission(Protocol):
    async def admit(self, credential: str, workspace: str, needed: Access, /) -> Caller: ...

    def spending(
        self, caller: Caller, quota: str, request_id: str, count: int, /
    ) -> AbstractAsyncContextManager[Any]: ...


class _IncompleteRequest(Refusal):
    """Tells the quota that nothing was made, since the service never got the whole request."""

    def __init__(self, error: BaseException) -> None:
        super().__init__(grpc.StatusCode.CANCELLED, "the request was cut short")
        self.error = error


class Proxy:
    def __init__(self, access: Admission, host: Host) -> None:
        self._access = access
        self._host = host
        self._paid: set[asyncio.Task[bytes | None]] = set()

    async def forward(self, call: Call) -> None:
        """Raises only `Failure` and `ClientDisconnected`."""
        if call.method.access == ACCESS_VIEWER and may_show_headers(call.method.response_type):
            call = replace(call, send=partial(self._send_to_viewer, call))
        with instrumented_call("public", call.method.path):
            try:
                async with asyncio.timeout(call.seconds) as deadline:
                    caller = await self._admit(call)
                    async with while_admitted(partial(self._admit, call)):
                        response = await self._call_service(call, caller)
                    if response is not None:
                        await call.send(response)
            except ClientDisconnected:
                raise
            except Exception as error:
                raise (deadline_exceeded() if deadline.expired() else failure_of(error)) from None

    async def _send_to_viewer(self, call: Call, response: bytes) -> None:
        """An editor gets the values, so that saving an entry again turns them into secrets."""
        if (hidden := without_header_values(call.method.response_type, response)) is not None:
            try:
                await self._access.admit(call.credential, call.workspace, ACCESS_EDITOR)
            except Refusal:
                response = hidden
        await call.send(response)

    async def _admit(self, call: Call) -> Caller:
        if call.method.access == ACCESS_UNSPECIFIED:
            raise Failure(grpc.StatusCode.PERMISSION_DENIED, f"{call.method.name} is for services only")
        return await self._access.admit(call.credential, call.workspace, call.method.access)

    async def _call_service(self, call: Call, caller: Caller) -> bytes | None:
        first = await anext(call.requests, None)
        if first is None:
            raise Failure(grpc.StatusCode.INVALID_ARGUMENT, "the call has no request message")
        request = call.method.parse(first)
        service = call.method.backend(request)
        upstream = Upstream(call, first, service, self._host)
        try:
            if quota := call.method.quota:
                request_id, count = getattr(request, "request_id", ""), getattr(request, "run_count", 1)
                return await self._forward_with_quota(upstream, caller, quota, request_id, count)
            return await upstream.exchange(caller, call.seconds)
        except grpc.aio.AioRpcError as error:
            raise failure_of_backend(service, error) from None

    async def _forward_with_quota(
        self, upstream: Upstream, caller: Caller, quota: str, request_id: str, count: int
    ) -> bytes | None:
        """Outlives its caller, who could otherwise hang up in time to get both the run and a refund."""

        async def spend() -> bytes | None:
            try:
                async with self._access.spending(caller, quota, request_id, count):
                    try:
                        return await upstream.exchange(caller, None)
                    except BaseException as error:
                        if upstream.has_whole_request:
                            raise
                        raise _IncompleteRequest(error) from None
            except _IncompleteRequest as cut:
                raise cut.error from None

        await upstream.connect()
        task = asyncio.create_task(spend())
        self._paid.add(task)
        task.add_done_callback(self._settled)
        try:
            return await asyncio.shield(task)
        finally:
            if not upstream.has_whole_request:
                task.cancel()

    def _settled(self, task: asyncio.Task[bytes | None]) -> None:
        self._paid.discard(task)
        if not task.cancelled():
            # Marks the error as seen, for when the caller has left.
            task.exception()
