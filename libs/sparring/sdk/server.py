"""A server, reached through its gateway. It holds its own runs."""

import os
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

import grpc

from sparring.client import Client
from sparring.local_work import Work
from sparring.remote import open_server
from sparring.sdk.orders import Order
from sparring.v1.run_pb2 import Run


class Server:
    def __init__(
        self, address: str, key: str, workspace: str, ca_file: str | os.PathLike[str] | None
    ) -> None:
        self._channel = open_server(address, key, workspace, ca_file)
        self._client = Client(lambda service: self._channel)

    async def reader(self) -> Client:
        return self._client

    @asynccontextmanager
    async def channel(self, service: str, method: str) -> AsyncIterator[grpc.aio.Channel]:
        yield self._channel

    @asynccontextmanager
    async def working(self, work: Work) -> AsyncIterator[Client]:
        yield self._client

    async def begin(self, order: Order) -> Run:
        return await order.place(self._client)

    async def resume(self, run_id: str, *, errors: bool, max_cost: float | None) -> Run:
        return await self._client.resume_run(run_id, errors=errors, max_cost=max_cost)

    async def cancel(self, run_id: str) -> Run:
        return await self._client.cancel_run(run_id)

    def progress(self, run_id: str) -> AsyncIterator[Run]:
        return self._client.watch(run_id)

    async def interrupt(self, run_id: str) -> str:
        return f"Run {run_id} goes on at the server. To stop it: sparring cancel {run_id}"

    async def close(self) -> None:
        await self._channel.close()
