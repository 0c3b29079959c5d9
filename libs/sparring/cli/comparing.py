"""What commands that compare runs share: their options, and where the answer goes."""

import os
import re
from collections.abc import Callable, Iterable
from functools import wraps
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from sparring.cli.destination import destinations, name_reports
from sparring.cli.exits import Refused

if TYPE_CHECKING:
    from sparring.client import Client
    from sparring.v1.comparison_pb2 import Comparison, ComparisonOptions
    from sparring_domain.comparison import RunDigest

markdown_option = click.option(
    "--markdown", "markdown_path", metavar="FILE", help="Write the comparison for a pull request to FILE."
)

_GATE_HELP = "What fails: a change past a limit (threshold, the default), or only a significant drop."
_NUMBERS = {
    "margin": ("POINTS", "Pass the significance gate only when a drop this large is ruled out."),
    "max_pass_rate_drop": ("POINTS", "The threshold for the pass rate.  [default: 0]"),
    "max_avg_score_drop": ("POINTS", "The threshold for the mean score.  [default: 5]"),
    "max_latency_increase_pct": ("PERCENT", "The threshold for the mean latency.  [default: 20]"),
    "case_score_delta": ("POINTS", "How far a case's score must move to count.  [default: 5]"),
}


def comparison_options(command: Callable[..., int]) -> Callable[..., int]:
    """Adds the options. The command gets them checked, as `options`, which is None when none was given."""

    @wraps(command)
    def gathering(**arguments: Any) -> int:
        given = {name: value for name in ("gate", *_NUMBERS) if (value := arguments.pop(name)) is not None}
        return command(**arguments, options=_checked(given) if given else None)

    decorated: Callable[..., int] = gathering
    for name, (unit, meaning) in reversed(_NUMBERS.items()):
        decorated = click.option(_flag(name), type=float, metavar=unit, help=meaning)(decorated)
    return click.option("--gate", type=click.Choice(["threshold", "significance"]), help=_GATE_HELP)(
        decorated
    )


def _flag(field: str) -> str:
    return f"--{field.replace('_', '-')}"


def _checked(given: dict[str, Any]) -> "ComparisonOptions":
    from sparring.v1.comparison_pb2 import ComparisonOptions
    from sparring_domain.comparison import BadOption, resolve_options

    options = ComparisonOptions(**given)
    try:
        resolve_options(options)
    except BadOption as error:
        raise Refused(f"{_flag(error.field)} {error.cause}") from None
    return options


async def digest_run(client: "Client", run_id: str) -> "RunDigest":
    from sparring_domain.comparison import RunDigest

    run = await client.get_run(run_id)
    if run.config.HasField("battle"):
        raise Refused(f"run {run.id} is a battle, which has winners but no pass rate to compare")
    digest = RunDigest(run)
    async for result in client.results(digest.id):
        digest.add(result)
    return digest


def names_a_file(name: str) -> bool:
    """What could not be a run's id is a file, so that a mistyped path starts no server."""
    return os.path.isfile(name) or not re.fullmatch("[0-9a-f]+|latest|baseline", name)


class ComparisonReport:
    def __init__(
        self,
        json_path: str | None,
        markdown_path: str | None,
        html_path: str | None = None,
        pdf_path: str | None = None,
    ) -> None:
        self._files = destinations(json=json_path, markdown=markdown_path, html=html_path, pdf=pdf_path)

    def protect(self, inputs: Iterable[Path]) -> None:
        paths = list(inputs)
        for destination in self._files.values():
            destination.protect(paths)

    async def write_html(
        self, client: "Client | None", comparison: "Comparison", baseline_file: str, candidate_file: str
    ) -> None:
        """Apart from `write`, since it needs the runs' conversations. A side with no file is a stored run."""
        if html := self._files.get("html"):
            from sparring.cli.side_by_side import with_examples
            from sparring_report.html import write_comparison_html

            compared = await with_examples(client, comparison, baseline_file, candidate_file)
            with html.open() as out:
                write_comparison_html(out, compared)

    def write(self, comparison: "Comparison") -> int:
        """Also to the terminal. Returns the exit code."""
        from rich.console import Console

        from sparring_report.comparison_json import comparison_exit_code, comparison_object
        from sparring_report.comparison_markdown import comparison_markdown
        from sparring_report.comparison_terminal import print_comparison
        from sparring_runtime.text import dump_json

        if json_file := self._files.get("json"):
            with json_file.open() as out:
                out.write(dump_json(comparison_object(comparison), indent=2) + b"\n")
        if markdown := self._files.get("markdown"):
            with markdown.open() as out:
                out.write(comparison_markdown(comparison).encode())
        if pdf := self._files.get("pdf"):
            from sparring_report.pdf import write_comparison_pdf

            with pdf.open() as out:
                write_comparison_pdf(out, comparison)
        print_comparison(Console(), comparison)
        name_reports(self._files)
        return comparison_exit_code(comparison)
