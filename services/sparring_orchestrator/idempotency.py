"""Makes a call that starts a run or a shrink safe to repeat, by its `request_id`."""

import hashlib
import secrets
from collections.abc import AsyncIterator, Sequence
from contextlib import asynccontextmanager
from typing import Protocol

from google.protobuf.message import Message

from sparring.v1.events_pb2 import RequestTaken
from sparring.v1.run_service_pb2 import CreateRunRequest
from sparring_orchestrator.runs import Runs
from sparring_orchestrator.snapshot import Snapshot
from sparring_orchestrator.streams import matrix_stream, run_stream, search_stream
from sparring_runtime.events.log import EventLog
from sparring_runtime.hosting.caller import Caller
from sparring_runtime.hosting.refusals import already_exists


class Request(Protocol):
    request_id: str

    def SerializeToString(self, *, deterministic: bool) -> bytes: ...


class Attempt:
    """One sending of a request. Runs, forks and shrinks share their ids, as they share a quota."""

    def __init__(self, log: EventLog, workspace: str, request: Request) -> None:
        self._log = log
        self._workspace = workspace
        # Two types can have the same bytes. CreateRun's notes were stored without its name.
        kind = b"" if isinstance(request, CreateRunRequest) else type(request).__name__.encode()
        self._digest = _digest(kind + request.SerializeToString(deterministic=True))
        self._version = 0
        request_id = request.request_id.encode()
        self.stream = f"request/{workspace}/{_digest(request_id)}" if request_id else ""
        # The id to give a shrink, a bisect or a matrix. A `RequestTaken` event can name only a run.
        self.search_id = _digest(self.stream.encode())[:16] if request_id else secrets.token_hex(8)
        # Of the run or shrink that an earlier attempt made.
        self.earlier_id = ""

    async def find_earlier(self) -> None:
        if not (earlier := await self._log.last_of(self.stream)):
            return
        self._version = earlier.version
        others = [search_stream(self.search_id), matrix_stream(self._workspace, self.search_id)]
        made = [run_stream(earlier.run_id)] if earlier.run_id else others
        # The request is noted first, so a crash can leave a note of something that was never made.
        if any([await self._log.last_of(it) for it in made]):
            if earlier.read_as(RequestTaken).request_digest != self._digest:
                raise already_exists("request_id", "was used for a different request")
            self.earlier_id = earlier.run_id or self.search_id

    async def commit(self, snapshot: Snapshot) -> str:
        await self._note(snapshot.requested.run_id)
        return await snapshot.commit()

    async def begin(self, stream: str, events: Sequence[Message], run_id: str = "") -> None:
        """Makes a shrink, a bisect or a matrix."""
        await self._note("")
        await self._log.append(stream, 0, events, run_id=run_id, workspace=self._workspace)

    async def _note(self, run_id: str) -> None:
        if self.stream:
            taken = RequestTaken(request_digest=self._digest)
            await self._log.append(
                self.stream, self._version, [taken], run_id=run_id, workspace=self._workspace
            )


@asynccontextmanager
async def attempting(runs: Runs, caller: Caller, request: Request) -> AsyncIterator[Attempt]:
    """Holds a lock on the `request_id`, so that attempts with the same one run one at a time."""
    attempt = Attempt(runs.log, caller.workspace, request)
    if not attempt.stream:
        yield attempt
        return
    async with runs.lock(attempt.stream):
        await attempt.find_earlier()
        yield attempt


def _digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()[:32]
