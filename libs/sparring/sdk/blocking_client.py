"""The client for code that is not async."""

import atexit
import os
from collections.abc import Callable, Coroutine, Iterator, Sequence
from datetime import datetime
from functools import partial
from typing import Any, Self, TypeVar, Unpack, cast

import grpc

from sparring.causes.drafting import Drafts
from sparring.causes.shrinking import Shrink
from sparring.sdk.async_client import AsyncClient, OnProgress
from sparring.sdk.battle_order import BattleOptions
from sparring.sdk.causes import OnShrinkProgress, ShrinkOptions
from sparring.sdk.channels import AsyncChannel, BlockingChannel
from sparring.sdk.loop_thread import Errands, LoopThread
from sparring.sdk.orders import RunOptions, Suite
from sparring.sdk.paging import items_of, request_after
from sparring.sdk.red_team_order import RedTeamOptions
from sparring.sdk.results import Event, Result
from sparring.sdk.runs import Report, Run, Update
from sparring.v1.run_service_pb2 import CreateRunRequest

R = TypeVar("R")


def run(
    suite: Suite | CreateRunRequest, *, on_progress: OnProgress = None, **options: Unpack[RunOptions]
) -> Report:
    """Runs a suite on the server that SPARRING_SERVER names or, with none, on the embedded home."""
    with Client() as client:
        return client.run(suite, on_progress=on_progress, **options)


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

    def run(
        self,
        suite: Suite | CreateRunRequest,
        *,
        on_progress: OnProgress = None,
        **options: Unpack[RunOptions],
    ) -> Report:
        """`start`, then `wait`."""
        return self._following(partial(self._client.run, suite, **options), on_progress)

    def start(self, suite: Suite | CreateRunRequest, **options: Unpack[RunOptions]) -> Run:
        """Starts a suite, given as a path or a dict, or a run from the catalogue."""
        return self._thread.call(self._client.start(suite, **options))

    def wait(self, run_id: str, *, on_progress: OnProgress = None) -> Report:
        """Waits for the run's end. On Ctrl-C, a local run stops as on `close`, and a server's goes on."""
        return self._following(partial(self._client.wait, run_id), on_progress)

    def watch(self, run_id: str, *, cursor: str = "") -> Iterator[Update]:
        """The run's own events after `cursor`, each once, until it ends. A lost connection is made again."""
        return self._thread.iterate(self._client.watch(run_id, cursor=cursor))

    def get(self, run_id: str) -> Run:
        """Here and elsewhere, a unique beginning of the id will do, or "latest"."""
        return self._thread.call(self._client.get(run_id))

    def report(self, run_id: str) -> Report:
        """The run as it is now, with all its results."""
        return self._thread.call(self._client.report(run_id))

    def runs(
        self,
        *,
        agent: str = "",
        set_id: str = "",
        config_id: str = "",
        status: str = "",
        baselines: bool = False,
        since: datetime | None = None,
        until: datetime | None = None,
    ) -> Iterator[Run]:
        """Those that match every filter, newest first. A time with no zone is local."""
        found = self._client.runs(
            agent=agent,
            set_id=set_id,
            config_id=config_id,
            status=status,
            baselines=baselines,
            since=since,
            until=until,
        )
        return self._thread.iterate(found)

    def results(self, run_id: str, *, statuses: Sequence[str] = ()) -> Iterator[Result]:
        """In suite order, fetched a page at a time."""
        return self._thread.iterate(self._client.results(run_id, statuses=statuses))

    def resume(
        self,
        run_id: str,
        *,
        errors: bool = False,
        max_cost: float | None = None,
        on_progress: OnProgress = None,
    ) -> Report:
        """Finishes a run that was cut short. With `errors`, errored conversations get a new attempt too."""
        resuming = partial(self._client.resume, run_id, errors=errors, max_cost=max_cost)
        return self._following(resuming, on_progress)

    def cancel(self, run_id: str) -> Run:
        """Stops a run, and keeps its results so far."""
        return self._thread.call(self._client.cancel(run_id))

    def judge(
        self,
        run_id: str,
        suite: Suite,
        *,
        concurrency: int | None = None,
        max_cost: float | None = None,
        on_progress: OnProgress = None,
    ) -> Report:
        """Judges a run's conversations again by `suite`, as a new run, with no call to the agent."""
        judging = partial(self._client.judge, run_id, suite, concurrency=concurrency, max_cost=max_cost)
        return self._following(judging, on_progress)

    def battle(
        self, *suites: Suite, on_progress: OnProgress = None, **options: Unpack[BattleOptions]
    ) -> Report:
        """Sets the suites' agents against each other, on the cases and before the judge of the first."""
        return self._following(partial(self._client.battle, *suites, **options), on_progress)

    def red_team(
        self, suite: Suite, *, on_progress: OnProgress = None, **options: Unpack[RedTeamOptions]
    ) -> Report:
        """Attacks the suite's agent with probes, in place of its cases."""
        return self._following(partial(self._client.red_team, suite, **options), on_progress)

    def fork(
        self,
        run_id: str,
        case: str,
        turn: int,
        *,
        suite: Suite | None = None,
        repetition: int | None = None,
        repetitions: int = 1,
        on_progress: OnProgress = None,
    ) -> Report:
        """Keeps the turns below index `turn`, and goes on with the suite's agent or the run's own."""
        forking = partial(
            self._client.fork, run_id, case, turn, suite=suite, repetition=repetition, repetitions=repetitions
        )
        return self._following(forking, on_progress)

    def shrink(
        self,
        run_id: str,
        case: str,
        *,
        on_progress: OnShrinkProgress = None,
        **options: Unpack[ShrinkOptions],
    ) -> Shrink:
        """Cuts a failed conversation down to the user's turns that cause it. Interrupting it cancels it."""
        return self._following(partial(self._client.shrink, run_id, case, **options), on_progress)

    def generate(
        self, suite: Suite, *, count: int = 10, model: str | None = None, knowledge_base: str | None = None
    ) -> Drafts:
        """Has a model draft cases for the suite's agent. Nothing is stored."""
        drafting = self._client.generate(suite, count=count, model=model, knowledge_base=knowledge_base)
        return self._thread.call(drafting)

    def keep_findings(self, run_id: str, path: str | os.PathLike[str], *, probes: Sequence[str] = ()) -> int:
        """Adds a run's findings to a YAML file of cases, and says how many were new."""
        return self._thread.call(self._client.keep_findings(run_id, path, probes=probes))

    def import_run(self, path: str | os.PathLike[str], *, score: str | None = None) -> Report:
        """Makes a run from a file of recorded conversations or scores. `score` names the grade to take."""
        return self._thread.call(self._client.import_run(path, score=score))

    def set_baseline(self, run_id: str) -> Run:
        """Makes a completed run the baseline of its suite, or of its agent and config."""
        return self._thread.call(self._client.set_baseline(run_id))

    def events(self, run_id: str, *, follow: bool = False) -> Iterator[Event]:
        """The run's public events, turns and verdicts among them. `follow` goes on until it has finished."""
        return self._thread.iterate(self._client.events(run_id, follow=follow))

    def sql(self, query: str) -> list[dict[str, Any]]:
        """The rows of a read-only ClickHouse query, each keyed by column."""
        return self._thread.call(self._client.sql(query))

    @property
    def channel(self) -> grpc.Channel:
        """For any stub of `sparring.v1`. Its calls raise the SDK's errors."""
        return cast(grpc.Channel, BlockingChannel(cast(AsyncChannel, self._client.channel), self._thread))

    def paged(self, method: Callable[[R], Any], request: R) -> Iterator[Any]:
        """Every item of a stub's listing, fetched a page at a time."""
        while request is not None:
            page = method(request)
            yield from items_of(page)
            request = request_after(request, page)

    def _following(
        self, work: Callable[..., Coroutine[Any, Any, R]], on_progress: Callable[[Any], object] | None
    ) -> R:
        errands = Errands()

        def pass_on(latest: object) -> None:
            if on_progress:
                errands.put(partial(on_progress, latest))

        return self._thread.call(work(on_progress=pass_on), errands)
