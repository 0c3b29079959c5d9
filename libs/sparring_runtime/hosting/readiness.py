"""Whether a process should be given work: it has started, is not draining, and its stores answer."""

import asyncio
import logging
from collections.abc import Awaitable, Callable
from dataclasses import dataclass
from enum import StrEnum, auto

from sparring_runtime.telemetry import metrics

logger = logging.getLogger("sparring.health")

# Returns when the store is up. Raises StoreDown or CannotStart.
Check = Callable[[], Awaitable[None]]

CHECK_SECONDS = 5
_PAUSE_SECONDS = 2
_PAUSE_IN_DOUBT_SECONDS = 0.5


class Phase(StrEnum):
    STARTING = auto()
    SERVING = auto()
    DRAINING = auto()


class CannotStart(Exception):
    """A service cannot start as it is set up."""


class StoreDown(Exception):
    """Waiting may help. Anyone may read the message, so it holds no address and no secret."""


@dataclass
class _Store:
    check: Check
    problem: str = "not checked yet"
    was_ever_up: bool = False
    misses: int = 0


async def ask(check: Check) -> None:
    try:
        async with asyncio.timeout(CHECK_SECONDS):
            await check()
    except TimeoutError:
        raise StoreDown(f"no answer within {CHECK_SECONDS} s") from None


class Readiness:
    def __init__(self) -> None:
        self.phase = Phase.STARTING
        self._stores: dict[str, _Store] = {}
        # A check may keep a connection, which serves one question at a time.
        self._lock = asyncio.Lock()

    def watch(self, store: str, check: Check) -> None:
        self._stores[store] = _Store(check)

    @property
    def problems(self) -> list[str]:
        """Empty when ready."""
        down = [f"{name} is down: {it.problem}" for name, it in self._stores.items() if it.problem]
        return down if self.phase == Phase.SERVING else [self.phase, *down]

    def enter(self, phase: Phase) -> None:
        self.phase = phase
        metrics.READY.set(int(not self.problems))

    async def keep_checking(self) -> None:
        while True:
            await self.check()
            is_in_doubt = any(it.misses for it in self._stores.values())
            await asyncio.sleep(_PAUSE_IN_DOUBT_SECONDS if is_in_doubt else _PAUSE_SECONDS)

    async def check(self) -> None:
        """Raises CannotStart for a store that refuses its settings and has never taken them."""
        async with self._lock:
            await asyncio.gather(*(self._check(name, store) for name, store in self._stores.items()))
        metrics.READY.set(int(not self.problems))

    async def _check(self, name: str, store: _Store) -> None:
        try:
            await ask(store.check)
        except (StoreDown, CannotStart) as error:
            if isinstance(error, CannotStart) and not store.was_ever_up:
                raise
            store.misses += 1
            # One miss, as while NATS elects a leader, would take every replica out at once.
            if store.misses == 1 + store.was_ever_up:
                logger.warning("not ready: %s is down: %s", name, error)
            if store.misses > store.was_ever_up:
                store.problem = str(error)
        else:
            if store.problem and store.misses:
                logger.info("%s is up", name)
            store.problem, store.was_ever_up, store.misses = "", True, 0
        metrics.STORE_UP.set(int(not store.problem), name.lower())
