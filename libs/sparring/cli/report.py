"""Writes a run's results and its comparison wherever the command was asked to."""

from collections.abc import Sequence
from contextlib import ExitStack
from typing import TYPE_CHECKING, BinaryIO, Protocol

from sparring.cli.exits import Refused
from sparring.cli.output import Output
from sparring.sdk.backend import Server, open_backend
from sparring.sdk.result_files import RunReader, add_causes
from sparring.v1.comparison_pb2 import Comparison
from sparring.v1.run_pb2 import Result, Run
from sparring_domain.statuses import ResultStatus

if TYPE_CHECKING:
    from sparring_report.comparison_view import Compared
    from sparring_report.matrix_files import MatrixJUnitFile, MatrixResultFile


class _Writer(Protocol):
    def add(self, result: Result) -> None: ...
    def finish(self) -> None: ...


async def write_report(
    output: Output,
    reader: RunReader,
    run: Run,
    *,
    cases: Sequence[str] = (),
    limit: int | None = 20,
    comparison: Comparison | None = None,
    compared: "Compared | None" = None,
    with_summary: bool = True,
    shown_as: str = "",
    parts_of: "Sequence[MatrixResultFile | MatrixJUnitFile]" = (),
) -> None:
    """With `cases`, only their results are written, and each is printed whole in place of the summary."""
    from sparring.cli.terminal import Terminal
    from sparring_report.conversation import print_conversation
    from sparring_report.summary import Summary

    await add_causes(reader, run)
    console, unseen = Terminal(), set(cases)
    with ExitStack() as files:
        writers = [
            _writer(kind, files.enter_context(destination.open()), run, comparison, compared)
            for kind, destination in output.files.items()
            if kind != "markdown"
        ]
        writers += [file.part(run) for file in parts_of]
        statuses = () if writers or cases else (ResultStatus.FAILED, ResultStatus.ERROR)
        if with_summary and not cases:
            writers.append(Summary(console, run, limit=limit, file=shown_as))
        async for result in reader.results(run.id, statuses):
            if cases:
                if result.case_name not in cases and result.case_id not in cases:
                    continue
                unseen -= {result.case_name, result.case_id}
                print_conversation(console, result)
            for writer in writers:
                writer.add(result)
        if unseen:
            raise Refused(f'--case: run {run.id} has no case "{min(unseen)}"')
        for writer in writers:
            writer.finish()


def show_comparison(output: Output, comparison: Comparison, *, is_stored: bool = True) -> None:
    """In the terminal and as Markdown, which links to the console if the candidate `is_stored` there."""
    from sparring.cli.terminal import Terminal
    from sparring_report.comparison_markdown import comparison_markdown
    from sparring_report.comparison_terminal import print_comparison

    def markdown(out: BinaryIO) -> None:
        from sparring.sdk.server_channel import console_url

        server = open_backend()
        url = (
            console_url(server.address, server.workspace) if is_stored and isinstance(server, Server) else ""
        )
        out.write(comparison_markdown(comparison, url).encode())

    output.write("markdown", markdown)
    print_comparison(Terminal(), comparison)


def _writer(
    kind: str, out: BinaryIO, run: Run, comparison: Comparison | None, compared: "Compared | None"
) -> _Writer:
    """Each is imported only when asked for, since start-up time counts."""
    if kind == "html":
        from sparring_report.html import HtmlFile

        return HtmlFile(out, run, compared)
    if kind == "pdf":
        from sparring_report.pdf import PdfFile

        return PdfFile(out, run, comparison=comparison)
    if kind == "csv":
        from sparring_report.csv_file import CsvFile

        return CsvFile(out, run)
    if kind == "junit":
        from sparring_report.junit import JUnitFile

        return JUnitFile(out, run)

    from sparring_report.result_file import ResultFile

    return ResultFile(out, run, comparison)
