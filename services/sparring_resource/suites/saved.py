"""A suite as a stream of events, named by its content."""

import asyncio
import hashlib
from collections.abc import AsyncIterator, Sequence
from contextlib import suppress
from functools import cache
from typing import Any

from sparring.v1.events_pb2 import CasesAdded, SuiteSaved, SuiteWithdrawn
from sparring.v1.suite_pb2 import Case, RunConfig
from sparring_runtime.events.log import EventLog
from sparring_runtime.events.writer import Conflict
from sparring_runtime.hosting.refusals import invalid, not_found

_NOT_WITHDRAWN = """
SELECT stream, max(version) FROM events WHERE stream > $1 AND stream < $2
GROUP BY stream HAVING NOT bool_or(type = 'SuiteWithdrawn')
"""


class SavedSuites:
    def __init__(self, log: EventLog, workspace: str) -> None:
        self._log = log
        self._workspace = workspace

    async def save(self, name: str, config: RunConfig, batches: Sequence[CasesAdded]) -> str:
        """The same content gives the same id, and so is stored once."""
        saved = SuiteSaved(name=name, config=config, case_count=sum(len(batch.cases) for batch in batches))
        digest = hashlib.sha256(self._workspace.encode())
        for message in (saved, *batches):
            digest.update(hashlib.sha256(message.SerializeToString(deterministic=True)).digest())
        while True:
            saved.suite_id = digest.hexdigest()[:32]
            stream = self._stream(saved.suite_id)
            last = await self._log.last_of(stream)
            if not last or last.type != "SuiteWithdrawn":
                break
            digest.update(b"again")
        if not last or last.type != "SuiteSaved":
            for version, event in enumerate((*batches, saved)):
                # Whoever got there first wrote the very same event.
                with suppress(Conflict):
                    await self._log.append(stream, version, [event], workspace=self._workspace)
        return saved.suite_id

    async def save_starter(self) -> str:
        """The benchmark that ships. It has no model, so a run must name one."""
        return await self.save(*await asyncio.to_thread(_starter))

    async def withdraw_all(self) -> None:
        """None is found again, and the same content gets a new id when it is next saved."""
        for stream, version in await self._log.database.fetch(
            _NOT_WITHDRAWN, self._stream(""), self._stream("~")
        ):
            with suppress(Conflict):
                await self._log.append(stream, version, [SuiteWithdrawn()], workspace=self._workspace)

    async def find(self, suite_id: str) -> SuiteSaved | None:
        last = await self._log.last_of(self._stream(suite_id)) if suite_id.isalnum() else None
        return last.read_as(SuiteSaved) if last and last.type == "SuiteSaved" else None

    async def named_by(self, request: Any) -> SuiteSaved:
        """Raises a Refusal if there is none, or if the request also names entries of the catalogue."""
        if (saved := await self.find(request.suite_id)) is None:
            raise not_found(f'suite_id: there is no suite "{request.suite_id}"')
        for field in ("agent_id", "agent_version", "set_id", "config_id", "case_ids"):
            if getattr(request, field, None):
                raise invalid(field, "cannot be given together with suite_id")
        return saved

    async def batches(self, suite_id: str) -> AsyncIterator[Sequence[Case]]:
        async for page in self._log.scan_stream(self._stream(suite_id)):
            for event in page:
                if event.type == "CasesAdded":
                    yield event.read_as(CasesAdded).cases

    def _stream(self, suite_id: str) -> str:
        return f"suite/{self._workspace}/{suite_id}"


@cache
def _starter() -> tuple[str, RunConfig, list[CasesAdded]]:
    from sparring_domain.kind_folders import STARTER, starter_folder
    from sparring_domain.suite import Models, load_suite

    suite = load_suite(starter_folder(), models=Models("openai/any"))
    suite.config.agent.ClearField("model")
    suite.config.ClearField("suite_path")
    return STARTER, suite.config, [CasesAdded(cases=suite.cases)]
