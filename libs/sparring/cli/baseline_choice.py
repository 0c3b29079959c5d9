"""What a run is compared with once it has completed."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

from sparring.cli.comparing import ComparisonReport, digest_run, names_a_file
from sparring.cli.exits import Refused

if TYPE_CHECKING:
    from sparring.client import Client
    from sparring.v1.comparison_pb2 import Comparison, ComparisonOptions
    from sparring.v1.run_pb2 import Run
    from sparring.v1.run_service_pb2 import CreateRunRequest
    from sparring_domain.comparison import RunDigest


@dataclass(frozen=True)
class BaselineChoice:
    """A stored baseline becomes part of the run, and so holds on `resume` too. A file does not."""

    run_id: str = ""
    file: "RunDigest | None" = None
    options: "ComparisonOptions | None" = None
    early_stop: bool = False
    seed: int | None = None
    report: ComparisonReport = field(default_factory=lambda: ComparisonReport(None, None))
    file_name: str = ""

    def add_to(self, request: "CreateRunRequest") -> None:
        if not self.run_id:
            return
        request.baseline_run_id, request.early_stop = self.run_id, self.early_stop
        if self.options:
            request.comparison_options.CopyFrom(self.options)
        if self.seed is not None:
            request.seed = self.seed

    async def compare(self, client: "Client", run: "Run") -> "Comparison | None":
        if run.status != "completed":
            return None
        if self.file is None:
            return await client.compare_runs("", run.id, None) if run.baseline_run_id else None

        from sparring_domain.comparison import compare

        return compare(self.file, await digest_run(client, run.id), self.options)


def choose_baseline(
    name: str | None,
    options: "ComparisonOptions | None",
    early_stop: bool,
    seed: int | None,
    markdown_path: str | None,
    inputs: list[Path],
) -> BaselineChoice:
    """Checks the flags, and reads a baseline's file before anything is paid for."""
    if seed is not None and not early_stop:
        raise Refused("--seed needs --early-stop")
    if name is None:
        if options or early_stop or markdown_path:
            raise Refused("--early-stop, --markdown, --gate and the thresholds need --baseline")
        return BaselineChoice()
    report = ComparisonReport(None, markdown_path)
    report.protect(inputs)
    if not names_a_file(name):
        return BaselineChoice(name, None, options, early_stop, seed, report)
    if early_stop:
        raise Refused(f"--early-stop needs a stored run as its baseline, not the file {name}")

    from sparring_domain.comparison import read_result_file

    return BaselineChoice(file=read_result_file(name), options=options, report=report, file_name=name)
