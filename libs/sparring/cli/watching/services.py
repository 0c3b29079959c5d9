"""Keeps the services up between runs, and gives each run new processes for the user's Python."""

import asyncio
import os
from collections.abc import Mapping
from contextlib import AsyncExitStack

from sparring.sdk.backend import Backend, LocalWork, wait_until_loaded
from sparring.sdk.connection import Connection
from sparring.sdk.local_setup import check_local_setup
from sparring.sdk.plans import RunPlan
from sparring_providers.models.secrets import Secrets
from sparring_providers.user_code.runner import Runner
from sparring_providers.user_code.supervisor import OnOpened
from sparring_providers.user_code.warm_processes import WarmProcesses


class KeptServices:
    def __init__(self, backend: Backend, on_opened: OnOpened) -> None:
        self._backend = backend
        self._keys = Secrets(os.environ, {}, local=True)
        self._processes = WarmProcesses(self._mask, on_opened)
        self._runner = Runner(self._mask, new_process=self._processes.take)
        self._hosting = AsyncExitStack()
        self._connection: Connection | None = None
        # Local services are started for a concurrency and a suite's keys.
        self._hosted_for: tuple[int, Mapping[str, str]] | None = None

    async def connect(self, plan: RunPlan) -> Connection:
        """Raises BadInput for a run that could only fail."""
        if not self._backend.is_local:
            return self._connection or await self._open(LocalWork())
        if self._hosted_for != (needs := (plan.config.concurrency, plan.secrets)):
            await self._hosting.aclose()
            self._keys = Secrets(os.environ, plan.secrets, local=True)
            await self._open(LocalWork(*needs, runner=self._runner))
            self._hosted_for = needs
        check_local_setup(
            plan.label, plan.config, plan.cases, plan.secrets, calls_agent=True, runner=self._runner
        )
        await asyncio.to_thread(wait_until_loaded, self._runner)
        assert self._connection
        return self._connection

    async def end_run(self) -> None:
        await asyncio.to_thread(self._runner.close)
        self._processes.refill()

    async def aclose(self) -> None:
        try:
            await self._hosting.aclose()
        finally:
            self._runner.close()
            self._processes.close()

    async def _open(self, work: LocalWork) -> Connection:
        self._connection = await self._hosting.enter_async_context(self._backend.connect(work=work))
        return self._connection

    def _mask(self, text: str) -> str:
        return self._keys.scrub(text)
