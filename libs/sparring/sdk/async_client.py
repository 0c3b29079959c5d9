"""The client for asyncio, which the blocking one wraps."""

import asyncio
import json
import os
from collections.abc import AsyncIterator, Awaitable, Callable, Sequence
from contextlib import AbstractAsyncContextManager
from datetime import datetime
from pathlib import Path
from typing import Any, Self, TypeAlias, TypeVar, Unpack, cast

import grpc

from sparring.causes.drafting import Drafts
from sparring.causes.shrinking import Shrink
from sparring.errors import BadInput, SparringError, public_errors
from sparring.run_events import read_events
from sparring.sdk import orders
from sparring.sdk.battle_order import BattleOptions, battle_order
from sparring.sdk.causes import OnShrinkProgress, ShrinkOptions, begin_fork, run_generate, run_shrink
from sparring.sdk.channels import AsyncChannel
from sparring.sdk.local_home import LocalHome
from sparring.sdk.loop_thread import CLOSED
from sparring.sdk.orders import RunOptions, Suite
from sparring.sdk.paging import items_of, request_after
from sparring.sdk.red_team_order import RedTeamOptions, red_team_order
from sparring.sdk.results import Event, Result, event_from, result_from
from sparring.sdk.runs import Report, Run, Update
from sparring.sdk.server import Server
from sparring.v1.analytics_service_pb2 import QueryRequest
from sparring.v1.analytics_service_pb2_grpc import AnalyticsServiceStub
from sparring.v1.run_service_pb2 import CreateRunRequest, ListRunsRequest, WatchRunRequest
from sparring_runtime.text import pack, unpack_json

R = TypeVar("R")
OnProgress: TypeAlias = Callable[[Run], object] | None


class AsyncClient:
    """Reaches a server or, with none, the embedded home. Use it within one event loop, and close it.

    An argument that is left out is read from SPARRING_SERVER, SPARRING_API_KEY, SPARRING_WORKSPACE,
    SPARRING_CA_FILE or SPARRING_HOME. Giving `home` means no server. Nothing starts before the first call.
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
        if server and home:
            raise BadInput("give a server or a home, not both")
        self._address = "" if home else _setting(server, "SPARRING_SERVER")
        if not self._address and (api_key or workspace or ca_file):
            raise BadInput("api_key, workspace and ca_file need a server; give one, or set SPARRING_SERVER")
        self._key = _setting(api_key, "SPARRING_API_KEY")
        self._workspace = _setting(workspace, "SPARRING_WORKSPACE")
        self._ca_file = _setting(ca_file, "SPARRING_CA_FILE")
        self._home = Path(home).expanduser().absolute() if home else None
        self._opened: Server | LocalHome | None = None
        self._is_closed = False

    async def __aenter__(self) -> Self:
        return self

    async def __aexit__(self, *exception: object) -> None:
        await self.close()

    async def close(self) -> None:
        """Local runs stop once their calls in flight are recorded, and can be resumed. A server's go on."""
        self._is_closed = True
        opened, self._opened = self._opened, None
        if opened:
            with public_errors():
                await opened.close()

    async def run(
        self,
        suite: Suite | CreateRunRequest,
        *,
        on_progress: OnProgress = None,
        **options: Unpack[RunOptions],
    ) -> Report:
        """`start`, then `wait`."""
        return await self._finish(await self.start(suite, **options), on_progress)

    async def start(self, suite: Suite | CreateRunRequest, **options: Unpack[RunOptions]) -> Run:
        """Starts a suite, given as a path or a dict, or a run from the catalogue."""
        return await self._begin(lambda: orders.run_order(suite, options, is_local=not self._address))

    async def wait(self, run_id: str, *, on_progress: OnProgress = None) -> Report:
        """Waits for the end. If interrupted, a local run stops as on `close`, and a server's goes on."""
        return await self._finish(await self.get(run_id), on_progress)

    async def watch(self, run_id: str, *, cursor: str = "") -> AsyncIterator[Update]:
        """The run's own events after `cursor`, each once, until it ends. A lost connection is made again."""
        with public_errors():
            client = await self._place.reader()
            # "latest" may be another run by the time of a reconnection.
            request = WatchRunRequest(run_id=(await self.get(run_id)).id, cursor=cursor)
            async for update in client.updates(request):
                yield Update(Run(update.run), tuple(map(event_from, update.events)), update.cursor)

    async def get(self, run_id: str) -> Run:
        """Here and elsewhere, a unique beginning of the id will do, or "latest"."""
        with public_errors():
            return Run(await (await self._place.reader()).get_run(run_id))

    async def report(self, run_id: str) -> Report:
        """The run as it is now, with all its results."""
        run = await self.get(run_id)
        return Report(run.message, [result.message async for result in self.results(run.id)])

    async def runs(
        self,
        *,
        agent: str = "",
        set_id: str = "",
        config_id: str = "",
        status: str = "",
        baselines: bool = False,
        since: datetime | None = None,
        until: datetime | None = None,
    ) -> AsyncIterator[Run]:
        """Those that match every filter, newest first. A time with no zone is local."""
        request = ListRunsRequest(
            agent_id=agent,
            set_id=set_id,
            config_id=config_id,
            status=status,
            baselines_only=baselines,
            created_after=since and since.astimezone(),
            created_before=until and until.astimezone(),
        )
        with public_errors():
            async for run in (await self._place.reader()).runs(request):
                yield Run(run)

    async def results(self, run_id: str, *, statuses: Sequence[str] = ()) -> AsyncIterator[Result]:
        """In suite order, fetched a page at a time."""
        with public_errors():
            client = await self._place.reader()
            async for result in client.results((await self.get(run_id)).id, orders.several(statuses)):
                yield result_from(result)

    async def resume(
        self,
        run_id: str,
        *,
        errors: bool = False,
        max_cost: float | None = None,
        on_progress: OnProgress = None,
    ) -> Report:
        """Finishes a run that was cut short. With `errors`, errored conversations get a new attempt too."""
        orders.check_max_cost(max_cost)
        with public_errors():
            run = await self._place.resume(run_id, errors=errors, max_cost=max_cost)
        return await self._finish(Run(run), on_progress)

    async def cancel(self, run_id: str) -> Run:
        """Stops a run, and keeps its results so far."""
        with public_errors():
            return Run(await self._place.cancel(run_id))

    async def judge(
        self,
        run_id: str,
        suite: Suite,
        *,
        concurrency: int | None = None,
        max_cost: float | None = None,
        on_progress: OnProgress = None,
    ) -> Report:
        """Judges a run's conversations again by `suite`, as a new run, with no call to the agent."""
        run = await self._begin(
            lambda: orders.judging_order(run_id, suite, concurrency, max_cost, is_local=not self._address)
        )
        return await self._finish(run, on_progress)

    async def battle(
        self, *suites: Suite, on_progress: OnProgress = None, **options: Unpack[BattleOptions]
    ) -> Report:
        """Sets the suites' agents against each other, on the cases and before the judge of the first."""
        run = await self._begin(lambda: battle_order(suites, options, is_local=not self._address))
        return await self._finish(run, on_progress)

    async def red_team(
        self, suite: Suite, *, on_progress: OnProgress = None, **options: Unpack[RedTeamOptions]
    ) -> Report:
        """Attacks the suite's agent with probes, in place of its cases."""
        run = await self._begin(lambda: red_team_order(suite, options, is_local=not self._address))
        return await self._finish(run, on_progress)

    async def fork(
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
        run = await begin_fork(self._place, run_id, case, turn, suite, repetition, repetitions)
        return await self._finish(Run(run), on_progress)

    async def shrink(
        self,
        run_id: str,
        case: str,
        *,
        on_progress: OnShrinkProgress = None,
        **options: Unpack[ShrinkOptions],
    ) -> Shrink:
        """Cuts a failed conversation down to the user's turns that cause it. Interrupting it cancels it."""
        return await run_shrink(self._place, run_id, case, options, on_progress)

    async def generate(
        self, suite: Suite, *, count: int = 10, model: str | None = None, knowledge_base: str | None = None
    ) -> Drafts:
        """Has a model draft cases for the suite's agent. Nothing is stored."""
        return await run_generate(self._place, suite, count, model, knowledge_base)

    async def keep_findings(
        self, run_id: str, path: str | os.PathLike[str], *, probes: Sequence[str] = ()
    ) -> int:
        """Adds a run's findings to a YAML file of cases, and says how many were new."""
        from sparring.red_teaming import CaseFile, regression_cases

        with public_errors():
            file, client = CaseFile(path), await self._place.reader()
            return file.add(
                await regression_cases(client, (await self.get(run_id)).id, orders.several(probes))
            )

    async def import_run(self, path: str | os.PathLike[str], *, score: str | None = None) -> Report:
        """Makes a run from a file of recorded conversations or scores. `score` names the grade to take."""
        return await self._finish(await self._begin(lambda: orders.import_order(path, score)), None)

    async def set_baseline(self, run_id: str) -> Run:
        """Makes a completed run the baseline of its suite, or of its agent and config."""
        with public_errors():
            return Run(await (await self._place.reader()).set_baseline(run_id))

    async def events(self, run_id: str, *, follow: bool = False) -> AsyncIterator[Event]:
        """The run's public events, turns and verdicts among them. `follow` goes on until it has finished."""
        with public_errors():
            async for event in read_events(await self._place.reader(), run_id, follow=follow):
                yield event_from(event)

    async def sql(self, query: str) -> list[dict[str, Any]]:
        """The rows of a read-only ClickHouse query, each keyed by column."""
        pages = AnalyticsServiceStub(self.channel).Query(QueryRequest(sql=pack(query)))
        return [unpack_json(json.loads(row)) async for page in pages for row in page.rows_json]

    @property
    def channel(self) -> grpc.aio.Channel:
        """For any stub of `sparring.v1`. Its calls raise the SDK's errors."""
        return cast(grpc.aio.Channel, AsyncChannel(self._channel_for))

    async def paged(self, method: Callable[[R], Awaitable[Any]], request: R) -> AsyncIterator[Any]:
        """Every item of a stub's listing, fetched a page at a time."""
        while request is not None:
            page = await method(request)
            for item in items_of(page):
                yield item
            request = request_after(request, page)

    @property
    def _place(self) -> Server | LocalHome:
        if self._is_closed:
            raise SparringError(CLOSED)
        if self._opened is None:
            if self._address:
                self._opened = Server(self._address, self._key, self._workspace, self._ca_file or None)
            else:
                self._opened = LocalHome(self._home)
        return self._opened

    def _channel_for(self, service: str, method: str) -> AbstractAsyncContextManager[grpc.aio.Channel]:
        return self._place.channel(service, method)

    async def _begin(self, prepare: Callable[[], orders.Order]) -> Run:
        with public_errors():
            # Reading a large suite would hold up the caller's loop.
            order = await asyncio.to_thread(prepare)
            return Run(await self._place.begin(order))

    async def _finish(self, run: Run, on_progress: OnProgress) -> Report:
        place = self._place

        async def progress() -> AsyncIterator[Run]:
            # Apart from the callback, whose own errors pass unchanged.
            with public_errors():
                async for latest in place.progress(run.id):
                    yield Run(latest)

        try:
            async for latest in progress():
                if on_progress:
                    on_progress(latest)
        except BaseException as interruption:
            interruption.add_note(await place.interrupt(run.id))
            raise
        return await self.report(run.id)


def _setting(given: str | os.PathLike[str] | None, variable: str) -> str:
    return os.environ.get(variable, "") if given is None else os.fspath(given)
