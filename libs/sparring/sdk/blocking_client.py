"""The client for code that is not async."""

import asyncio
import atexit
import os
from collections.abc import AsyncIterator, Callable, Coroutine, Iterator
from functools import partial, wraps
from typing import Any, Concatenate, ParamSpec, Self, TypeVar, Unpack, cast

import grpc

from sparring.sdk.active_runs import OnProgress
from sparring.sdk.async_client import AsyncClient
from sparring.sdk.channels import StubChannel, call_service
from sparring.sdk.loop_thread import Callbacks, LoopThread
from sparring.sdk.options import RunOptions, SuiteSource
from sparring.sdk.paging import items_of, pages
from sparring.sdk.runs import Report
from sparring.v1.run_service_pb2 import CreateRunRequest

P = ParamSpec("P")
R = TypeVar("R")


def run(
    suite: SuiteSource | CreateRunRequest,
    *,
    dry_run: bool = False,
    on_progress: OnProgress = None,
    **options: Unpack[RunOptions],
) -> Report:
    """Runs a suite on the server that SPARRING_SERVER names or, with none, on the embedded home."""
    with Client() as client:
        return client.run(suite, dry_run=dry_run, on_progress=on_progress, **options)


def _blocking(
    method: Callable[Concatenate[AsyncClient, P], Coroutine[Any, Any, R]],
) -> Callable[Concatenate["Client", P], R]:
    @wraps(method)
    def call(self: "Client", /, *arguments: P.args, **options: P.kwargs) -> R:
        callbacks = Callbacks()
        if callable(on_progress := options.get("on_progress")):
            options["on_progress"] = lambda latest: callbacks.put(partial(on_progress, latest))
        return self._thread.call(method(self._client, *arguments, **options), callbacks)

    return call


def _iterating(
    method: Callable[Concatenate[AsyncClient, P], AsyncIterator[R]],
) -> Callable[Concatenate["Client", P], Iterator[R]]:
    @wraps(method)
    def iterate(self: "Client", /, *arguments: P.args, **options: P.kwargs) -> Iterator[R]:
        return self._thread.iterate(method(self._client, *arguments, **options))

    return iterate


class Client:
    """`AsyncClient` with calls that block. Any thread may use it, also one that is running an event loop.

    `on_progress` is called on the thread that waits. A client that was never closed is closed at exit.
    """

    def __init__(
        self,
        server: str | None = None,
        *,
        api_key: str | None = None,
        workspace: str | None = None,
        ca_file: str | os.PathLike[str] | None = None,
        home: str | os.PathLike[str] | None = None,
    ) -> None:
        self._client = AsyncClient(server, api_key=api_key, workspace=workspace, ca_file=ca_file, home=home)
        self._thread = LoopThread()
        self._is_closed = False
        self._process = os.getpid()
        atexit.register(self.close)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def close(self) -> None:
        """Local runs stop once their calls in flight are recorded, and can be resumed. A server's go on."""
        # A forked child has no thread to wait for, and the servers are its parent's.
        if self._is_closed or self._process != os.getpid():
            return
        self._is_closed = True
        atexit.unregister(self.close)
        try:
            self._thread.call(self._client.close())
        finally:
            self._thread.close()

    run = _blocking(AsyncClient.run)
    start = _blocking(AsyncClient.start)
    wait = _blocking(AsyncClient.wait)
    get = _blocking(AsyncClient.get)
    report = _blocking(AsyncClient.report)
    explain = _blocking(AsyncClient.explain)
    resume = _blocking(AsyncClient.resume)
    cancel = _blocking(AsyncClient.cancel)
    judge = _blocking(AsyncClient.judge)
    battle = _blocking(AsyncClient.battle)
    red_team = _blocking(AsyncClient.red_team)
    compare = _blocking(AsyncClient.compare)
    compare_models = _blocking(AsyncClient.compare_models)
    fork = _blocking(AsyncClient.fork)
    shrink = _blocking(AsyncClient.shrink)
    bisect = _blocking(AsyncClient.bisect)
    estimate_bisect = _blocking(AsyncClient.estimate_bisect)
    cancel_bisect = _blocking(AsyncClient.cancel_bisect)
    generate = _blocking(AsyncClient.generate)
    draft_case = _blocking(AsyncClient.draft_case)
    keep_findings = _blocking(AsyncClient.keep_findings)
    import_run = _blocking(AsyncClient.import_run)
    set_baseline = _blocking(AsyncClient.set_baseline)
    sql = _blocking(AsyncClient.sql)
    watch = _iterating(AsyncClient.watch)
    runs = _iterating(AsyncClient.runs)
    results = _iterating(AsyncClient.results)
    events = _iterating(AsyncClient.events)

    @property
    def channel(self) -> grpc.Channel:
        """For any stub of `sparring.v1`. Its calls raise the SDK's errors."""

        def call(shape: str, *arguments: Any, **options: Any) -> Any:
            finish = self._thread.iterate if shape.endswith("stream") else self._thread.call
            return finish(call_service(self._client._backend, shape, *arguments, **options))

        return cast(grpc.Channel, StubChannel(call))

    def paged(self, method: Callable[[R], Any], request: R) -> Iterator[Any]:
        """Every item of a stub's listing, fetched a page at a time."""
        for page in self._thread.iterate(pages(lambda it: asyncio.to_thread(method, it), request)):
            yield from items_of(page)
