"""Runs a matrix in the terminal, and writes a grid wherever the command was asked to."""

import re
from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path

import click

from sparring.cli.calls import with_backend
from sparring.cli.destination import Destination
from sparring.cli.exits import Refused, Unfinished, say
from sparring.cli.follow import follow
from sparring.cli.output import Output, name_reports
from sparring.cli.report import write_report
from sparring.cli.terminal import Terminal
from sparring.sdk import matrices
from sparring.sdk.backend import Backend, LocalWork
from sparring.sdk.connection import Connection
from sparring.sdk.grids import grid_of
from sparring.sdk.plans import PreparedRun, RunPlan, estimate_plans
from sparring.sdk.result_files import IMPORT_CONCURRENCY, FileImport, RunReader, add_causes
from sparring.v1.matrix_service_pb2 import Grid, Matrix
from sparring.v1.run_pb2 import Run
from sparring_domain.result_files.reading import RunFile
from sparring_domain.statuses import RunStatus
from sparring_domain.wording import counted, dollars, inert, shorten
from sparring_report.exit_code import exit_code_of
from sparring_report.grid import grid_markdown, print_grid, write_grid_html
from sparring_report.matrix_files import MatrixJUnitFile, MatrixResultFile
from sparring_report.tables import print_runs

_WIDTH = 300


class MatrixFiles:
    """Made before any work, so that a path that cannot be written costs nothing.

    Each cell has a CSV and a PDF, and each of several --model a JUnit file too. Other files hold all cells.
    """

    def __init__(
        self, output: Output, cell_names: Sequence[str], inputs: Sequence[Path] = (), of_models: bool = False
    ) -> None:
        for_each = ("csv", "pdf", "junit") if of_models else ("csv", "pdf")
        own = {kind: it for kind, it in output.files.items() if kind in for_each}
        self._output = output
        self._junit = None if of_models else output.files.get("junit")
        self._own = [
            Output(**{kind: _numbered(it, number, name) for kind, it in own.items()})
            for number, name in enumerate(cell_names, 1)
        ]
        for each in self._own:
            each.protect(inputs)

    async def write(self, reader: RunReader, matrix: Matrix) -> None:
        grid = await grid_of(reader, matrix)
        runs = [(it.run, own) for it, own in zip(matrix.cells, self._own, strict=True) if it.HasField("run")]
        with ExitStack() as stack:
            files: list[MatrixResultFile | MatrixJUnitFile] = []
            if json := self._output.files.get("json"):
                files.append(MatrixResultFile(stack.enter_context(json.open()), matrix, grid))
            if self._junit:
                files.append(MatrixJUnitFile(stack.enter_context(self._junit.open()), matrix))
            for listed, own in runs:
                if files or own.files:
                    run = await reader.get_run(listed.id)
                    await write_report(own, reader, run, with_summary=False, parts_of=files)
            for file in files:
                file.finish()
        show_grid(self._output, grid, matrix)
        name_reports(*(own for _, own in runs))


def show_grid(output: Output, grid: Grid, matrix: Matrix | None = None) -> None:
    """In the terminal, and as Markdown and HTML."""
    output.write("markdown", lambda out: out.write(grid_markdown(grid, matrix).encode()))
    output.write("html", lambda out: write_grid_html(out, grid, matrix))
    print_grid(Terminal(), grid, matrix)
    name_reports(output, kinds=["html"])


@with_backend
async def run_matrix(backend: Backend, plans: Sequence[RunPlan], files: MatrixFiles) -> int:
    matrix = await matrices.create_matrix(backend, plans)
    estimate = await estimate_plans(backend, plans)
    size = f"{counted(len(plans), 'cell')}, {counted(estimate.conversations, 'conversation')}"
    is_reusing = any(it.reuses for it in plans)
    if estimate.estimated_cost_usd:
        size += f", for about {dollars(estimate.estimated_cost_usd)}"
        size += " and more" * estimate.cost_is_partial + " before --reuse" * is_reusing
    say(f"Matrix {matrix.id}: {size}")
    if estimate.estimated_cost_usd > matrix.max_cost_usd > 0 and not is_reusing:
        say("warning: that is over --max-cost, so the last cells may not be reached")
    return await _run_cells(backend, matrix, files, plans, errors=False)


async def resume_matrix(
    backend: Backend, matrix: Matrix, errors: bool, max_cost: float | None, output: Output
) -> int:
    files = MatrixFiles(output, [it.cell.name for it in matrix.cells])
    matrix = await matrices.resume_matrix(backend, matrix.id, max_cost)
    return await _run_cells(backend, matrix, files, (), errors)


async def show_matrix(reader: RunReader, matrix: Matrix, cases: Sequence[str], output: Output) -> None:
    """With `cases`, their conversations in each cell."""
    if not cases:
        await MatrixFiles(output, [it.cell.name for it in matrix.cells]).write(reader, matrix)
    elif output.files:
        raise Refused("--case of a matrix is for the terminal; to write a file, name one cell's run")
    else:
        for cell in (it for it in matrix.cells if it.HasField("run")):
            click.echo(f"\n== {inert(cell.cell.name)}")
            await write_report(output, reader, cell.run, cases=cases)


@with_backend
async def import_cells(backend: Backend, files: Sequence[RunFile], output: Output) -> int:
    """Each becomes a run."""
    if output.files:
        raise Refused(
            f"a matrix is imported as several runs; for its reports use `sparring show {files[0].path}`"
        )
    imports, runs = [FileImport(it) for it in files], []
    async with backend.connect(work=LocalWork(IMPORT_CONCURRENCY)) as connection:
        for each in imports:
            runs.append(run := await follow(connection, await each.start(connection)))
            if run.status != RunStatus.COMPLETED:
                raise Unfinished(f"Stopped after {len(runs) - 1} of {counted(len(files), 'cell')}.")
    print_runs(Terminal(), runs)
    if runs[1:]:
        click.echo(f"For their grid: sparring compare {' '.join(it.id[:8] for it in runs)}")
    return max(exit_code_of(it.outcome) for it in runs)


async def _run_cells(
    backend: Backend, matrix: Matrix, files: MatrixFiles, plans: Sequence[RunPlan], errors: bool
) -> int:
    async def run_cell(matrix: Matrix, place: int, prepared: PreparedRun) -> Run:
        async with backend.connect(work=prepared.work) as connection:
            return await follow_cell(connection, matrix, place, await prepared.start(connection))

    matrix = await matrices.run_cells(backend, matrix, run_cell, plans, errors)
    async with backend.connect(["orchestrator"]) as connection:
        return await report_matrix(connection, matrix, files)


async def follow_cell(connection: Connection, matrix: Matrix, place: int, run: Run) -> Run:
    say(f"\nCell {place + 1} of {len(matrix.cells)}: {inert(matrix.cells[place].cell.name)}")
    try:
        run = await follow(connection, run)
    except Unfinished as stop:
        raise Unfinished(f"{stop}\n{_how_to_go_on(matrix)}") from None
    await _say_how_it_went(connection, run)
    return run


async def report_matrix(connection: Connection, matrix: Matrix, files: MatrixFiles) -> int:
    """Gives the exit code."""
    say("")
    await files.write(connection, matrix)
    if matrix.status != RunStatus.COMPLETED:
        click.echo(_how_to_go_on(matrix))
    return exit_code_of(matrix.outcome)


def _how_to_go_on(matrix: Matrix) -> str:
    limit = " --max-cost DOLLARS" * ("cost limit" in matrix.status_reason)
    return f"To go on with the matrix: sparring resume {matrix.id}{limit}"


async def _say_how_it_went(reader: RunReader, run: Run) -> None:
    """Its count, and its commonest cause."""
    await add_causes(reader, run)
    saved = run.aggregate.reuse.calls_saved
    reuse = f"; reuse saved {counted(saved, 'call')}" if saved else ""
    say(f"  {run.progress.passed:,} of {run.progress.total:,} passed{reuse}")
    # An error is shown even where failures are commoner.
    for cause in {it.kind == "error": it for it in reversed(run.explanation.causes)}.values():
        detail = f": {cause.examples[0].detail}" if cause.kind == "error" and cause.examples else ""
        say(f"  {cause.failed_count:,} x {inert(shorten(cause.title + detail, _WIDTH))}")


def _numbered(file: Destination, number: int, name: str) -> str:
    """`report.csv` becomes `report.1-openai-NAME.csv`."""
    if file.is_stdout:
        raise Refused("with several cells there is one such file for each, so name a file in place of -")
    slug = re.sub(r"[^A-Za-z0-9.]+", "-", name).strip("-")[:80]
    return str(file.path.with_name(f"{file.path.stem}.{number}-{slug}{file.path.suffix}"))
