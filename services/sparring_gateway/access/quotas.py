"""Spends quota. A ledger is a stream, so of two replicas that take its last unit, one meets a conflict.

Only runs have a ledger. Scenarios are counted where they are kept, by the limit that travels with the caller.
"""

import asyncio
from collections.abc import AsyncIterator, Callable, Sequence
from contextlib import asynccontextmanager
from dataclasses import dataclass, field, replace
from datetime import datetime
from functools import lru_cache, partial
from typing import cast

from grpc import StatusCode
from grpc.aio import AioRpcError

from sparring.v1.access_events_pb2 import QuotaReserved, QuotaReturned
from sparring_domain.suite.limits import CELLS
from sparring_gateway.access.directory import Directory
from sparring_gateway.access.rules.plans import (
    FEATURES,
    RUNS,
    SCENARIOS,
    Ledger,
    Plans,
    months_after,
    reserve,
)
from sparring_gateway.access.tokens import digest, new_id
from sparring_runtime.events.log import EventLog
from sparring_runtime.events.writer import retry_on_conflict
from sparring_runtime.hosting.caller import Caller
from sparring_runtime.hosting.refusals import Refusal, denied, exhausted, invalid

_Decision = Callable[[Ledger], Sequence[QuotaReserved | QuotaReturned]]

_LEDGERS_KEPT = 1024
# After any other status, such as a deadline or a lost connection, the thing may have been made.
_NOTHING_WAS_MADE = {
    StatusCode.ABORTED,
    StatusCode.ALREADY_EXISTS,
    StatusCode.FAILED_PRECONDITION,
    StatusCode.INVALID_ARGUMENT,
    StatusCode.NOT_FOUND,
    StatusCode.OUT_OF_RANGE,
    StatusCode.PERMISSION_DENIED,
    StatusCode.RESOURCE_EXHAUSTED,
    StatusCode.UNAUTHENTICATED,
    StatusCode.UNIMPLEMENTED,
}


@dataclass
class _Account:
    log: EventLog
    stream: str
    workspace: str
    ledger: Ledger = field(default_factory=Ledger)
    lock: asyncio.Lock = field(default_factory=asyncio.Lock)

    async def read(self) -> Ledger:
        async with self.lock:
            return await self._catch_up()

    @retry_on_conflict
    async def record(self, decide: _Decision) -> None:
        async with self.lock:
            ledger = await self._catch_up()
            await self.log.append(self.stream, ledger.version, decide(ledger), workspace=self.workspace)

    async def _catch_up(self) -> Ledger:
        async for page in self.log.scan_stream(self.stream, self.ledger.version):
            for event in page:
                self.ledger.apply(cast(QuotaReserved | QuotaReturned, event.message()))
        return self.ledger


class Quotas:
    def __init__(self, log: EventLog, directory: Directory, plans: Plans) -> None:
        self._directory = directory
        self._plans = plans
        self._cached_account = lru_cache(_LEDGERS_KEPT)(partial(_Account, log))

    async def runs_used(self, workspace: str, now: datetime) -> int:
        return (await self._account(workspace, now).read()).used

    async def with_plan(self, caller: Caller) -> Caller:
        """Only a service can tell that a call uses a feature, since a saved case may be what does."""
        state = await self._directory.current()
        plan = self._plans.of(state.workspaces.get(caller.workspace), self._directory.clock())
        withheld = tuple(it for it in FEATURES if it not in plan.features)
        return replace(caller, withheld=withheld, scenario_limit=plan.limits.get(SCENARIOS))

    @asynccontextmanager
    async def spending(
        self, caller: Caller, quota: str, request_id: str, count: int = 1
    ) -> AsyncIterator[None]:
        """Takes `count` units, and gives them back if the body's error shows that nothing was made.

        A feature is a quota of all or nothing.
        """
        state, now = await self._directory.current(), self._directory.clock()
        plan = self._plans.of(state.workspaces.get(caller.workspace), now)
        if quota not in (RUNS, *FEATURES):
            raise denied(f'this call uses the quota "{quota}", which no plan has')
        if quota in FEATURES and quota not in plan.features:
            raise exhausted(f"the plan {plan.name} does not include {quota}")
        unit = digest(request_id)[:32] if request_id else new_id()
        if quota in FEATURES or (request_id and await self._was_charged_last_month(caller, unit, now)):
            yield
            return
        if not 1 <= count <= CELLS:
            raise invalid("run_count", f"is {count:,}; one call starts from 1 to {CELLS} runs")
        account = self._account(caller.workspace, now)
        units = [unit, *(f"{unit}/{n}" for n in range(1, count))]
        await account.record(lambda ledger: reserve(ledger, plan, units, caller.actor))
        try:
            yield
        except (Refusal, AioRpcError) as error:
            if isinstance(error, Refusal) or error.code() in _NOTHING_WAS_MADE:
                await asyncio.shield(account.record(lambda _: [QuotaReturned(unit=it) for it in units]))
            raise

    async def _was_charged_last_month(self, caller: Caller, unit: str, now: datetime) -> bool:
        return unit in (await self._account(caller.workspace, months_after(now, -1)).read()).holds

    def _account(self, workspace: str, now: datetime) -> _Account:
        return self._cached_account(f"usage/{workspace}/{RUNS}/{now:%Y-%m}", workspace)
