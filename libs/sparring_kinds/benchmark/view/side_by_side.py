"""Several models' runs of one benchmark, in the terminal, as a page and as JSON."""

from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any, BinaryIO

from sparring.v1.run_pb2 import Run
from sparring_domain.wording import dollars, duration
from sparring_kinds.benchmark.view import benchmark_object
from sparring_kinds.benchmark.view.matrix import Matrix, overall_square, print_matrix
from sparring_kinds.benchmark.view.pairing import Pairing, Scores, pairings
from sparring_report.tables import Cell, print_table
from sparring_report.terminal import write

if TYPE_CHECKING:
    from rich.console import Console

_HEADERS = ["Model", "Score", "Passed", "Median latency", "Tokens", "Cost", "Run"]
_MOST_DIFFERENCES = 500


class SideBySide:
    """`runs` and `scores` are by model."""

    def __init__(self, name: str, runs: Mapping[str, Run], scores: Mapping[str, Scores]) -> None:
        self._name, self._runs, self._scores = name, runs, scores
        self._matrix = Matrix.of([(model, run.aggregate.benchmark) for model, run in runs.items()])
        self._pairings = pairings(scores)

    def print(self, console: "Console") -> None:
        print_matrix(console, self._matrix)
        write(console)
        numbers = range(1, len(_HEADERS) - 1)
        rows = [[Cell(it, is_number=at in numbers) for at, it in enumerate(row)] for row in self._figures()]
        print_table(console, _HEADERS, rows)
        write(console)
        for pairing in self._pairings:
            write(console, (str(pairing), "bold" if pairing.is_conclusive else ""))

    def write_html(self, out: BinaryIO) -> None:
        from sparring_report.html.rendering import write_page

        differences = list(self._differences())
        write_page(
            out,
            "benchmark_models.html",
            name=self._name,
            matrix=self._matrix,
            pairings=self._pairings,
            headers=_HEADERS,
            figures=list(self._figures()),
            models=list(self._runs),
            differences=differences[:_MOST_DIFFERENCES],
            left_out=max(len(differences) - _MOST_DIFFERENCES, 0),
        )

    def models_object(self) -> list[dict[str, Any]]:
        return [
            {"model": model, "run_id": run.id, "benchmark": benchmark_object(run)}
            for model, run in self._runs.items()
        ]

    def pairings_object(self) -> list[dict[str, Any]]:
        return [_pairing_object(pairing) for pairing in self._pairings]

    def _figures(self) -> Iterator[list[str]]:
        for model, run in self._runs.items():
            totals = run.aggregate
            usage = totals.total_agent_token_usage
            is_priced = usage.priced_calls and not usage.unpriced_calls
            yield [
                model,
                overall_square(totals.benchmark).text,
                f"{totals.passed_count:,} of {run.progress.total:,}",
                duration(totals.latency_p50_ms) if totals.HasField("latency_p50_ms") else "-",
                f"{usage.total_tokens:,}",
                dollars(usage.cost_nano_usd / 1e9) if is_priced else "unknown",
                run.id,
            ]

    def _differences(self) -> Iterator[list[str]]:
        """The tests on which the models do not all score alike."""
        tests = {name: test for scores in self._scores.values() for name, test in scores.items()}
        for name, test in tests.items():
            each = [f"{it[name].score:.2f}" if name in it else "no score" for it in self._scores.values()]
            if len(set(each)) > 1:
                yield [name, test.domain, str(test.level), *each]


def _pairing_object(pairing: Pairing) -> dict[str, Any]:
    change = pairing.change
    return {
        "model": pairing.first,
        "against": pairing.second,
        "paired_tests": pairing.tests,
        "lead": change.delta if change else None,
        "interval": list(change.interval) if change and change.interval else None,
        "p_value": change.p_value if change else None,
        "conclusion": "better" if pairing.is_conclusive else "inconclusive",
        "summary": str(pairing),
    }
