"""Runs a benchmark for several models, and reports them side by side."""

import re
from collections.abc import Sequence
from pathlib import Path

from rich.console import Console

from sparring.cli.destination import Destination, name_reports
from sparring.cli.exits import Refused, say
from sparring.cli.follow import follow, report_run
from sparring.cli.loop import run_async
from sparring.cli.report import ReportFiles
from sparring.sdk.backend import Backend, server_address, with_backend
from sparring.sdk.connection import Connection
from sparring.sdk.plans import RunPlan
from sparring.sdk.result_files import add_causes
from sparring.sdk.several_models import compare_models, prepare_models
from sparring.v1.run_pb2 import Run
from sparring_domain.result_format import FORMAT
from sparring_domain.statuses import RunStatus
from sparring_kinds.benchmark.view.side_by_side import SideBySide
from sparring_report.result_file import ResultFile
from sparring_runtime.hosting.settings import SERVICES_OF_A_RUN
from sparring_runtime.text import dump_json, readable

# These hold all the models. Each other kind of file is written once for each.
_SHARED = ("json", "html")
_FAILURES_SHOWN = 3


def run_models(plans: Sequence[RunPlan], report: ReportFiles, inputs: Sequence[Path]) -> int:
    """Gives the worst exit code."""
    prepared = prepare_models(plans, is_local=not server_address())
    shared = {kind: it for kind, it in report.files.items() if kind in _SHARED}
    own = {kind: it for kind, it in report.files.items() if kind not in _SHARED}
    reports = {}
    for number, model in enumerate(prepared, 1):
        reports[model] = ReportFiles(**{kind: _numbered(it, number, model) for kind, it in own.items()})
        reports[model].protect(inputs)

    async def run_each(backend: Backend) -> int:
        runs, codes = {}, []
        for model, each in prepared.items():
            say(f"\n{readable(model)}")
            async with backend.connect(SERVICES_OF_A_RUN, each.work) as connection:
                runs[model] = run = await follow(connection, await each.start(connection))
                codes.append(await report_run(connection, run, reports[model], limit=_FAILURES_SHOWN))
                # A model whose set-up is wrong fails its run, which is no reason to skip the others.
                if run.status == RunStatus.RUNNING or len(runs) == len(prepared):
                    await _write_table(connection, plans[0].name, runs, shared)
                    break
        if skipped := [model for model in prepared if model not in runs]:
            say(f"Not started: {readable(', '.join(skipped))}")
        return max(codes)

    return run_async(with_backend(run_each))


async def _write_table(
    connection: Connection, name: str, runs: dict[str, Run], files: dict[str, Destination]
) -> None:
    table = SideBySide(name, runs, await compare_models(connection, runs))
    if json_file := files.get("json"):
        await _write_json(json_file, connection, table, list(runs.values()))
    if html_file := files.get("html"):
        with html_file.open() as out:
            table.write_html(out)
    print()
    table.print(Console())
    name_reports(files)


async def _write_json(
    file: Destination, connection: Connection, table: SideBySide, runs: Sequence[Run]
) -> None:
    models, pairings = (dump_json(it, indent=2) for it in (table.models_object(), table.pairings_object()))
    with file.open() as out:
        out.write(
            b'{\n"format": %d,\n"models": %b,\n"comparisons": %b,\n"runs": [' % (FORMAT, models, pairings)
        )
        for place, run in enumerate(runs):
            out.write(b"," * bool(place))
            await add_causes(connection, run)
            writer = ResultFile(out, run)
            async for result in connection.results(run.id):
                writer.add(result)
            writer.finish()
        out.write(b"]\n}\n")


def _numbered(file: Destination, number: int, model: str) -> str:
    """`report.xml` becomes `report.1-openai-NAME.xml`."""
    if file.is_stdout:
        raise Refused("with several models there is one file for each, so name a file in place of -")
    slug = re.sub(r"[^A-Za-z0-9.]+", "-", model).strip("-")[:80]
    return str(file.path.with_name(f"{file.path.stem}.{number}-{slug}{file.path.suffix}"))
