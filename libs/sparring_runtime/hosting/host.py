"""Gives services their log, bus and gRPC server, and starts and drains them in the right order."""

import asyncio
import importlib
import logging
import os
from collections.abc import AsyncIterator, Callable, Coroutine, Mapping, Sequence
from contextlib import AsyncExitStack, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar, cast

import grpc

from sparring_runtime.events.bus import BUS_ERRORS, Bus
from sparring_runtime.events.claims import Claims
from sparring_runtime.events.consumer import Consumer, Queue
from sparring_runtime.events.database import Database
from sparring_runtime.events.event import StoredEvent
from sparring_runtime.events.log import EventLog
from sparring_runtime.events.migrate import LOG_MIGRATIONS, migrate
from sparring_runtime.events.outage import StoreUnavailable
from sparring_runtime.events.overflow import Overflow
from sparring_runtime.events.public_outlet import PublicOutlet
from sparring_runtime.events.relay import Relay
from sparring_runtime.events.subjects import work_stream
from sparring_runtime.events.work_outlet import Route, WorkOutlet
from sparring_runtime.hosting.background import Background
from sparring_runtime.hosting.log_service import Eraser, LogService
from sparring_runtime.hosting.observing import observe
from sparring_runtime.hosting.readiness import CannotStart as CannotStart
from sparring_runtime.hosting.readiness import Check, Phase, Readiness
from sparring_runtime.hosting.rpc import open_channel
from sparring_runtime.hosting.server import Server
from sparring_runtime.hosting.settings import SERVICES_WITH_LOGS, Settings
from sparring_runtime.telemetry import metrics

if TYPE_CHECKING:
    from sparring_runtime.telemetry.export import Export

logger = logging.getLogger("sparring.host")
T = TypeVar("T")
_FLUSH_SECONDS = 5
_MEASURE_SECONDS = 2


@dataclass(frozen=True)
class Store:
    log: EventLog
    claims: Claims


class Host:
    """A service is a package `sparring_<name>` whose `service.start(host)` wires it up."""

    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self.bus = Bus(
            settings.nats_url, max_wait=settings.outage_wait_seconds, replicas=settings.nats_replicas
        )
        self.server = Server(settings.token)
        self.address = settings.listen
        self._background = Background()
        # Resolves when something that should go on for ever has failed.
        self.failure = self._background.failure
        self.readiness = Readiness()
        self.health_address = ""
        self.export: Export | None = None
        self.cleanup = AsyncExitStack()
        # Runs that `resume` gave a cost limit, of which their earlier jobs know nothing.
        self.limited_runs: set[str] = set()
        # Workers wait for it.
        self.may_work = asyncio.Event()
        if not settings.awaits_resume:
            self.may_work.set()
        self._shared: dict[object, object] = {}
        self._logs = LogService()
        self._channels: dict[str, grpc.aio.Channel] = {}
        self._relays: list[Relay] = []
        self._consumers: list[Consumer] = []
        self._background_jobs: list[Callable[[], Coroutine[Any, Any, None]]] = []
        self._drainers: list[Callable[[float], Coroutine[Any, Any, None]]] = []
        self._last_tasks: list[Callable[[], Coroutine[Any, Any, None]]] = []

    @property
    def is_draining(self) -> bool:
        return self.readiness.phase == Phase.DRAINING

    async def start(self, services: Sequence[str]) -> None:
        """Waits for a store that is down, and raises CannotStart for one that refuses its settings."""
        self.export = await observe(os.environ, self.settings, services, self.cleanup)
        metrics.are_read |= bool(self.export) or not self.settings.is_local
        if self.settings.is_local:
            await self._start(services)
        else:
            await self._open_health_port()
            self._watch_stores(services)
            await self.readiness.check()
            self._background.launch(self.readiness, self.readiness.keep_checking())
            await self._background.unless_failed(self._start(services))
            await self.readiness.check()
        self.readiness.enter(Phase.SERVING)
        if self.export or self.health_address:
            self._background.launch(self._keep_measuring, self._keep_measuring())

    async def _start(self, services: Sequence[str]) -> None:
        try:
            port = self.server.add_insecure_port(self.settings.listen)
        except RuntimeError:
            raise CannotStart(
                f"cannot listen on {self.settings.listen} (SPARRING_LISTEN); is the port taken?"
            ) from None
        if not self.address.startswith("unix:"):
            self.address = f"{self.address.rpartition(':')[0]}:{port}"
        if self.settings.takes_work:
            self.cleanup.push_async_callback(self.bus.close)
            await self.bus.connect()
        self.server.add_service(self._logs)
        modules = [importlib.import_module(f"sparring_{name}.service") for name in services]
        for outcome in await asyncio.gather(*(it.start(self) for it in modules), return_exceptions=True):
            if isinstance(outcome, BaseException):
                raise outcome
        if self.settings.is_local and self.settings.takes_work:
            # Jobs left by an earlier holder of this run would wait out their time. The log gives them anew.
            await self.bus.outage.retry(self._remove_own_queues)
        await self.server.start()
        parts: list[Relay | Consumer] = [*self._relays, *self._consumers]
        for part in parts:
            self._background.launch(part, part.run())
        for job in self._background_jobs:
            self._background.launch(job, job())

    async def drain(self) -> None:
        """Take no more work, let calls in flight be recorded, and publish what is left. Reads still work."""
        if self.readiness.phase != Phase.SERVING:
            return
        self.readiness.enter(Phase.DRAINING)
        if not (self._relays or self._consumers or self._background_jobs):
            return
        seconds = self.settings.drain_seconds
        await asyncio.gather(
            self._background.close(self._consumers, seconds), *(it(seconds) for it in self._drainers)
        )
        await self._background.close(self._relays, _FLUSH_SECONDS)
        for last_task in self._last_tasks:
            with suppress(TimeoutError, StoreUnavailable):
                await asyncio.wait_for(last_task(), _FLUSH_SECONDS)
        if self.settings.is_local:
            with suppress(*BUS_ERRORS):
                await self._remove_own_queues()

    async def close(self) -> None:
        await self._background.cancel()
        for channel in self._channels.values():
            await channel.close()
        await self.server.stop(None)
        await self.cleanup.aclose()

    async def open_store(self, service: str, *migrations: Path) -> Store:
        database = Database(self.settings.postgres_urls[service], service, self.settings.outage_wait_seconds)
        store = Store(EventLog(database, self.settings.owner), Claims(database))
        self.cleanup.callback(database.close)
        self.cleanup.callback(store.claims.close)
        try:
            await migrate(database, [LOG_MIGRATIONS, *migrations])
        except Exception as error:
            from sparring_runtime.hosting.store_checks import postgres_refusal

            if self.settings.is_embedded or not (refusal := postgres_refusal(error, service)):
                raise
            raise refusal from None
        self._logs.logs[service] = store.log
        return store

    async def relay(
        self,
        store: Store,
        routes: Mapping[str, Route],
        outstanding: Callable[[], AsyncIterator[Sequence[StoredEvent]]] | None = None,
    ) -> WorkOutlet:
        """Publish the store's public events, and send those in `routes` to their queues."""
        work = WorkOutlet(store.log, self.bus, routes, outstanding)
        for outlet in (work, PublicOutlet(store.log, self.bus)):
            relay = Relay(store.log, self.bus, store.claims, outlet)
            await relay.prepare()
            self._relays.append(relay)
        return work

    def consume(self, queue: Queue) -> None:
        self._consumers.append(Consumer(self.bus, self.settings.owner, queue, self.settings.ack_wait_seconds))

    def on_workspace_erasure(self, service: str, eraser: Eraser) -> None:
        self._logs.erasers[service] = eraser

    def run_in_background(self, job: Callable[[], Coroutine[Any, Any, None]]) -> None:
        self._background_jobs.append(job)

    def on_draining(self, drainer: Callable[[float], Coroutine[Any, Any, None]]) -> None:
        """For work that comes from no queue. It is told how many seconds it has."""
        self._drainers.append(drainer)

    def after_draining(self, last_task: Callable[[], Coroutine[Any, Any, None]]) -> None:
        self._last_tasks.append(last_task)

    def watch(self, store: str, check: Check) -> None:
        """The host is ready only while `check` passes. A local command checks nothing."""
        self.readiness.watch(store, check)

    def serves(self, service: str) -> bool:
        """Whether calls to the service come to this host's own server."""
        return self.settings.addresses.get(service, self.address) == self.address

    def channel(self, service: str) -> grpc.aio.Channel:
        address = self.settings.addresses.get(service, self.address)
        if address not in self._channels:
            self._channels[address] = open_channel(address, self.settings.token)
        return self._channels[address]

    def shared(self, make: Callable[["Host"], T]) -> T:
        """What `make` returns, made on first use and then the same for every service of this host."""
        if make not in self._shared:
            self._shared[make] = make(self)
        return cast(T, self._shared[make])

    async def _open_health_port(self) -> None:
        # `sparring up` has no flag for it.
        from_environment = os.environ.get("SPARRING_HEALTH_LISTEN") if self.settings.is_embedded else ""
        if listen := self.settings.health_listen or from_environment:
            from sparring_runtime.hosting.health_port import health_port

            self.health_address = await self.cleanup.enter_async_context(health_port(listen, self.readiness))
            logger.info("health and metrics are at http://%s", self.health_address)

    def _watch_stores(self, services: Sequence[str]) -> None:
        from sparring_runtime.hosting.store_checks import PostgresCheck, check_nats

        settings = self.settings
        if settings.takes_work:
            self.watch("NATS", lambda: check_nats(settings.nats_url, settings.nats_replicas, self.bus.client))
        # Services in one process share one server.
        if service := next((it for it in services if it in SERVICES_WITH_LOGS), None):
            check = PostgresCheck(Database(settings.postgres_urls[service], service))
            self.watch("Postgres", check)
            self.cleanup.callback(check.close)

    async def _keep_measuring(self) -> None:
        async def measure(part: Relay | Consumer) -> None:
            with suppress(TimeoutError, StoreUnavailable):
                await asyncio.wait_for(part.measure(), _MEASURE_SECONDS)

        while True:
            await asyncio.gather(*map(measure, self._relays), *map(measure, self._consumers))
            await asyncio.sleep(_MEASURE_SECONDS)

    async def _remove_own_queues(self) -> None:
        await self.bus.remove(work_stream(self.settings.owner).name)
        await self.bus.remove(Overflow(self.bus, self.settings.owner).stream_name)
