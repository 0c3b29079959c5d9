"""Starts a shrink, and says what it found."""

import os
from collections.abc import AsyncIterator, Mapping
from contextlib import asynccontextmanager
from functools import partial
from pathlib import Path
from typing import Any

from sparring.errors import Conflict
from sparring.sdk.backend import Backend
from sparring.sdk.case_file import cases_text, write_new
from sparring.sdk.forks import choose_agent
from sparring.sdk.options import whole_number
from sparring.sdk.searches import Search, StartedSearch
from sparring.v1 import cause_service_pb2 as api
from sparring.v1.cause_service_pb2_grpc import CauseServiceStub
from sparring_domain.statuses import RunStatus
from sparring_domain.suite import canonical_case
from sparring_domain.wording import counted, dollars, inert, percent, shorten
from sparring_runtime.text import pack, unpack_json

_WIDTH = 200


class Shrink(Search[api.Shrink]):
    """A shrink as it was at one moment."""

    @property
    def case(self) -> dict[str, Any] | None:
        """The shortest case so far, as a suite's `cases` takes it. None if no replay has failed."""
        message = self.message
        return unpack_json(canonical_case(message.case)) if message.HasField("case") else None

    @property
    def failure_rate(self) -> float | None:
        """0 to 1, on fresh replays of that case. None if there were none."""
        rate = self.message.failure_rate
        return rate.failures / rate.replays if rate.replays else None

    def to_dict(self) -> dict[str, Any]:
        """What `sparring shrink --json` writes."""
        message, rate = self.message, self.message.failure_rate
        ids = ("id", "status", "run_id", "case_name", "repetition")
        settings = ("target", "target_description", "budget")
        counts = ("replay_count", "error_count", "original_turn_count", "is_reproduced", "is_minimal")
        measured = {"failures": rate.failures, "replays": rate.replays, "interval": [rate.low, rate.high]}
        return {
            **unpack_json({name: getattr(message, name) for name in (*ids, *settings, *counts)}),
            "status_reason": unpack_json(message.status_reason) or None,
            "kept_turns": list(message.kept_turns),
            "request_turns": list(message.request_turns),
            "last_error": unpack_json(message.last_error) or None,
            "failure_rate": self.failure_rate,
            "measurement": measured | {"run_id": rate.run_id} if rate.replays else None,
            "cost_usd": message.cost_nano_usd / 1e9 or None,
            "case": self.case,
        }

    def summary(self) -> str:
        """What `sparring shrink` prints."""
        message = self.message
        said = zip(message.kept_turns, message.case.scripted_messages, strict=False)
        lines = [*self._findings(), *(f"  turn {index}: {shorten(text, _WIDTH)}" for index, text in said)]
        if message.is_reproduced and not message.is_minimal:
            why = "raise the budget" if self.status == RunStatus.COMPLETED else "the search did not finish"
            lines.append(f"It may not be the shortest: {why}.")
        if message.request_turns:
            turns = ", ".join(map(str, message.request_turns))
            lines.append(f"The request stays, since no agent could pass without it: turns {turns}.")
        if message.error_count:
            last = f" The last: {shorten(message.last_error, 3 * _WIDTH)}" if message.last_error else ""
            errors = counted(message.error_count, "replay")
            lines.append(f"{errors} ended in an error, and did not count as it.{last}")
        if message.status_reason:
            how = "failed" if self.status == RunStatus.FAILED else "stopped"
            lines.append(f"The shrink {how}: {shorten(message.status_reason, 3 * _WIDTH)}")
        return inert("\n".join(lines))

    def write(self, path: str | os.PathLike[str]) -> Path:
        """Writes the case to a new YAML file, for a suite's `cases` to list."""
        if not self.message.HasField("case"):
            raise Conflict(f"shrink {self.id} has no case to write")
        heading = "\n".join((f"Shrunk from run {self.message.run_id}.", *self._findings()))
        return write_new(path, cases_text([self.message.case], heading))

    def _findings(self) -> list[str]:
        message, rate = self.message, self.message.failure_rate
        failure = shorten(message.target_description or message.target, _WIDTH)
        spent = counted(message.replay_count, "replay")
        if message.cost_nano_usd:
            spent += f", for {dollars(message.cost_nano_usd / 1e9)}"
        if message.replay_count == message.error_count > 0:
            return [f"No replay could be decided, in {spent}."]
        if not message.is_reproduced:
            return [f"No replay of the whole conversation failed {failure}, in {spent}."]
        left = f"{len(message.kept_turns)} of the user's {counted(message.original_turn_count, 'turn')}"
        measured = "How often it fails was not measured."
        if rate.replays:
            measured = (
                f"It failed {rate.failures} of {counted(rate.replays, 'fresh replay')}: "
                f"{percent(rate.failures / rate.replays)} "
                f"(95% interval {percent(rate.low)} to {percent(rate.high)})."
            )
        return [f"Kept {left}, in {spent}. The failure: {failure}.", measured]

    def __repr__(self) -> str:
        return f"<Shrink {self.id}: {self.status}, {counted(len(self.message.kept_turns), 'turn')} left>"


@asynccontextmanager
async def started_shrink(
    backend: Backend, run_id: str, case: str, options: Mapping[str, Any]
) -> AsyncIterator[StartedSearch[Shrink]]:
    request = api.CreateShrinkRequest(
        case=pack(case),
        repetition=whole_number("repetition", options.get("repetition"), 0),
        budget=whole_number("budget", options.get("budget"), 1),
        target=pack(options.get("target", "")),
    )
    request.run_id, agent = await choose_agent(backend, run_id, options.get("suite"))
    async with backend.connect(work=agent.work) as connection:
        request.suite_id = await agent.suite_id(connection)
        service = CauseServiceStub(connection.channel)
        shrink = Shrink(await service.CreateShrink(request))
        watch = partial(service.WatchShrink, api.WatchShrinkRequest(shrink_id=shrink.id))
        cancel = partial(service.CancelShrink, api.CancelShrinkRequest(shrink_id=shrink.id))
        yield StartedSearch(connection, shrink, watch, cancel)
