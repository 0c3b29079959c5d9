"""Lets a result file stand wherever a run's id does."""

import logging
import os
from collections.abc import AsyncIterator, Iterator, Sequence
from contextlib import asynccontextmanager
from dataclasses import replace
from typing import TYPE_CHECKING, Self, TypeAlias, Union

from sparring.errors import Unavailable, in_thread
from sparring.sdk.backend import Backend
from sparring.v1.matrix_service_pb2 import Matrix, MatrixCell
from sparring.v1.run_pb2 import Result, Run
from sparring.v1.run_service_pb2 import ImportRunRequest
from sparring_domain.gates import add_up
from sparring_domain.statuses import RunStatus

if TYPE_CHECKING:
    from sparring.sdk.connection import Connection
    from sparring_domain.result_files.reading import RunFile
    from sparring_domain.suite.importers.recorded import Recorded

logger = logging.getLogger("sparring.sdk")

RunName: TypeAlias = str | os.PathLike[str]

# Replaying calls nobody, so only memory limits it.
IMPORT_CONCURRENCY = 100


class FileReader:
    """Reads runs that are in memory, as a connection reads stored ones."""

    def __init__(self, *files: "RunFile") -> None:
        self.first = files[0]
        self._files = {it.run.id: it for it in files}

    @classmethod
    def holding(cls, run: Run, results: Sequence[Result]) -> Self:
        from sparring_domain.result_files.reading import RunFile

        return cls(RunFile("", run, results, ()))

    async def get_run(self, run_id: str, *, with_causes: bool = False) -> Run:
        return self._files[run_id].run

    async def results(self, run_id: str, statuses: Sequence[str] = ()) -> AsyncIterator[Result]:
        for result in self._files[run_id].results:
            if not statuses or result.status in statuses:
                yield result


RunReader: TypeAlias = Union[FileReader, "Connection"]


@asynccontextmanager
async def open_run(backend: Backend, name: RunName) -> AsyncIterator[tuple[RunReader, Run]]:
    if file := await in_thread(read_if_file, name):
        yield FileReader(file), file.run
    else:
        async with backend.connect(["orchestrator"]) as connection:
            yield connection, await connection.get_run(os.fspath(name))


@asynccontextmanager
async def open_run_or_matrix(
    backend: Backend, name: RunName, *, prefers_matrix: bool = False
) -> AsyncIterator[tuple[RunReader, Run | Matrix]]:
    """With `prefers_matrix`, "latest" stands for the whole matrix of the latest run, if it has one."""
    if files := await in_thread(cell_files, name):
        yield FileReader(*files), await in_thread(_matrix_of, files)
    elif file := await in_thread(read_if_file, name):
        yield FileReader(file), file.run
    else:
        async with backend.connect(["orchestrator"]) as connection:
            matrix = await connection.find_matrix(os.fspath(name)) if prefers_matrix else None
            yield connection, matrix or await connection.get_run_or_matrix(os.fspath(name))


async def add_causes(reader: RunReader, run: Run) -> None:
    """For a report of `run`."""
    if (run.progress.failed or run.progress.errors) and not run.HasField("explanation"):
        run.explanation.CopyFrom((await reader.get_run(run.id, with_causes=True)).explanation)


def read_if_file(name: RunName) -> "RunFile | None":
    """None for what may be a run's id. Raises BadInput."""
    if isinstance(name, str) and not ("." in name or "#" in name or os.sep in name or os.path.isfile(name)):
        return None
    from sparring_domain.result_files.reading import read_run_file

    return read_run_file(name)


def cell_files(name: object) -> "list[RunFile]":
    """Those in a matrix's result file. Empty for anything else. Raises BadInput."""
    if not (isinstance(name, str | os.PathLike) and os.path.isfile(name)):
        return []
    from sparring_domain.result_files.matrix_file import is_matrix_file, read_cells
    from sparring_domain.result_files.reading import read_run_file

    files = read_cells(name, read_run_file) if is_matrix_file(name) else []
    return [replace(it, path=os.fspath(name)) for it in files]


def _matrix_of(files: "Sequence[RunFile]") -> Matrix:
    from sparring_domain.result_files.matrix_file import read_unstarted

    matrix = read_unstarted(files[0].path)
    for place, file in enumerate(files):
        matrix.cells.insert(place, MatrixCell(cell=file.run.cell, run=file.run))
    add_up(matrix)
    return matrix


def import_requests(recorded: "Recorded", head: ImportRunRequest) -> Iterator[ImportRunRequest]:
    from sparring_runtime.hosting.rpc import chunks

    head.name = recorded.name
    head.config.CopyFrom(recorded.config)
    head.config.concurrency = IMPORT_CONCURRENCY
    yield head
    yield from (ImportRunRequest(cases=chunk) for chunk in chunks(recorded.cases))
    yield from (ImportRunRequest(recordings=chunk) for chunk in chunks(recorded.recordings))


class FileImport:
    """A result file that is checked and ready to be sent."""

    def __init__(self, file: "RunFile") -> None:
        from sparring_domain.result_files.importing import recordings_of

        self._path, self._run, self._recorded = file.path, file.run, recordings_of(file)

    async def start(self, connection: "Connection", *, unless_present: bool = False) -> Run:
        head = ImportRunRequest(original_run_id=self._run.id, unless_present=unless_present)
        if self._run.HasField("finished_at"):
            head.original_finished_at.CopyFrom(self._run.finished_at)
        return await connection.runs.ImportRun(import_requests(self._recorded, head))

    async def stored_id(self, connection: "Connection") -> str:
        """Of a stored run with the file's results. It is imported, unless the services have it already."""
        run = await self.start(connection, unless_present=True)
        if run.status == RunStatus.RUNNING:
            async for latest in connection.watch(run.id):
                run = latest
            if run.status != RunStatus.COMPLETED:
                raise Unavailable(f"{self._path} could not be imported: {run.status_reason}")
        if run.id != self._run.id:
            logger.info("%s is stored as run %s", self._path, run.id)
        return run.id
