from typing import Any

import click

from sparring.cli import flags
from sparring.cli.calls import with_backend
from sparring.cli.exits import UNFINISHED, Refused
from sparring.cli.output import Output, name_reports, with_output
from sparring.cli.report import show_comparison
from sparring.sdk import comparing
from sparring.sdk.backend import Backend
from sparring.v1.comparison_pb2 import Comparison
from sparring_report.comparison_json import comparison_exit_code, comparison_object


@click.command()
@click.argument("baseline")
@click.argument("candidates", metavar="CANDIDATE...", nargs=-1)
@flags.json
@flags.markdown
@flags.html
@flags.pdf
@flags.gates
@with_output
def compare(baseline: str, candidates: tuple[str, ...], output: Output, **options: Any) -> int:
    """Say whether a run is better than a baseline.

    Each is a result file, a run's id, a unique beginning of that, or "latest". BASELINE may also be
    "baseline", the run that `sparring baseline` chose.

    More than two give a grid, with no gate. So does one matrix: its id, its result file, or any of its runs.
    """
    output.protect(names := [baseline, *candidates])
    if len(names) != 2:
        return _grid(names, output, options)
    gate = comparing.gate_of(options)
    files = [name if comparing.names_a_file(name) else "" for name in names]
    old, new = map(comparing.read_side, names)

    @with_backend
    async def compare_with_examples(backend: Backend) -> Comparison:
        async with comparing.connect_for(backend, old, new) as connection:
            comparison = await comparing.compare(connection, old, new, gate)
            if "html" in output.files:
                from sparring.cli.comparison_examples import with_examples
                from sparring_report.html import write_comparison_html

                compared = await with_examples(connection, comparison, *files)
                output.write("html", lambda out: write_comparison_html(out, compared))
            return comparison

    comparison = compare_with_examples()
    output.write_json(comparison_object(comparison))
    if "pdf" in output.files:
        from sparring_report.pdf import write_comparison_pdf

        output.write("pdf", lambda out: write_comparison_pdf(out, comparison))
    show_comparison(output, comparison, is_stored=not files[1])
    name_reports(output)
    return comparison_exit_code(comparison)


def _grid(names: list[str], output: Output, options: dict[str, Any]) -> int:
    from sparring.cli.matrices import show_grid
    from sparring.sdk.grids import Grid, compare_several
    from sparring_report.grid import grid_object

    if "pdf" in output.files:
        raise Refused("--pdf is for two runs; a grid has --html, --markdown and --json")
    grid = with_backend(compare_several)(names, options)
    output.write_json(grid_object(grid))
    show_grid(output, grid)
    return 0 if Grid(grid).passed else UNFINISHED
