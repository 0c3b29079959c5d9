from pathlib import Path

import click

from sparring.cli.follow import run_prepared
from sparring.cli.loop import run_async
from sparring.cli.report import ReportFiles, report_options
from sparring.sdk.backend import with_backend
from sparring.sdk.plans import prepare_import
from sparring.sdk.result_files import cell_files


@click.command("import")
@click.argument("path", metavar="FILE", type=click.Path(path_type=Path))
@click.option("--score", metavar="NAME", help='The grade to take where records have several, or "none".')
@report_options
def import_run(path: Path, score: str | None, report: ReportFiles) -> int:
    """Make a run from a result file, or from recordings such as tau2-bench's and Inspect AI's."""
    if score is None and (cells := cell_files(path)):
        from sparring.cli.matrices import import_cells

        return run_async(with_backend(import_cells, cells, report))
    return run_async(with_backend(run_prepared, prepare_import(path, score), report))
