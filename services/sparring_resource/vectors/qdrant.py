"""Opens Qdrant for the span of one operation: files in the home, or a server."""

import asyncio
import fcntl
import re
import shutil
import time
import warnings
from collections import defaultdict
from collections.abc import AsyncIterator, Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, asynccontextmanager, suppress
from http import HTTPStatus
from pathlib import Path
from typing import Any, TypeVar

from sparring_providers.embedders.extra import library
from sparring_resource.vectors.index import Index
from sparring_runtime.files import FileLock
from sparring_runtime.hosting.refusals import not_now, unavailable

T = TypeVar("T")

_RETRY_SECONDS = 0.05
_SERVER_SECONDS = 60
# An earlier server drops a collection's metadata without a word, and with it the embedder's name.
_OLDEST_SERVER = (1, 16)


class QdrantSession:
    """Runs an operation's blocking steps on one thread, so that closing waits for a cancelled step."""

    index: Index

    def __init__(self) -> None:
        self.opened = ExitStack()
        self._thread = ThreadPoolExecutor(1, "sparring-vectors")

    async def run(self, step: Callable[..., T], *arguments: Any) -> T:
        return await asyncio.get_running_loop().run_in_executor(self._thread, step, *arguments)

    async def close(self) -> None:
        closing = asyncio.wrap_future(self._thread.submit(self.opened.close))
        self._thread.shutdown(wait=False)
        await asyncio.shield(closing)


class LocalQdrant:
    """Local mode admits one client and loads all that it holds, so each collection has its own folder."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._locks: dict[str, asyncio.Lock] = defaultdict(asyncio.Lock)

    def may_hold(self, collection: str) -> bool:
        return (self._folder / collection).exists()

    @asynccontextmanager
    async def session(
        self, collection: str, workspace: str, *, repair: bool = False
    ) -> AsyncIterator[QdrantSession]:
        """With `repair`, files that cannot be read are thrown away."""
        async with self._locks[collection]:
            session = QdrantSession()
            try:
                # Before the lock is taken, since it takes seconds.
                await session.run(library, "qdrant_client")
                session.opened.callback((await self._lock(collection)).release)
                await session.run(self._open, session, collection, workspace, repair)
                yield session
            finally:
                await session.close()

    async def _lock(self, collection: str) -> FileLock:
        while True:
            self._folder.mkdir(0o700, parents=True, exist_ok=True)
            try:
                return FileLock(self._folder / f"{collection}.lock", fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                await asyncio.sleep(_RETRY_SECONDS)

    def _open(self, session: QdrantSession, collection: str, workspace: str, repair: bool) -> None:
        path, new_client = self._folder / collection, library("qdrant_client").QdrantClient
        warnings.filterwarnings("ignore", "Local mode is not recommended")
        try:
            client = new_client(path=str(path))
        # Damage shows as an error of JSON, SQLite, pickle or pydantic.
        except Exception as error:
            if not repair:
                raise not_now(
                    f"the vector store's {collection} cannot be read ({type(error).__name__}); "
                    "run `sparring rebuild`"
                ) from None
            shutil.rmtree(path)
            client = new_client(path=str(path))
        session.opened.callback(client.close)
        session.index = Index(client, collection, workspace, is_server=False)


class QdrantServer:
    def __init__(self, url: str, key: str) -> None:
        self._access = {"url": url, "api_key": key or None}
        self._client: Any = None

    def may_hold(self, collection: str) -> bool:
        return True

    @asynccontextmanager
    async def session(
        self, collection: str, workspace: str, *, repair: bool = False
    ) -> AsyncIterator[QdrantSession]:
        errors = await asyncio.to_thread(library, "qdrant_client.http.exceptions")
        session = QdrantSession()
        try:
            session.index = Index(await session.run(self._connect), collection, workspace, is_server=True)
            yield session
        except errors.ApiException as error:
            raise unavailable(_explain(error)) from None
        except library("qdrant_client.common.client_exceptions").QdrantException:
            raise unavailable("Qdrant's rate limit is used up; try again later") from None
        finally:
            await session.close()

    def _connect(self) -> Any:
        if self._client is None:
            # Inside a private network that is usual, and Python would print it in the midst of JSON logs.
            warnings.filterwarnings("ignore", "Api key is used with an insecure connection")
            # Without `port=None`, a URL that names no port would get 6333. The client's own check of
            # versions only warns, and does so for any server more than one minor version away.
            client = library("qdrant_client").QdrantClient(
                **self._access, port=None, timeout=_SERVER_SECONDS, check_compatibility=False
            )
            client.http.client.add_middleware(_retry_rate_limited)
            try:
                _require_recent(client)
            except BaseException:
                client.close()
                raise
            self._client = client
        return self._client


def _require_recent(client: Any) -> None:
    try:
        version = client.info().version
    except ValueError:
        raise unavailable("what answers at SPARRING_QDRANT_URL is not Qdrant's HTTP API") from None
    if tuple(map(int, re.findall(r"\d+", version)[:2])) < _OLDEST_SERVER:
        oldest = ".".join(map(str, _OLDEST_SERVER))
        raise not_now(f"the Qdrant server is version {version}; upgrade it to {oldest} or later")


def _retry_rate_limited(request: Any, send: Callable[[Any], Any]) -> Any:
    """Strict mode limits requests a minute. One that it refuses has had no effect."""
    deadline = time.monotonic() + _SERVER_SECONDS
    while (reply := send(request)).status_code == HTTPStatus.TOO_MANY_REQUESTS:
        wait = reply.headers.get("Retry-After", "")
        if not wait.isdecimal() or time.monotonic() + int(wait) > deadline:
            break
        time.sleep(max(int(wait), _RETRY_SECONDS))
    return reply


def _explain(error: Any) -> str:
    status = getattr(error, "status_code", None)
    # Only then does it name a limit of strict mode, or an index that is missing.
    if status == HTTPStatus.BAD_REQUEST:
        with suppress(ValueError, KeyError, TypeError):
            return f"Qdrant refused a request: {error.structured()['status']['error'][:300]}"
    cause = f"answered with HTTP {status}" if status else "did not answer"
    return f"Qdrant {cause}; check SPARRING_QDRANT_URL and SPARRING_QDRANT_KEY"
