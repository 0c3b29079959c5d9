"""The embedded home, held from a client's first call until it closes."""

import asyncio
import logging
from collections.abc import AsyncIterator, Sequence
from contextlib import AbstractAsyncContextManager, AsyncExitStack, asynccontextmanager
from pathlib import Path

import grpc

from sparring.client import Client
from sparring.errors import BadInput
from sparring.local_work import Work, has_nothing_to_resume, hosting, work_to_resume
from sparring.sdk.held_run import HeldRun
from sparring.sdk.orders import Order
from sparring.v1.run_pb2 import Run
from sparring_ops.embedded import Embedded, embedded
from sparring_runtime.hosting.settings import SERVICES_OF_A_RUN

logger = logging.getLogger("sparring.sdk")

# These need services that take work, which the ones that answer questions do not.
_OWN_METHODS = {"CreateRun": "start", "ImportRun": "import_run", "ResumeRun": "resume", "CancelRun": "cancel"}
_OWN_METHODS |= {"ForkRun": "fork", "CreateShrink": "shrink"}
_POLL_SECONDS = 0.5


class LocalHome:
    def __init__(self, path: Path | None) -> None:
        self._path = path
        self._resources = AsyncExitStack()
        self._opening = asyncio.Lock()
        self._home: Embedded | None = None
        self._reader: Client | None = None
        self._all_held: list[HeldRun] = []
        self._held: dict[str, HeldRun] = {}

    async def reader(self) -> Client:
        home = await self._open()
        async with self._opening:
            if self._reader is None:
                host = await self._resources.enter_async_context(hosting(home, SERVICES_OF_A_RUN, None))
                self._reader = Client(host.channel)
            return self._reader

    @asynccontextmanager
    async def channel(self, service: str, method: str) -> AsyncIterator[grpc.aio.Channel]:
        if service == "gateway":
            raise BadInput(f"{method} needs a server; start `sparring up`, and give the client its address")
        if method in _OWN_METHODS:
            raise BadInput(f"with no server, call the client's {_OWN_METHODS[method]}() in place of {method}")
        if service == "analytics":
            # Only for the call, since one process at a time can open the embedded store.
            async with self._hosting(["orchestrator", "analytics"], None) as client:
                yield client.channel_to(service)
        elif method == "DecideReview":
            # An override travels by the bus.
            async with self._hosting(["orchestrator", "judge"], Work()) as client:
                yield client.channel_to(service)
        else:
            yield (await self.reader()).channel_to(service)

    def working(self, work: Work) -> AbstractAsyncContextManager[Client]:
        """Services that hold `work`, for as long as the caller needs them."""
        return self._hosting(SERVICES_OF_A_RUN, work)

    async def begin(self, order: Order) -> Run:
        held = HeldRun(await self._open(), order)
        self._all_held = [*(it for it in self._all_held if not it.is_over), held]
        try:
            run = await held.begun()
        except BaseException:
            await held.stop()
            raise
        self._held[run.id] = held
        return run

    async def resume(self, run_id: str, *, errors: bool, max_cost: float | None) -> Run:
        run = await (await self.reader()).get_run(run_id)
        held = self._held.get(run.id)
        if has_nothing_to_resume(run, errors=errors):
            return run
        if held:
            await held.stop()
        work = await asyncio.to_thread(work_to_resume, run, logger.warning, held.secrets if held else None)
        return await self.begin(
            Order(work, lambda it: it.resume_run(run.id, errors=errors, max_cost=max_cost))
        )

    async def cancel(self, run_id: str) -> Run:
        async with self._hosting(["orchestrator"], Work()) as client:
            return await client.cancel_run(run_id)

    async def progress(self, run_id: str) -> AsyncIterator[Run]:
        held = self._held.get(run_id)
        # Once this client has let go of a run, another may have resumed it.
        is_held = held is not None and not held.is_over
        if held:
            async for run in held.progress():
                if is_held:
                    yield run
        # A watch would go on for ever when the run's holder is gone.
        while not is_held:
            run = await (await self.reader()).get_run(run_id)
            yield run
            if run.status != "running" or run.status_reason == "interrupted":
                return
            await asyncio.sleep(_POLL_SECONDS)

    async def interrupt(self, run_id: str) -> str:
        if held := self._held.get(run_id):
            await held.stop()
            return f"What run {run_id} recorded is safe. To go on: sparring resume {run_id}"
        return f"Run {run_id} is not held by this client, and was left alone."

    async def close(self) -> None:
        try:
            await asyncio.gather(*(held.stop() for held in self._all_held))
        finally:
            async with self._opening:
                await self._resources.aclose()

    async def _open(self) -> Embedded:
        async with self._opening:
            if self._home is None:
                starting = embedded(SERVICES_OF_A_RUN, logger.info, self._path)
                self._home = await self._resources.enter_async_context(starting)
            return self._home

    @asynccontextmanager
    async def _hosting(self, services: Sequence[str], work: Work | None) -> AsyncIterator[Client]:
        async with hosting(await self._open(), services, work) as host:
            yield Client(host.channel)
