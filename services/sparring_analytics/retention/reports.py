"""Archives a run's report, as JSON and PDF, with nothing that anyone said."""

import asyncio
from collections.abc import AsyncIterator
from tempfile import TemporaryFile

from sparring.v1.run_pb2 import Result, Run
from sparring_analytics.retention.archives import Archive, ArchiveFailed
from sparring_runtime.events.erasure import split
from sparring_runtime.extras import install_command

FORMATS = ("json", "pdf")


async def archive_report(archive: Archive, results: AsyncIterator[Result], workspace: str, run: Run) -> None:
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
            async for result in results:
                # Its turns keep what the figures need, such as latency and cost, and no text.
                facts = Result.FromString(split(result)[0])
                for writer in writers:
                    writer.add(facts)
            for writer in writers:
                await asyncio.to_thread(writer.finish)
        # Typst's errors are RuntimeErrors.
        except (OSError, RuntimeError) as error:
            raise ArchiveFailed(f"its report cannot be written: {error}") from error
        for suffix, file in zip(FORMATS, (json_file, pdf_file), strict=True):
            file.seek(0)
            await asyncio.to_thread(archive.put, workspace, f"{run.id}.{suffix}", file)
