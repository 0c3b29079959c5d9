"""Starts calls in groups while the gRPC server is busy."""

import asyncio

_BUSY_CALLS = 32
_GATHER_SECONDS = 0.015


class CallBatcher:
    """gRPC hands calls over one at a time, a few turns of the loop apart, so each would make its own round
    trips to Postgres. Calls that start together share them. Under a light load no call waits.
    """

    def __init__(self) -> None:
        self._in_flight = 0
        self._group: asyncio.Event | None = None

    async def __aenter__(self) -> None:
        if self._group is None and self._in_flight >= _BUSY_CALLS:
            self._group = asyncio.Event()
            asyncio.get_running_loop().call_later(_GATHER_SECONDS, self._start_group)
        if self._group:
            await self._group.wait()
        self._in_flight += 1

    async def __aexit__(self, *_: object) -> None:
        self._in_flight -= 1

    def _start_group(self) -> None:
        if self._group:
            self._group.set()
            self._group = None
