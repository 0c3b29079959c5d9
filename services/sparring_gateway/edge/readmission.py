"""Ends a long call once its key is revoked or its role is lost."""

import asyncio
from collections.abc import Awaitable, Callable
from contextlib import suppress
from typing import Any

from sparring_runtime.events.outage import StoreUnavailable
from sparring_runtime.hosting.refusals import Refusal

_READMIT_SECONDS = 1


class WhileAdmitted:
    """Most calls end before the first check is due, so they cost a timer and no task."""

    def __init__(self, admit: Callable[[], Awaitable[object]]) -> None:
        self._admit = admit
        self._scope = asyncio.timeout(None)
        self._watch: asyncio.Task[Refusal] | None = None
        self._is_open = True

    async def __aenter__(self) -> None:
        await self._scope.__aenter__()
        self._timer = asyncio.get_running_loop().call_later(_READMIT_SECONDS, self._begin_watching)

    async def __aexit__(self, *error: Any) -> None:
        self._is_open = False
        self._timer.cancel()
        if self._watch:
            self._watch.cancel()
        try:
            await self._scope.__aexit__(*error)
        except TimeoutError:
            assert self._watch
            raise self._watch.result() from None

    def _begin_watching(self) -> None:
        self._watch = asyncio.create_task(self._refusal())
        self._watch.add_done_callback(self._interrupt)

    async def _refusal(self) -> Refusal:
        while True:
            try:
                with suppress(StoreUnavailable):
                    await self._admit()
            except Refusal as refused:
                return refused
            await asyncio.sleep(_READMIT_SECONDS)

    def _interrupt(self, _: object) -> None:
        if self._is_open:
            self._scope.reschedule(0)
