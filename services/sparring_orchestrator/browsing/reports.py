"""Writes a run's report for a client that has no writer of its own."""

import asyncio
from collections.abc import AsyncIterator, Iterable
from copy import copy
from tempfile import TemporaryFile
from typing import BinaryIO, Protocol

from sparring.v1.result_service_pb2 import ExportReportResponse
from sparring.v1.run_pb2 import Result, Run
from sparring_domain.suite.inline_secrets import take_secrets
from sparring_orchestrator.results import note_erasure
from sparring_runtime.extras import require
from sparring_runtime.hosting.refusals import check_choice

# By format: the file's ending, and its type.
_FORMATS = {
    "html": ("html", "text/html; charset=utf-8"),
    "json": ("json", "application/json"),
    "pdf": ("pdf", "application/pdf"),
    "csv": ("csv", "text/csv; charset=utf-8"),
    "junit": ("xml", "application/xml"),
}
_CHUNK_BYTES = 2**20


class _Writer(Protocol):
    def add(self, result: Result) -> None: ...
    def finish(self) -> None: ...


async def export_report(
    format: str, run: Run, pages: AsyncIterator[Iterable[Result]]
) -> AsyncIterator[ExportReportResponse]:
    """The writing is done in a thread and on disk, so that a large run holds up no other call."""
    check_choice("format", format, _FORMATS)
    if format == "pdf":
        require("reports", "a PDF from this server")
    run = copy(run)
    # An earlier release stored most header values as they were written, and viewers export reports.
    take_secrets(run.config)
    ending, content_type = _FORMATS[format]
    with TemporaryFile() as file:
        writer = await asyncio.to_thread(_writer, format, file, run)
        async for page in pages:
            note_erasure(run, page)
            await asyncio.to_thread(_add_all, writer, page)
        await asyncio.to_thread(writer.finish)
        file.seek(0)
        name = f"sparring-{run.id}.{ending}"
        yield ExportReportResponse(file_name=name, content_type=content_type, data=file.read(_CHUNK_BYTES))
        while data := file.read(_CHUNK_BYTES):
            yield ExportReportResponse(data=data)


def _add_all(writer: _Writer, results: Iterable[Result]) -> None:
    for result in results:
        writer.add(result)


def _writer(format: str, out: BinaryIO, run: Run) -> _Writer:
    # Imported late: browsing needs none of their template and PDF libraries.
    from sparring_report.csv_file import CsvFile
    from sparring_report.html import HtmlFile
    from sparring_report.junit import JUnitFile
    from sparring_report.pdf import PdfFile
    from sparring_report.result_file import ResultFile

    writers = {"html": HtmlFile, "json": ResultFile, "pdf": PdfFile, "csv": CsvFile, "junit": JUnitFile}
    writer: _Writer = writers[format](out, run)
    return writer
