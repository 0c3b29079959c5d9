"""Several runs side by side: any stored runs and result files, or the cells of a matrix."""

import asyncio
import os
from collections.abc import Mapping, Sequence
from contextlib import nullcontext
from typing import TYPE_CHECKING, Any, BinaryIO

from sparring.errors import BadInput, BadOption
from sparring.sdk.backend import Backend
from sparring.sdk.comparing import digest_of, names_a_file
from sparring.sdk.connection import Connection
from sparring.sdk.matrices import as_run, cell_runs, grid_of
from sparring.sdk.result_files import RunName
from sparring.sdk.runs import Report, printed
from sparring.v1 import matrix_service_pb2 as api
from sparring.v1.matrix_service_pb2_grpc import MatrixServiceStub
from sparring_domain.matrix_totals import add_up
from sparring_domain.statuses import RunStatus
from sparring_domain.suite import limits
from sparring_report.grid import grid_markdown, grid_object, print_grid
from sparring_report.matrix_files import MatrixJUnitFile, MatrixResultFile
from sparring_runtime.text import pack, unpack, unpack_json

if TYPE_CHECKING:
    from sparring_domain.result_files.reading import RunFile


class Grid:
    """The figures of several runs, and which differences between them are real."""

    def __init__(self, message: api.Grid, matrix: api.Matrix | None = None) -> None:
        self.message = message
        self._matrix = matrix

    @property
    def winner(self) -> str | None:
        """The one that is really better than each of the others, if one is."""
        return unpack(self.message.winner) or None

    @property
    def passed(self) -> bool:
        """Whether every run finished and some could be compared: when `sparring compare` exits with 0."""
        grid = self.message
        return bool(grid.comparisons) and all(it.status == RunStatus.COMPLETED for it in grid.cells)

    def summary(self) -> str:
        """What the terminal shows."""
        return printed(lambda console: print_grid(console, self.message, self._matrix))

    def markdown(self) -> str:
        """What `--markdown` writes."""
        return grid_markdown(self.message, self._matrix)

    def to_dict(self) -> dict[str, Any]:
        """What `sparring compare --json` writes."""
        return dict(unpack_json(grid_object(self.message)))


class MatrixReport(Report):
    """A matrix as one run: its `id` is the matrix's, and its `results` are those of all its cells."""

    grid: Grid

    def __init__(self, matrix: api.Matrix, grid: api.Grid, reports: Mapping[str, Report]) -> None:
        super().__init__(as_run(matrix), [it.message for report in reports.values() for it in report.results])
        self._matrix = matrix
        self.grid = Grid(grid, matrix)
        self.reports = reports

    def summary(self) -> str:
        return self.grid.summary()

    def _write_json(self, out: BinaryIO) -> None:
        self._fill_each(MatrixResultFile(out, self._matrix, self.grid.message))

    def _write_junit(self, out: BinaryIO) -> None:
        self._fill_each(MatrixJUnitFile(out, self._matrix))

    def _fill_each(self, file: MatrixResultFile | MatrixJUnitFile) -> None:
        for report in self.reports.values():
            report._fill(file.part(report.message))
        file.finish()


async def matrix_report(connection: Connection, matrix: api.Matrix) -> MatrixReport:
    reports = {}
    for cell in (it for it in matrix.cells if it.HasField("run")):
        run = await connection.get_run(cell.run.id, with_causes=True)
        reports[unpack(cell.cell.name)] = Report(run, [it async for it in connection.results(run.id)])
    return MatrixReport(matrix, await grid_of(connection, matrix.id), reports)


async def matrix_of_file(backend: Backend, files: Sequence["RunFile"]) -> tuple[api.Matrix, api.Grid]:
    """`files` are what `cell_files` gave."""
    from sparring_domain.result_files.matrix_file import read_unstarted

    matrix = await asyncio.to_thread(read_unstarted, files[0].path)
    for place, file in enumerate(files):
        matrix.cells.insert(place, api.MatrixCell(cell=file.run.cell, run=file.run))
    add_up(matrix)
    return matrix, await compare_several(backend, [files[0].path], {})


async def compare_several(backend: Backend, names: Sequence[RunName], options: Mapping[str, Any]) -> api.Grid:
    """The services compare stored runs. With a file, the same function is called here.

    A matrix stands for its cells. So does one run by itself, for those of its matrix.
    """
    from sparring_domain.comparison import grid, read_result_file
    from sparring_domain.result_files.matrix_file import is_matrix_file, read_cells, read_unstarted

    if given := [name for name, value in options.items() if value is not None]:
        raise BadOption(f"--{given[0].replace('_', '-')} is for two runs; a grid has no gate")
    ids = [os.fspath(it) for it in names if not names_a_file(it)]
    entrants: list[grid.Entrant] = []
    async with backend.connect(["orchestrator"]) if ids else nullcontext() as connection:
        if connection and len(ids) == len(names):
            request = api.CompareSeveralRequest(**{"run_ids": ids} if ids[1:] else {"matrix_id": ids[0]})
            return await MatrixServiceStub(connection.channel).CompareSeveral(request)
        for name in (os.fspath(it) for it in names):
            if name in ids and connection:
                stored = [it.id for it in await cell_runs(connection, name)] or [name]
                entrants += [grid.Entrant(await digest_of(connection, it)) for it in stored]
            elif is_matrix_file(name):
                entrants += map(grid.Entrant, await asyncio.to_thread(read_cells, name, read_result_file))
                rest = await asyncio.to_thread(read_unstarted, name)
                entrants += [grid.not_started(rest.name, it.cell) for it in rest.cells]
            else:
                entrants.append(grid.Entrant(await asyncio.to_thread(read_result_file, name), pack(name)))
    if not 2 <= len(entrants) <= limits.CELLS:
        raise BadInput(
            f"give from 2 to {limits.CELLS} runs to compare, or a matrix; these are {len(entrants)}"
        )
    return await asyncio.to_thread(grid.compare_several, entrants)
