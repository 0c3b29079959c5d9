"""Several runs side by side: any stored runs and result files, or the cells of a matrix."""

import os
from collections.abc import Mapping, Sequence
from contextlib import nullcontext
from typing import TYPE_CHECKING, Any, BinaryIO

from sparring.errors import BadInput, BadOption, in_thread
from sparring.sdk.backend import Backend
from sparring.sdk.comparing import digest_of, names_a_file
from sparring.sdk.matrices import as_run
from sparring.sdk.result_files import FileReader, RunName, RunReader, add_causes
from sparring.sdk.runs import Report, printed
from sparring.v1 import matrix_service_pb2 as api
from sparring.v1.run_pb2 import Run
from sparring_domain.statuses import RunStatus
from sparring_domain.suite import limits
from sparring_report.grid import grid_markdown, grid_object, print_grid
from sparring_report.matrix_files import MatrixJUnitFile, MatrixResultFile
from sparring_runtime.text import pack, unpack, unpack_json

if TYPE_CHECKING:
    from sparring_domain.comparison.grid import Entrant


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


async def report_of(reader: RunReader, found: Run | api.Matrix) -> Report:
    if isinstance(found, Run):
        await add_causes(reader, found)
        return Report(found, [it async for it in reader.results(found.id)])
    reports = {
        unpack(it.cell.name): await report_of(reader, await reader.get_run(it.run.id, with_causes=True))
        for it in found.cells
        if it.HasField("run")
    }
    return MatrixReport(found, await grid_of(reader, found), reports)


async def grid_of(reader: RunReader, matrix: api.Matrix) -> api.Grid:
    if isinstance(reader, FileReader):
        return await _compare_here(await in_thread(_entrants_in, reader.first.path))
    return await reader.matrices.CompareSeveral(api.CompareSeveralRequest(matrix_id=matrix.id))


async def compare_several(backend: Backend, names: Sequence[RunName], options: Mapping[str, Any]) -> api.Grid:
    """The services compare stored runs. With a file, the same function is called here.

    A matrix stands for its cells. So does one run by itself, for those of its matrix.
    """
    from sparring_domain.comparison.grid import Entrant

    if given := [name for name, value in options.items() if value is not None]:
        raise BadOption(f"--{given[0].replace('_', '-')} is for two runs; a grid has no gate")
    ids = [os.fspath(it) for it in names if not names_a_file(it)]
    entrants: list[Entrant] = []
    async with backend.connect(["orchestrator"]) if ids else nullcontext() as connection:
        if connection and len(ids) == len(names):
            request = api.CompareSeveralRequest(**{"run_ids": ids} if ids[1:] else {"matrix_id": ids[0]})
            return await connection.matrices.CompareSeveral(request)
        for name in (os.fspath(it) for it in names):
            if name in ids and connection:
                stored = [it.id for it in await connection.cell_runs(name)] or [name]
                entrants += [Entrant(await digest_of(connection, it)) for it in stored]
            else:
                entrants += await in_thread(_entrants_in, name)
    return await _compare_here(entrants)


def _entrants_in(file: str) -> "list[Entrant]":
    from sparring_domain.comparison import grid, read_result_file
    from sparring_domain.result_files.matrix_file import is_matrix_file, read_cells, read_unstarted

    if not is_matrix_file(file):
        return [grid.Entrant(read_result_file(file), pack(file))]
    started, rest = read_cells(file, read_result_file), read_unstarted(file)
    return [*map(grid.Entrant, started), *(grid.not_started(rest.name, it.cell) for it in rest.cells)]


async def _compare_here(entrants: "Sequence[Entrant]") -> api.Grid:
    from sparring_domain.comparison import grid

    if not 2 <= (count := len(entrants)) <= limits.CELLS:
        raise BadInput(f"give from 2 to {limits.CELLS} runs to compare, or a matrix; these are {count}")
    return await in_thread(grid.compare_several, entrants)
