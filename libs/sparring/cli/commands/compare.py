from contextlib import nullcontext
from pathlib import Path
from typing import Any

import click

from sparring.cli.comparing import ComparisonReport, comparison_options, markdown_option
from sparring.cli.exits import UNFINISHED, Refused
from sparring.cli.loop import run_async
from sparring.cli.options import html_option, json_option, pdf_option
from sparring.sdk import comparing
from sparring.sdk.backend import connect, with_backend
from sparring.v1.comparison_pb2 import Comparison


@click.command()
@click.argument("baseline")
@click.argument("candidates", metavar="CANDIDATE...", nargs=-1)
@json_option
@markdown_option
@html_option
@pdf_option
@comparison_options
def compare(
    baseline: str,
    candidates: tuple[str, ...],
    json_path: str | None,
    markdown_path: str | None,
    html_path: str | None,
    pdf_path: str | None,
    **options: Any,
) -> int:
    """Say whether a run is better than a baseline.

    Each is a result file, a run's id, a unique beginning of that, or "latest". BASELINE may also be
    "baseline", the run that `sparring baseline` chose.

    More than two give a grid, with no gate. So does one matrix: its id, its result file, or any of its runs.
    """
    report = ComparisonReport(json=json_path, markdown=markdown_path, html=html_path, pdf=pdf_path)
    if len(candidates) != 1:
        return _grid([baseline, *candidates], report, options)
    [candidate] = candidates
    gate = comparing.gate_of(options)
    files = [name if comparing.names_a_file(name) else "" for name in (baseline, candidate)]
    report.protect([Path(file) for file in files if file])
    old, new = comparing.read_side(baseline), comparing.read_side(candidate)

    async def work() -> Comparison:
        async with nullcontext() if all(files) else connect(["orchestrator"]) as connection:
            comparison = await comparing.compare(connection, old, new, gate)
            await report.write_html(connection, comparison, *files)
            return comparison

    return report.write(run_async(work()), is_stored=not files[1])


def _grid(names: list[str], report: ComparisonReport, options: dict[str, Any]) -> int:
    from sparring.cli.matrices import write_grid
    from sparring.sdk.grids import Grid, compare_several

    if "pdf" in report.files:
        raise Refused("--pdf is for two runs; a grid has --html, --markdown and --json")
    report.protect(list(map(Path, names)))
    write_grid(report.files, grid := run_async(with_backend(compare_several, names, options)))
    return 0 if Grid(grid).passed else UNFINISHED
