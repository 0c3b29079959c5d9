"""Several models' runs of one benchmark, in the terminal, as a page and as JSON."""

from collections.abc import Iterator, Mapping
from typing import Any, BinaryIO

from rich.console import Console

from sparring.v1.benchmark_service_pb2 import ModelComparison
from sparring.v1.run_pb2 import Run
from sparring_domain.wording import dollars, duration
from sparring_kinds.benchmark.model_comparison import BETTER
from sparring_kinds.benchmark.view import benchmark_object
from sparring_kinds.benchmark.view.matrix import Matrix, overall_cell, print_matrix
from sparring_report.objects import message_object
from sparring_report.tables import Cell, print_table
from sparring_report.terminal import write

_HEADERS = ["Model", "Score", "Passed", "Median latency", "Tokens", "Cost", "Run"]


class SideBySide:
    """`runs` is by model, under the names that the comparison uses."""

    def __init__(self, name: str, runs: Mapping[str, Run], comparison: ModelComparison) -> None:
        self._name, self._runs, self._comparison = name, runs, comparison
        self._matrix = Matrix.of([(model, run.aggregate.benchmark) for model, run in runs.items()])

    def print(self, console: Console) -> None:
        print_matrix(console, self._matrix)
        write(console)
        numbers = range(1, len(_HEADERS) - 1)
        rows = [[Cell(it, is_number=at in numbers) for at, it in enumerate(row)] for row in self._figures()]
        print_table(console, _HEADERS, rows)
        write(console)
        for pair in self._comparison.pairs:
            write(console, (pair.summary, "bold" if pair.conclusion == BETTER else ""))

    def write_html(self, out: BinaryIO) -> None:
        from sparring_report.html.rendering import write_page

        write_page(
            out,
            "benchmark_models.html",
            ["benchmark"],
            name=self._name,
            matrix=self._matrix,
            pairs=self._comparison.pairs,
            headers=_HEADERS,
            figures=list(self._figures()),
            models=list(self._runs),
            differences=list(self._difference_rows()),
            left_out=self._comparison.difference_count - len(self._comparison.differences),
        )

    def models_object(self) -> list[dict[str, Any]]:
        return [
            {"model": model, "run_id": run.id, "benchmark": benchmark_object(run)}
            for model, run in self._runs.items()
        ]

    def pairings_object(self) -> list[dict[str, Any]]:
        return [message_object(pair) for pair in self._comparison.pairs]

    def _figures(self) -> Iterator[list[str]]:
        for model, run in self._runs.items():
            totals = run.aggregate
            usage = totals.total_agent_token_usage
            is_priced = usage.priced_calls and not usage.unpriced_calls
            yield [
                model,
                overall_cell(totals.benchmark).text,
                f"{totals.passed_count:,} of {run.progress.total:,}",
                duration(totals.latency_p50_ms) if totals.HasField("latency_p50_ms") else "-",
                f"{usage.total_tokens:,}",
                dollars(usage.cost_nano_usd / 1e9) if is_priced else "unknown",
                run.id,
            ]

    def _difference_rows(self) -> Iterator[list[str]]:
        for it in self._comparison.differences:
            each = [f"{it.scores[model]:.2f}" if model in it.scores else "no score" for model in self._runs]
            yield [it.test, it.domain, str(it.level), *each]
