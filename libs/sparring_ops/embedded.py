"""The embedded default: services in this process, on the home's own Postgres and NATS."""

import asyncio
import importlib
import logging
import os
import secrets
from collections.abc import AsyncIterator, Callable, Sequence
from contextlib import asynccontextmanager, suppress
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from sparring_ops.stack import Stack, home_path
from sparring_runtime.hosting.settings import SERVICES_WITH_LOGS, Settings

if TYPE_CHECKING:
    from sparring_runtime.hosting.host import Host

logger = logging.getLogger("sparring_ops.embedded")

_REVIVE_SECONDS = 1
_FULL_BYTES = 2**20


class Embedded:
    def __init__(self, stack: Stack, settings: Settings) -> None:
        self._stack = stack
        self._settings = settings

    @property
    def nats_url(self) -> str:
        return self._settings.nats_url

    @asynccontextmanager
    async def hosting(self, services: Sequence[str], **changes: Any) -> AsyncIterator["Host"]:
        from sparring_runtime.hosting.host import Host

        # One process may have several hosts at once.
        changes.setdefault("listen", f"{self._settings.listen}-{secrets.token_hex(4)}")
        host = Host(replace(self._settings, **changes))
        host.run_in_background(self._keep_servers_up)
        try:
            await host.start(services)
            yield host
            await host.drain()
        finally:
            await host.close()

    async def _keep_servers_up(self) -> None:
        was_full = False
        while True:
            await asyncio.sleep(_REVIVE_SECONDS)
            # On a full disk NATS may only fall silent, and its timeout names no cause.
            if (is_full := _is_full(self._stack.home)) and not was_full:
                logger.warning("There is no space left on the disk that holds %s", self._stack.home)
            was_full = is_full
            await asyncio.to_thread(self._stack.revive)


def _is_full(path: Path) -> bool:
    with suppress(OSError):
        disk = os.statvfs(path)
        return disk.f_blocks > 0 and disk.f_bavail * disk.f_frsize < _FULL_BYTES
    return False


@asynccontextmanager
async def embedded(
    services: Sequence[str], say: Callable[[str], None], home: Path | None = None
) -> AsyncIterator[Embedded]:
    """`services` are imported while the servers start."""
    stack = Stack(home or home_path(), SERVICES_WITH_LOGS, say)
    starting = asyncio.get_running_loop().run_in_executor(None, stack.acquire)
    try:
        for service in services:
            importlib.import_module(f"sparring_{service}.service")
        addresses = await asyncio.shield(starting)
        settings = Settings(
            listen=f"unix:{addresses.socket_dir}/{os.getpid()}",
            nats_url=addresses.nats_url,
            postgres_urls={service: addresses.postgres_url(service) for service in SERVICES_WITH_LOGS},
            home=stack.home,
            is_embedded=True,
            subscribers_seed=addresses.bus_accounts.subscribers_seed,
        )
        yield Embedded(stack, settings)
    finally:
        await asyncio.gather(starting, return_exceptions=True)
        stack.release()
