"""Gives a benchmark to several models, one run each, and reports them side by side."""

import os
import re
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from rich.console import Console

from sparring.cli.destination import Destination, name_reports
from sparring.cli.exits import Refused, say
from sparring.cli.follow import follow
from sparring.cli.report import Report
from sparring.cli.session import Session, Work, connect
from sparring.estimate import Estimate
from sparring.v1.run_pb2 import Run
from sparring.v1.suite_pb2 import Case
from sparring_domain.suite.called_models import unpriced_call, unpriced_models
from sparring_kinds.benchmark.view.pairing import Scores, add_score
from sparring_kinds.benchmark.view.side_by_side import SideBySide
from sparring_providers.models.secrets import Secrets
from sparring_report.result_file import FORMAT, ResultFile
from sparring_runtime.text import dump_json, readable

if TYPE_CHECKING:
    from sparring.client import Client
    from sparring_domain.suite import Suite

# These hold all the models. Each other kind of file is written once for each.
_SHARED = ("json", "html")
_FAILURES_SHOWN = 3


class SeveralModels:
    """Made before any work, so that a file that cannot be written costs nothing."""

    def __init__(self, suites: Sequence["Suite"], report: Report, inputs: Sequence[Path]) -> None:
        self._suites = dict(zip(_labels(suites), suites, strict=True))
        self._name = suites[0].name
        self._shared = {kind: it for kind, it in report.files.items() if kind in _SHARED}
        own = {kind: it for kind, it in report.files.items() if kind not in _SHARED}
        self._reports = {
            model: _OneOfSeveral(**{kind: _numbered(it, number, model) for kind, it in own.items()})
            for number, model in enumerate(self._suites, 1)
        }
        for each in self._reports.values():
            each.protect(inputs)

    async def run(self, cases: Sequence[Case], max_cost: float | None) -> int:
        """One after the other, so that no model's latency depends on another's. Gives the worst exit code."""
        if max_cost is not None:
            self._refuse_unpriced(cases)
        runs, codes = {}, []
        for model, suite in self._suites.items():
            say(f"\n{readable(model)}")
            async with connect(work=Work(suite.config.concurrency, suite.secrets)) as session:
                codes.append(await self._run_one(session, model, cases, max_cost))
                runs[model] = run = self._reports[model].run
                # A model whose set-up is wrong fails its run, which is no reason to spare the others.
                is_stopped = run.status == "running"
                if is_stopped or len(runs) == len(self._suites):
                    await self._write(session.client, runs)
                    break
        if skipped := [model for model in self._suites if model not in runs]:
            say(f"Not started: {readable(', '.join(skipped))}")
        return max(codes)

    def _refuse_unpriced(self, cases: Sequence[Case]) -> None:
        """The orchestrator would refuse a later model's run only after the earlier ones had spent."""
        for suite in self._suites.values():
            unpriced = unpriced_models(suite.config, Secrets(os.environ, suite.secrets, local=True))
            if cause := unpriced_call(unpriced, suite.config, cases, calls_agent=True):
                raise Refused(f"--max-cost: {cause}")

    async def _run_one(
        self, session: Session, model: str, cases: Sequence[Case], max_cost: float | None
    ) -> int:
        suite, client = self._suites[model], session.client
        config = suite.config
        if not session.host:
            config = await client.store_keys(config, suite.secrets, calls_agent=True)
        suite_id = await client.save_suite(f"{suite.name}: {model}"[:255], config, cases)
        return await follow(
            session, await client.create_run(suite_id, max_cost=max_cost), self._reports[model]
        )

    async def _write(self, client: "Client", runs: dict[str, Run]) -> None:
        scores: dict[str, Scores] = {model: {} for model in runs}
        for model, run in runs.items():
            async for result in client.results(run.id):
                add_score(scores[model], result)
        table = SideBySide(self._name, runs, scores)
        if json_file := self._shared.get("json"):
            await _write_json(json_file, client, table, list(runs.values()))
        if html_file := self._shared.get("html"):
            with html_file.open() as out:
                table.write_html(out)
        print()
        table.print(Console())
        name_reports(self._shared)


class _OneOfSeveral(Report):
    """Says less of its run, and keeps it for the table."""

    run: Run

    async def write(self, client: "Client", run: Run, **options: Any) -> None:
        self.run = run
        await super().write(client, run, limit=_FAILURES_SHOWN, **options)


async def _write_json(file: Destination, client: "Client", table: SideBySide, runs: Sequence[Run]) -> None:
    models, pairings = (dump_json(it, indent=2) for it in (table.models_object(), table.pairings_object()))
    with file.open() as out:
        out.write(
            b'{\n"format": %d,\n"models": %b,\n"comparisons": %b,\n"runs": [' % (FORMAT, models, pairings)
        )
        for place, run in enumerate(runs):
            out.write(b"," * bool(place))
            writer = ResultFile(out, run)
            async for result in client.results(run.id):
                writer.add(result)
            writer.finish()
        out.write(b"]\n}\n")


def sum_of_estimates(estimates: Sequence[Estimate]) -> Estimate:
    """A role's cost is known only if it is known for every model."""
    total = Estimate(cases=estimates[0].cases, conversations=sum(it.conversations for it in estimates))
    for role, spending in total.roles.items():
        parts = [it.roles[role] for it in estimates]
        spending.calls = sum(it.calls for it in parts)
        spending.prompt_tokens = sum(it.prompt_tokens for it in parts)
        spending.completion_tokens = sum(it.completion_tokens for it in parts)
        costs = [it.cost_usd for it in parts if it.cost_usd is not None]
        spending.cost_usd = sum(costs) if len(costs) == len(parts) else None
    return total


def _labels(suites: Sequence["Suite"]) -> list[str]:
    """The models' names. One name at two URLs is numbered, since a URL is long and may hold a key."""
    names = [suite.config.agent.model.model for suite in suites]
    return [name if names.count(name) == 1 else f"{name} ({at})" for at, name in enumerate(names, 1)]


def _numbered(file: Destination, number: int, model: str) -> str:
    """`report.xml` becomes `report.1-openai-NAME.xml`."""
    if file.is_stdout:
        raise Refused("with several models there is one file for each, so name a file in place of -")
    slug = re.sub(r"[^A-Za-z0-9.]+", "-", model).strip("-")[:80]
    return str(file.path.with_name(f"{file.path.stem}.{number}-{slug}{file.path.suffix}"))
