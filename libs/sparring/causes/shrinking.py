"""Starts a shrink, follows it, and says what it found."""

import asyncio
import os
from collections.abc import AsyncIterator
from pathlib import Path
from typing import Any

import grpc

from sparring.causes.case_file import cases_text, write_new
from sparring.causes.setting import Setting, whole_number
from sparring.client import Client
from sparring.errors import Conflict
from sparring.v1 import cause_service_pb2 as api
from sparring.v1.cause_service_pb2_grpc import CauseServiceStub
from sparring_domain.suite import canonical_case
from sparring_domain.wording import counted, dollars, inert, percent, shorten
from sparring_runtime.text import pack, unpack_json

_RECONNECT_SECONDS = 120
_PASSING = (grpc.StatusCode.UNAVAILABLE, grpc.StatusCode.CANCELLED)
_WIDTH = 200


class Shrink:
    """A shrink as it was at one moment."""

    def __init__(self, message: api.Shrink) -> None:
        self.message = message

    @property
    def id(self) -> str:
        return self.message.id

    @property
    def status(self) -> str:
        """One of running, completed, failed and cancelled."""
        return self.message.status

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
        names = (
            "id",
            "status",
            "run_id",
            "case_name",
            "repetition",
            "target",
            "target_description",
            "budget",
        )
        counts = ("replay_count", "error_count", "original_turn_count", "is_reproduced", "is_minimal")
        measured = {"failures": rate.failures, "replays": rate.replays, "interval": [rate.low, rate.high]}
        return {
            **unpack_json({name: getattr(message, name) for name in (*names, *counts)}),
            "status_reason": unpack_json(message.status_reason) or None,
            "kept_turns": list(message.kept_turns),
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
            why = "raise the budget" if self.status == "completed" else "the search did not finish"
            lines.append(f"It may not be the shortest: {why}.")
        if message.error_count:
            lines.append(
                f"{counted(message.error_count, 'replay')} ended in an error, and did not count as it."
            )
        if message.status_reason:
            how = "failed" if self.status == "failed" else "stopped"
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


def shrink_request(
    run_id: str, case: str, repetition: int | None, budget: int | None, target: str
) -> api.CreateShrinkRequest:
    return api.CreateShrinkRequest(
        run_id=pack(run_id),
        case=pack(case),
        repetition=None if repetition is None else whole_number("repetition", repetition, 0),
        budget=0 if budget is None else whole_number("budget", budget, 1),
        target=pack(target),
    )


async def start_shrink(client: Client, setting: Setting, request: api.CreateShrinkRequest) -> Shrink:
    request.suite_id = await setting.suite_id(client)
    return Shrink(await _service(client).CreateShrink(request))


async def cancel_shrink(client: Client, shrink_id: str) -> Shrink:
    return Shrink(await _service(client).CancelShrink(api.CancelShrinkRequest(shrink_id=shrink_id)))


async def watch_shrink(client: Client, shrink_id: str) -> AsyncIterator[Shrink]:
    """The last one has finished. A server that restarts goes on with its shrinks, so this waits for it."""
    clock, lost_at = asyncio.get_running_loop().time, None
    while True:
        stream = _service(client).WatchShrink(api.WatchShrinkRequest(shrink_id=shrink_id))
        try:
            async for message in stream:
                lost_at = None
                yield Shrink(message)
                if message.status != "running" or message.status_reason:
                    return
        except grpc.aio.AioRpcError as error:
            lost_at = lost_at or clock()
            if error.code() not in _PASSING or clock() - lost_at > _RECONNECT_SECONDS:
                raise
        finally:
            stream.cancel()
        await asyncio.sleep(0.2)


def _service(client: Client) -> Any:
    return CauseServiceStub(client.channel_to("orchestrator"))
