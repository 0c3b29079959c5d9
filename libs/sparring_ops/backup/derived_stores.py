"""Empties NATS, analytics and the vector store. They are rebuilt from the logs, so nothing is lost."""

import os
import shutil
from contextlib import suppress
from pathlib import Path

from sparring_analytics import open_store
from sparring_analytics.stores.emptying import empty
from sparring_ops.backup.manifest import StoreFailed
from sparring_ops.backup.target import Target
from sparring_runtime.events.bus import Bus
from sparring_runtime.events.subjects import PUBLIC_STREAM, work_stream
from sparring_runtime.files import sync
from sparring_runtime.hosting.refusals import Refusal

_TIMEOUT_SECONDS = 30
_WORK = work_stream("").name.removesuffix("shared")
_STREAMS = (PUBLIC_STREAM.name, _WORK, f"OBJ_{_WORK}")


async def empty_derived_stores(target: Target) -> None:
    clickhouse_url = "" if target.home else os.environ.get("SPARRING_CLICKHOUSE_URL", "")
    qdrant_url = os.environ.get("SPARRING_QDRANT_URL", "").strip()
    if target.nats_url:
        await _empty_nats(target.nats_url)
    if clickhouse_url:
        await _empty_analytics(clickhouse_url, Path())
    if qdrant_url:
        await _empty_qdrant(qdrant_url)
    if target.home:
        if (target.home / "analytics" / "config.xml").exists():
            # Some rows may lie on a warm disk, which only the engine reaches.
            await _empty_analytics(None, target.home / "analytics")
        _discard(target.home / "analytics" / "data")
        _discard(target.home / "vectors")
        return
    urls = {"NATS": target.nats_url, "ClickHouse": clickhouse_url, "Qdrant": qdrant_url}
    for store in (store for store, url in urls.items() if not url):
        target.say(
            f"warning: SPARRING_{store.upper()}_URL is not set. Start the services only on an empty {store}"
        )


async def _empty_nats(url: str) -> None:
    bus = Bus(url, max_wait=_TIMEOUT_SECONDS)

    async def remove_streams() -> None:
        # A listing is one page long.
        while names := [
            name
            for stream in await bus.jetstream.streams_info()
            if (name := stream.config.name or "").startswith(_STREAMS)
        ]:
            for name in names:
                await bus.remove(name)

    try:
        await bus.connect()
        await bus.outage.retry(remove_streams)
    finally:
        await bus.close()


async def _empty_analytics(url: str | None, folder: Path) -> None:

    async with open_store(url, folder).session() as session:
        await empty(session)


async def _empty_qdrant(url: str) -> None:
    from sparring_resource.vectors.corpora import CASES, GOLDEN_CASES, PASSAGES
    from sparring_resource.vectors.qdrant import QdrantServer

    server = QdrantServer(url, os.environ.get("SPARRING_QDRANT_KEY", ""))
    try:
        for corpus in (CASES, GOLDEN_CASES, PASSAGES):
            async with server.session(corpus.collection, "") as session:
                if await session.run(session.index.embedder) is not None:
                    await session.run(session.index.drop_collection)
    except Refusal as refusal:
        raise StoreFailed(str(refusal)) from None


def _discard(folder: Path) -> None:
    """Renamed first, so that nobody ever opens half of it. A link is dropped, and not followed."""
    aside = folder.with_name(f"{folder.name}.discarded")
    shutil.rmtree(aside, ignore_errors=True)
    if folder.is_symlink():
        folder.unlink()
    with suppress(FileNotFoundError):
        folder.rename(aside)
        sync(folder.parent)
        shutil.rmtree(aside)
