"""Archives a run's report, as JSON and PDF, with nothing that anyone said."""

import asyncio
from collections.abc import AsyncIterator
from tempfile import TemporaryFile
from typing import TYPE_CHECKING

from sparring.v1.run_pb2 import Result, Run
from sparring.v1.run_service_pb2 import ListResultsRequest
from sparring_analytics.retention.archives import Archive, ArchiveFailed
from sparring_runtime.events.erasure import split
from sparring_runtime.extras import install_command
from sparring_runtime.hosting.caller import Caller
from sparring_runtime.hosting.paging import all_items

if TYPE_CHECKING:
    from sparring.v1.run_service_pb2_grpc import RunServiceAsyncStub

FORMATS = ("json", "pdf")
_PAGE = 500


async def archive_report(archive: Archive, runs: "RunServiceAsyncStub", workspace: str, run: Run) -> None:
    """It is made of facts alone, so a replica that repeats it during the erasure stores the same figures."""
    from sparring_report.pdf import PdfFile, can_write_pdf
    from sparring_report.result_file import ResultFile

    if not can_write_pdf():
        raise ArchiveFailed(f"its PDF needs the reports extra: {install_command('reports')}")
    run = Run.FromString(split(run)[0])
    run.config.user_simulator.ClearField("scripted_messages")
    with TemporaryFile() as json_file, TemporaryFile() as pdf_file:
        try:
            writers = ResultFile(json_file, run), PdfFile(pdf_file, run, quotes=False)
            async for result in _results(runs, workspace, run.id):
                for writer in writers:
                    writer.add(result)
            for writer in writers:
                await asyncio.to_thread(writer.finish)
        # Typst's errors are RuntimeErrors.
        except (OSError, RuntimeError) as error:
            raise ArchiveFailed(f"its report cannot be written: {error}") from error
        for suffix, file in zip(FORMATS, (json_file, pdf_file), strict=True):
            file.seek(0)
            await asyncio.to_thread(archive.put, workspace, f"{run.id}.{suffix}", file)


async def _results(runs: "RunServiceAsyncStub", workspace: str, run_id: str) -> AsyncIterator[Result]:
    """Their turns keep what the figures need, such as latency and cost, and no text."""
    request = ListResultsRequest(run_id=run_id, page_size=_PAGE)
    async for result in all_items(runs.ListResults, request, "results", Caller(workspace).metadata):
        yield Result.FromString(split(result)[0])
