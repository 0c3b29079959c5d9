from pathlib import Path

import click

from sparring.cli.calls import with_backend
from sparring.cli.follow import run_prepared
from sparring.cli.output import Output, report_output
from sparring.sdk.plans import prepare_import
from sparring.sdk.result_files import cell_files


@click.command("import")
@click.argument("path", metavar="FILE", type=click.Path(path_type=Path))
@click.option("--score", metavar="NAME", help='The grade to take where records have several, or "none".')
@report_output
def import_run(path: Path, score: str | None, output: Output) -> int:
    """Make a run from a result file, or from recordings such as tau2-bench's and Inspect AI's."""
    if score is None and (cells := cell_files(path)):
        from sparring.cli.matrices import import_cells

        return import_cells(cells, output)
    return with_backend(run_prepared)(prepare_import(path, score), output)
