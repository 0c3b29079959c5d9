from pathlib import Path
from typing import TYPE_CHECKING

import click

from sparring.cli.comparing import (
    ComparisonReport,
    comparison_options,
    digest_run,
    markdown_option,
    names_a_file,
)
from sparring.cli.options import html_option, json_option, pdf_option

if TYPE_CHECKING:
    from sparring.v1.comparison_pb2 import Comparison, ComparisonOptions
    from sparring_domain.comparison import RunDigest


@click.command()
@click.argument("baseline")
@click.argument("candidate")
@json_option
@markdown_option
@html_option
@pdf_option
@comparison_options
def compare(
    baseline: str,
    candidate: str,
    json_path: str | None,
    markdown_path: str | None,
    html_path: str | None,
    pdf_path: str | None,
    options: "ComparisonOptions | None",
) -> int:
    """Say whether a run is better than a baseline.

    Each is a result file, a run's id, a unique beginning of that, or "latest". BASELINE may also be
    "baseline", the run that `sparring baseline` chose.
    """
    from sparring.cli.loop import run_async
    from sparring_domain.comparison import read_result_file

    files = [name for name in (baseline, candidate) if names_a_file(name)]
    report = ComparisonReport(json_path, markdown_path, html_path, pdf_path)
    report.protect(map(Path, files))
    digests = {file: read_result_file(file) for file in dict.fromkeys(files)}
    return report.write(run_async(_compare((baseline, candidate), digests, options, report)))


async def _compare(
    names: tuple[str, str],
    files: dict[str, "RunDigest"],
    options: "ComparisonOptions | None",
    report: ComparisonReport,
) -> "Comparison":
    import sparring_domain.comparison

    old_file, new_file = (name if name in files else "" for name in names)
    if old_file and new_file:
        comparison = sparring_domain.comparison.compare(files[old_file], files[new_file], options)
        await report.write_html(None, comparison, old_file, new_file)
        return comparison

    from sparring.cli.session import connect

    async with connect(["orchestrator"]) as session:
        client = session.client
        if files:
            old, new = [files[name] if name in files else await digest_run(client, name) for name in names]
            comparison = sparring_domain.comparison.compare(old, new, options)
        else:
            comparison = await client.compare_runs(*names, options)
        await report.write_html(client, comparison, old_file, new_file)
    return comparison
