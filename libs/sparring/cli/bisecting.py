"""Follows a bisect in the terminal, for `bisect` and for the commands that take its id for a run's."""

from typing import Any

import click

from sparring.cli.calls import Api
from sparring.cli.destination import Destination
from sparring.cli.exits import UNFINISHED, Unfinished, say
from sparring.cli.loop import next_signal, run_async
from sparring.cli.output import write_json
from sparring.errors import NotFound, public_errors
from sparring.sdk.backend import Backend, with_backend
from sparring.sdk.bisecting import cancel_bisect, follow_bisect, prepare_bisect, started_bisect
from sparring.sdk.bisects import Bisect
from sparring.sdk.local_work import LocalWork
from sparring.v1.bisect_service_pb2 import GetBisectRequest
from sparring.v1.bisect_service_pb2_grpc import BisectServiceStub
from sparring_domain.statuses import RunStatus
from sparring_domain.wording import counted
from sparring_runtime.text import pack, pack_json


def run_bisect(
    baseline: str, candidate: str, options: dict[str, Any], destination: Destination | None, only: str = ""
) -> int:
    """Gives the exit code. `only` is the id of the one to go on with."""
    found = run_async(with_backend(_bisect, baseline, candidate, options, only))
    click.echo(found.summary())
    if found.message.can_resume:
        runs = f"{found.message.baseline_run_id} {found.message.candidate_run_id}"
        click.echo(
            f"To go on, with a higher --budget or --max-cost if need be: sparring bisect {runs} --resume"
        )
    write_json(destination, pack_json(found.to_dict()))
    return 0 if found.status == RunStatus.COMPLETED else UNFINISHED


def resume_instead(
    no_run: NotFound, name: str, max_cost: float | None, destination: Destination | None
) -> int:
    bisect = _named(no_run, name).message
    options = {"resume": True, "max_cost": max_cost}
    return run_bisect(bisect.baseline_run_id, bisect.candidate_run_id, options, destination, bisect.id)


def cancel_instead(no_run: NotFound, name: str) -> None:
    bisect_id, api = _named(no_run, name).id, Api(BisectServiceStub, ["orchestrator"], LocalWork())
    ended = api.run(lambda _, connection: cancel_bisect(connection, bisect_id))
    click.echo(f"Bisect {ended.id} is {ended.status}, after {counted(ended.replay_count, 'replay')}.")


def _named(no_run: NotFound, name: str) -> Bisect:
    request = GetBisectRequest(bisect_id=pack(name))
    try:
        with public_errors():
            return Bisect(Api(BisectServiceStub, ["orchestrator"]).call(lambda it: it.GetBisect(request)))
    except NotFound:
        raise no_run from None


async def _bisect(
    backend: Backend, baseline: str, candidate: str, options: dict[str, Any], only: str
) -> Bisect:
    prepared, shown = await prepare_bisect(backend, baseline, candidate, options, only), ""

    def show(latest: Bisect) -> None:
        nonlocal shown
        if latest.status == RunStatus.RUNNING and latest.message.summary != shown:
            shown = latest.message.summary
            say(f"  After {counted(latest.replay_count, 'replay')}: {shown}")

    if not prepared.goes_on:
        say(prepared.estimate.summary())
    async with started_bisect(backend, prepared) as (connection, started):
        say(f"Bisect {started.id}{' goes on' if prepared.goes_on else ''}")
        if ended := await connection.unless_stopped(follow_bisect(connection, started, show), next_signal()):
            return ended
        if connection.failure:
            raise connection.failure
        if not connection.is_local:
            return await cancel_bisect(connection, started.id)
    raise Unfinished(f"Its replays so far are kept. To go on: sparring resume {started.id}")
