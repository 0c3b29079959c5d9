"""Writes a run's results wherever the command was asked to."""

from collections.abc import Callable, Sequence
from contextlib import ExitStack
from functools import wraps
from typing import TYPE_CHECKING, Any, BinaryIO, Protocol, TypeVar

from sparring.cli.destination import OutputFiles, paths_among
from sparring.cli.exits import Refused
from sparring.cli.options import csv_option, html_option, json_option, junit_option, pdf_option
from sparring.sdk.result_files import RunReader, add_causes
from sparring.v1.comparison_pb2 import Comparison
from sparring.v1.run_pb2 import Result, Run
from sparring_domain.statuses import ResultStatus

if TYPE_CHECKING:
    from sparring_report.comparison_view import Compared

T = TypeVar("T")


class _Writer(Protocol):
    def add(self, result: Result) -> None: ...
    def finish(self) -> None: ...


def report_options(command: Callable[..., T]) -> Callable[..., T]:
    """Adds an option for each kind of file. The command gets them checked, as `report`."""

    @wraps(command)
    def with_report(**arguments: Any) -> T:
        paths = {kind: arguments.pop(f"{kind}_path") for kind in ("json", "junit", "html", "pdf", "csv")}
        report = ReportFiles(**paths)
        report.protect(paths_among(arguments))
        return command(**arguments, report=report)

    return json_option(junit_option(html_option(pdf_option(csv_option(with_report)))))


class ReportFiles(OutputFiles):
    async def write(
        self,
        reader: RunReader,
        run: Run,
        *,
        cases: Sequence[str] = (),
        limit: int | None = 20,
        comparison: Comparison | None = None,
        baseline_file: str = "",
        fetched: RunReader | None = None,
        with_summary: bool = True,
        shown_as: str = "",
    ) -> None:
        """With `cases`, only their results are written, and each is printed whole in place of the summary."""
        from sparring.cli.terminal import Terminal
        from sparring_report.conversation import print_conversation
        from sparring_report.summary import Summary

        compared = None
        if comparison and "html" in self.files:
            from sparring.cli.comparison_examples import with_examples

            compared = await with_examples(reader, comparison, baseline_file)
        await add_causes(reader, run)
        console = Terminal()
        unseen = set(cases)
        with ExitStack() as files:
            writers = [
                _writer(kind, files.enter_context(destination.open()), run, comparison, compared)
                for kind, destination in self.files.items()
            ]
            statuses = () if writers or cases else (ResultStatus.FAILED, ResultStatus.ERROR)
            if with_summary and not cases:
                writers.append(Summary(console, run, limit=limit, file=shown_as))
            async for result in (fetched or reader).results(run.id, statuses):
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
