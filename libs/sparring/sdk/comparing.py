"""Compares two runs, each stored or in a result file, and gives a new run its baseline."""

import os
import re
from collections.abc import Mapping
from contextlib import AbstractAsyncContextManager, nullcontext
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, TypeAlias

from sparring.errors import BadInput, BadOption, public_errors
from sparring.sdk.backend import Backend
from sparring.sdk.options import GateOptions, whole_number
from sparring.v1.comparison_pb2 import Comparison, ComparisonOptions
from sparring.v1.run_pb2 import Run
from sparring.v1.run_service_pb2 import CompareRunsRequest, CreateRunRequest
from sparring_domain.gates import decide
from sparring_domain.kinds import kind_of_config
from sparring_domain.statuses import RunStatus

if TYPE_CHECKING:
    from sparring.sdk.connection import Connection
    from sparring_domain.comparison import RunDigest

_RUN_NAME = re.compile("[0-9a-f]+|latest|baseline")
# The id of a stored run, or what was read from a result file.
Side: TypeAlias = "str | RunDigest"


@dataclass(frozen=True)
class BaselineFile:
    """A stored baseline is part of its run, and so holds on `resume` too. A file is known only here."""

    path: str
    digest: "RunDigest"
    options: ComparisonOptions | None


def set_baseline_on(request: CreateRunRequest, options: Mapping[str, Any]) -> BaselineFile | None:
    """Puts a stored baseline in `request`. A file is read now, before anything is paid for, and returned."""
    baseline, gate, early_stop = options.get("baseline"), gate_of(options), options.get("early_stop")
    if options.get("seed") is not None and not early_stop:
        raise BadOption("--seed needs --early-stop")
    if baseline is None or baseline is False:
        if gate or early_stop:
            raise BadOption("--early-stop, --gate and the thresholds need --baseline")
        return None
    name = "baseline" if baseline is True else baseline
    if not names_a_file(name):
        seed = whole_number("seed", options.get("seed"), 0)
        request.MergeFrom(CreateRunRequest(baseline_run_id=name, comparison_options=gate, seed=seed))
        request.early_stop = bool(early_stop)
        return None
    if early_stop:
        raise BadOption("--early-stop needs a stored run as its baseline, not the file ", os.fspath(name))

    from sparring_domain.comparison import read_result_file

    return BaselineFile(os.fspath(name), read_result_file(name), gate)


def gate_of(options: Mapping[str, Any]) -> ComparisonOptions | None:
    """None when no option of the gate is given."""
    given = {name: options[name] for name in GateOptions.__annotations__ if options.get(name) is not None}
    if not given:
        return None

    from sparring_domain import comparison

    try:
        comparison.resolve_options(gate := ComparisonOptions(**given))
    except comparison.BadOption as error:
        raise BadOption(f"--{error.field.replace('_', '-')} ", error.cause) from None
    return gate


def names_a_file(name: str | os.PathLike[str]) -> bool:
    """What could not be a run's id is a file, so that a mistyped path starts no server."""
    return os.path.isfile(name) or not (isinstance(name, str) and _RUN_NAME.fullmatch(name))


def read_side(name: str | os.PathLike[str]) -> Side:
    from sparring_domain.comparison import read_result_file

    return read_result_file(os.fspath(name)) if names_a_file(name) else os.fspath(name)


def connect_for(backend: Backend, *sides: Side) -> "AbstractAsyncContextManager[Connection | None]":
    """Files alone need no connection."""
    return backend.connect(["orchestrator"]) if any(isinstance(it, str) for it in sides) else nullcontext()


async def compare(
    connection: "Connection | None", baseline: Side, candidate: Side, gate: ComparisonOptions | None
) -> Comparison:
    """The services compare two stored runs. With a file, the same function is called here."""
    if isinstance(baseline, str) and isinstance(candidate, str):
        assert connection
        request = CompareRunsRequest(baseline_run_id=baseline, candidate_run_id=candidate, options=gate)
        return await connection.runs.CompareRuns(request)

    from sparring_domain import comparison

    old, new = await digest_of(connection, baseline), await digest_of(connection, candidate)
    with public_errors():
        return comparison.compare(old, new, gate)


async def compare_with_baseline(
    connection: "Connection", run: Run, file: BaselineFile | None
) -> Comparison | None:
    """For a run that has completed and has a baseline. The gate of a file is added to `run`."""
    if run.status != RunStatus.COMPLETED:
        return None
    if file is None:
        return await compare(connection, "", run.id, None) if run.baseline_run_id else None

    comparison = await compare(connection, file.digest, run.id, file.options)
    run.aggregate.baseline_gate.CopyFrom(comparison.gate)
    decide(run)
    return comparison


async def digest_of(connection: "Connection | None", side: Side) -> "RunDigest":
    from sparring_domain.comparison import RunDigest

    if not isinstance(side, str):
        return side
    assert connection
    run = await connection.get_run(side, with_causes=True)
    if why_not := kind_of_config(run.config).why_not_compared:
        raise BadInput(f"run {run.id} {why_not}")
    digest = RunDigest(run)
    async for result in connection.results(run.id):
        digest.add(result)
    return digest
