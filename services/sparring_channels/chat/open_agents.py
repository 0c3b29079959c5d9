"""Keeps an agent open between a chat's messages, since its state may live in a process or a connection."""

import asyncio
from collections import OrderedDict
from collections.abc import AsyncIterator, Callable, Hashable
from contextlib import asynccontextmanager

from sparring_domain.agents.moves import Agent

_MOST_OPEN = 1024


class OpenAgents:
    def __init__(self) -> None:
        self._idle: OrderedDict[Hashable, tuple[Agent, asyncio.TimerHandle]] = OrderedDict()
        self._closing: set[asyncio.Task[None]] = set()

    @asynccontextmanager
    async def use(
        self, key: Hashable, join: Callable[[], Agent], idle_seconds: float
    ) -> AsyncIterator[Agent]:
        """The agent is closed once nobody has used it for `idle_seconds`."""
        agent = self._take(key) if key in self._idle else join()
        try:
            yield agent
        finally:
            if key in self._idle:
                self._close(key)
            if len(self._idle) >= _MOST_OPEN:
                self._close(next(iter(self._idle)))
            if idle_seconds:
                self._idle[key] = agent, asyncio.get_running_loop().call_later(idle_seconds, self._close, key)
            else:
                await agent.close()

    async def close(self) -> None:
        for key in list(self._idle):
            self._close(key)
        await asyncio.gather(*self._closing)

    def _take(self, key: Hashable) -> Agent:
        agent, timer = self._idle.pop(key)
        timer.cancel()
        return agent

    def _close(self, key: Hashable) -> None:
        self._closing.add(task := asyncio.create_task(self._take(key).close()))
        task.add_done_callback(self._closing.discard)
