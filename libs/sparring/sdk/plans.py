"""Turns a suite and options into a run that is ready to start. Every frontend starts its runs from here."""

import os
from collections.abc import Awaitable, Callable, Mapping, Sequence
from copy import copy
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import sparring_domain.suite
from sparring.errors import BadInput, BadOption, in_thread
from sparring.sdk.backend import Backend, LocalWork
from sparring.sdk.comparing import BaselineFile, set_baseline_on
from sparring.sdk.local_setup import check_local_setup, work_to_resume
from sparring.sdk.options import SuiteSource, checked_cost, label_of, selection_of, whole_number
from sparring.sdk.result_files import (
    IMPORT_CONCURRENCY,
    FileImport,
    RunName,
    cell_files,
    import_requests,
    read_if_file,
)
from sparring.sdk.reusing import set_reuse_on
from sparring.v1.matrix_pb2 import Cell
from sparring.v1.run_pb2 import Run
from sparring.v1.run_service_pb2 import CreateRunRequest, ImportRunRequest, ResumeRunRequest
from sparring.v1.suite_pb2 import Case, RunConfig
from sparring_domain.kind_folders import find_folder
from sparring_domain.statuses import CaseStatus, RunStatus
from sparring_domain.suite import Models
from sparring_runtime.text import pack

if TYPE_CHECKING:
    from sparring.sdk.connection import Connection
    from sparring.v1.estimate_service_pb2 import RunEstimate

# A run from the catalogue is limited by its own config, which is not known here.
_CATALOGUE_CONCURRENCY = 256
_LONGEST_NAME = 255


@dataclass(frozen=True)
class PreparedRun:
    """A run that has passed every check. With no `work`, it has nothing left to do."""

    work: LocalWork | None
    start: Callable[["Connection"], Awaitable[Run]]
    baseline_file: BaselineFile | None = None


@dataclass
class RunPlan:
    """A suite as it will be played, and the request for its run. It can be estimated or prepared."""

    label: str
    name: str
    config: RunConfig
    cases: Sequence[Case]
    secrets: Mapping[str, str] = field(repr=False)
    warnings: list[str]
    request: CreateRunRequest
    baseline_file: BaselineFile | None = None
    # The result file to judge again or, in a run that calls its agent, to reuse.
    earlier_file: FileImport | None = None
    # For a cell, the name of the suite that it is a variant of.
    matrix_name: str = ""

    @property
    def calls_agent(self) -> bool:
        return not self.request.source_run_id

    def as_cell(self, cell: Cell | None) -> "RunPlan":
        if cell is None:
            return self
        self.request.cell.CopyFrom(cell)
        return replace(self, name=f"{self.name}: {cell.name}"[:_LONGEST_NAME], matrix_name=self.name)

    @property
    def reuses(self) -> bool:
        return bool(self.request.reuse_run_id or self.earlier_file)

    def prepare(self, *, is_local: bool) -> PreparedRun:
        """A server has its own keys, and makes its own checks."""
        return PreparedRun(self.local_work() if is_local else LocalWork(), self.start, self.baseline_file)

    def local_work(self) -> LocalWork:
        runner = check_local_setup(
            self.label, self.config, self.cases, self.secrets, calls_agent=self.calls_agent
        )
        return LocalWork(self.config.concurrency, self.secrets, runner=runner)

    async def save(self, connection: "Connection") -> str:
        return await connection.save_suite(
            self.name, self.config, self.cases, self.secrets, calls_agent=self.calls_agent
        )

    async def start(self, connection: "Connection") -> Run:
        self.request.suite_id = await self.save(connection)
        if self.earlier_file:
            field = "reuse_run_id" if self.calls_agent else "source_run_id"
            setattr(self.request, field, await self.earlier_file.stored_id(connection))
        return await connection.runs.CreateRun(self.request)


def plan_runs(source: SuiteSource, models: Sequence[str], options: Mapping[str, Any]) -> list[RunPlan]:
    """One for each of `models` or each cell of a matrix, or just one. Follow it with `narrow_cases`."""
    if whole_number("top", options.get("top"), 1) and options.get("near") is None:
        raise BadOption("--top needs --near TEXT")
    if models:
        _check_models(source, models)
    # All have the same judge, or their scores could not be compared.
    judge = options.get("judge_model")
    shared = Models(
        None,
        next(iter(models), None) if judge is None else judge,
        options.get("temperature"),
        options.get("max_tokens"),
        options.get("min_score"),
    )
    variants = [replace(shared, model=model) for model in models] or [shared]
    plans = [plan for variant in variants for plan in _plans(source, options, variant)]
    if len(models) > 1:
        plans = _as_cells(plans)
    first = plans[0]
    if options.get("baseline") and len(plans) > 1:
        one = "one --model" if models else "one --cell"
        raise BadOption(f"--baseline is for {one}; several are compared with each other")
    first.warnings = list(dict.fromkeys(warning for plan in plans for warning in plan.warnings))
    first.baseline_file = set_baseline_on(first.request, options)
    if reused_cells := cell_files(options.get("reuse")):
        files = {it.run.cell.name: FileImport(it) for it in reused_cells}
        for plan in plans:
            plan.earlier_file = files.get(plan.request.cell.name)
    else:
        reused_file = set_reuse_on(first.request, options)
        for plan in plans:
            plan.request.reuse_run_id, plan.earlier_file = first.request.reuse_run_id, reused_file
    if models and judge is None and first.config.HasField("judge"):
        first.warnings.append(
            f"{first.config.judge.model.model} is also the judge; --judge-model names another"
        )
    return plans


def plan_judging(run_id: RunName, source: SuiteSource, options: Mapping[str, Any]) -> RunPlan:
    if not run_id:
        raise BadInput("run_id is empty; name the run to judge again")
    every_case = {**options, "statuses": tuple(CaseStatus)}
    file = read_if_file(run_id)
    models = Models(judge_model=options.get("judge_model"))
    own_cell = file.run.cell.name if file else ""
    plan, *others = _plans(source, every_case, models, pack(os.fspath(run_id)), own_cell)
    if any(_grading(it) != _grading(plan) for it in others):
        raise BadOption("--cell is needed, since the cells are not graded alike in ", label_of(source))
    plan.earlier_file = FileImport(file) if file else None
    return plan


async def estimate_plans(backend: Backend, plans: Sequence[RunPlan]) -> "RunEstimate":
    """A server is asked. With none, its function is called here, so that a dry run starts no Postgres."""
    from sparring_domain.estimate import estimate, sum_of_estimates

    if backend.is_local:
        estimates = [await in_thread(estimate, plan.config, plan.cases) for plan in plans]
    else:
        from sparring.sdk.connection import suite_requests
        from sparring.v1.estimate_service_pb2_grpc import EstimateServiceStub

        async with backend.connect() as connection:
            ask = EstimateServiceStub(connection.channel).EstimateSuite
            estimates = [await ask(suite_requests(it.name, it.config, it.cases)) for it in plans]
    return estimates[0] if len(plans) == 1 else sum_of_estimates(estimates)


def prepare_request(request: CreateRunRequest) -> PreparedRun:
    """For a run from the catalogue."""
    return PreparedRun(
        LocalWork(_CATALOGUE_CONCURRENCY), lambda connection: connection.runs.CreateRun(request)
    )


def prepare_import(path: str | os.PathLike[str], score: str | None) -> PreparedRun:
    from sparring_domain.result_files.reading import read_run_file
    from sparring_domain.result_files.walking import file_behind, is_result_file

    name, work = os.fspath(path), LocalWork(IMPORT_CONCURRENCY)
    if file_behind(name) != name or (os.path.isfile(name) and is_result_file(name)):
        if score is not None:
            raise BadOption("--score is not for a result file, which has its verdicts: ", name)
        return PreparedRun(work, FileImport(read_run_file(path)).start)
    recorded = sparring_domain.suite.load_recordings(path, score=score)
    return PreparedRun(
        work, lambda connection: connection.runs.ImportRun(import_requests(recorded, ImportRunRequest()))
    )


async def prepare_resume(
    backend: Backend,
    run_id: str,
    errors: bool,
    max_cost: float | None,
    secrets: Mapping[str, str] | None = None,
) -> PreparedRun:
    """`secrets` are the keys written in the run's suite. By default they are read from its file again."""
    request = ResumeRunRequest(run_id=run_id, retry_errors=errors, max_cost_usd=checked_cost(max_cost))
    work = LocalWork()
    if backend.is_local:
        async with backend.connect(["orchestrator"]) as connection:
            run = await connection.get_run(run_id)
        # An erased run is refused, as on a server.
        if is_done(run, errors) and not run.HasField("transcripts_erased_at"):
            return PreparedRun(None, lambda connection: connection.get_run(run.id))
        request.run_id, work = run.id, await in_thread(work_to_resume, run, secrets)
    return PreparedRun(work, lambda connection: connection.runs.ResumeRun(request))


def is_done(run: Run, retries_errors: bool) -> bool:
    return run.status == RunStatus.COMPLETED and not (retries_errors and run.progress.errors)


def load_agent_suite(source: SuiteSource, options: Mapping[str, Any]) -> "sparring_domain.suite.Suite":
    """A suite that needs an agent, and no cases."""
    suite = sparring_domain.suite.load_suite(source, selection_of(options), for_judging=True)
    if not suite.config.HasField("agent"):
        raise BadInput(
            f"{label_of(source)}: agent is missing; give it an endpoint, a model or a python function"
        )
    return suite


def _plans(
    source: SuiteSource, options: Mapping[str, Any], models: Models, judged_run: str = "", own_cell: str = ""
) -> list[RunPlan]:
    """`own_cell` names the cell that the judged run was, which is taken alone if the suite has it."""
    limit = checked_cost(options.get("max_cost"))
    plans = []
    suites = sparring_domain.suite.load_matrix(
        source, selection_of(options), for_judging=bool(judged_run), models=models, agent=options.get("agent")
    )
    for it in [it for it in suites if it.cell and it.cell.name == own_cell] or suites:
        it.config.in_process |= bool(options.get("in_process"))
        request = CreateRunRequest(source_run_id=judged_run, max_cost_usd=limit)
        plan = RunPlan(label_of(source), it.name, it.config, it.cases, it.secrets, list(it.warnings), request)
        plans.append(plan if judged_run else plan.as_cell(it.cell))
    return plans


def _as_cells(plans: Sequence[RunPlan]) -> list[RunPlan]:
    """Several models are a matrix with one axis."""
    names = [plan.config.agent.model.model for plan in plans]
    # One name at two URLs is numbered, since a URL is long and may hold a key.
    labels = [it if names.count(it) == 1 else f"{it} ({number})" for number, it in enumerate(names, 1)]
    cells = (Cell(name=it, labels=[Cell.Label(axis="model", value=it)]) for it in labels)
    return [plan.as_cell(cell) for plan, cell in zip(plans, cells, strict=True)]


def _grading(plan: RunPlan) -> object:
    config = copy(plan.config)
    config.ClearField("agent")
    config.ClearField("user_simulator")
    return config, list(plan.cases)


def _check_models(source: SuiteSource, models: Sequence[str]) -> None:
    if not isinstance(source, Mapping) and Path(source).is_dir() and not find_folder(os.fspath(source)):
        raise BadInput(f"{source}: this is no benchmark, which has test_definitions/DOMAIN/domain.json")
    if len(set(models)) < len(models):
        raise BadOption("--model names one model twice; to run it twice, give --repetitions 2")
