"""What commands that compare runs share: their options, and where the answer goes."""

import os
from pathlib import Path
from typing import TYPE_CHECKING

import click

from sparring.cli.destination import OutputFiles, name_reports
from sparring.cli.exits import Refused
from sparring.cli.options import option_group
from sparring.cli.report import ReportFiles
from sparring.v1.comparison_pb2 import Comparison

if TYPE_CHECKING:
    from sparring.sdk.connection import Connection

markdown_option = click.option(
    "--markdown",
    "markdown_path",
    metavar="FILE",
    help="Write the comparison or grid for a pull request to FILE.",
)

_GATE_HELP = "What fails: a change past a limit (threshold, the default), or only a significant drop."
_NUMBERS = {
    "margin": ("POINTS", "Pass the significance gate only when a drop this large is ruled out."),
    "max_pass_rate_drop": ("POINTS", "The threshold for the pass rate.  [default: 0]"),
    "max_avg_score_drop": ("POINTS", "The threshold for the mean score.  [default: 5]"),
    "max_latency_increase_pct": ("PERCENT", "The threshold for the mean latency.  [default: 20]"),
    "case_score_delta": ("POINTS", "How far a case's score must move to count.  [default: 5]"),
}


comparison_options = option_group(
    click.option("--gate", type=click.Choice(["threshold", "significance"]), help=_GATE_HELP),
    *(
        click.option(f"--{name.replace('_', '-')}", type=float, metavar=unit, help=meaning)
        for name, (unit, meaning) in _NUMBERS.items()
    ),
)


def protect_inputs(
    inputs: list[Path],
    report: ReportFiles,
    baseline: str | None,
    markdown_path: str | None,
    *,
    is_matrix: bool = False,
) -> "ComparisonReport":
    """For a run with `--baseline`: refuses files that would overwrite an input. Gives the comparison's."""
    if markdown_path and baseline is None and not is_matrix:
        raise Refused("--markdown needs --baseline, or a matrix")
    if baseline:
        inputs.append(Path(baseline))
    report.protect(inputs)
    compared = ComparisonReport(markdown=markdown_path)
    compared.protect(inputs)
    return compared


class ComparisonReport(OutputFiles):
    async def write_html(
        self,
        connection: "Connection | None",
        comparison: Comparison,
        baseline_file: str,
        candidate_file: str,
    ) -> None:
        """Apart from `write`, since it needs the runs' conversations. A side with no file is a stored run."""
        if html := self.files.get("html"):
            from sparring.cli.comparison_examples import with_examples
            from sparring_report.html import write_comparison_html

            compared = await with_examples(connection, comparison, baseline_file, candidate_file)
            with html.open() as out:
                write_comparison_html(out, compared)

    def write(self, comparison: Comparison, *, is_stored: bool = True) -> int:
        """Also to the terminal. Returns the exit code. The candidate `is_stored` unless it is a file."""
        from sparring.cli.output import write_json
        from sparring.cli.terminal import Terminal
        from sparring_report.comparison_json import comparison_exit_code, comparison_object
        from sparring_report.comparison_markdown import comparison_markdown
        from sparring_report.comparison_terminal import print_comparison

        write_json(self.files.get("json"), comparison_object(comparison))
        if markdown := self.files.get("markdown"):
            with markdown.open() as out:
                out.write(comparison_markdown(comparison, _console_url() if is_stored else "").encode())
        if pdf := self.files.get("pdf"):
            from sparring_report.pdf import write_comparison_pdf

            with pdf.open() as out:
                write_comparison_pdf(out, comparison)
        print_comparison(Terminal(), comparison)
        name_reports(self.files)
        return comparison_exit_code(comparison)


def _console_url() -> str:
    from sparring.sdk.backend import server_address
    from sparring.sdk.server_channel import console_url

    return server_address() and console_url(server_address(), os.environ.get("SPARRING_WORKSPACE", ""))
