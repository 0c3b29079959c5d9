"""A benchmark in the reports: its domain-by-level matrix."""

import json
from collections.abc import Mapping
from typing import Any, Self

from markupsafe import Markup
from rich.console import Console

from sparring.v1.run_pb2 import Result, Run
from sparring_kinds.benchmark.view.matrix import Matrix, print_matrix
from sparring_report.kinds import KindView, Table
from sparring_report.objects import message_object


class View(KindView):
    title = "Benchmark"

    def __init__(self, run: Run) -> None:
        super().__init__(run)
        self._matrix = Matrix.of([("", run.aggregate.benchmark)])

    @classmethod
    def of_several(cls, runs: Mapping[str, Run]) -> Self:
        view = cls(Run())
        view._matrix = Matrix.of([(name, run.aggregate.benchmark) for name, run in runs.items()])
        return view

    def print(self, console: Console) -> None:
        print_matrix(console, self._matrix)

    def html(self) -> Markup:
        from sparring_report.html.rendering import fragment

        return fragment("benchmark.html", matrix=self._matrix)

    def pdf_section(self, *, quotes: bool) -> list[str | Table]:
        matrix = self._matrix
        rows = [[row.domain, *(it.text for it in row.cells)] for row in (*matrix.rows, *matrix.totals)]
        return [Table(matrix.headers, rows), " ".join(matrix.notes)] if matrix.rows else []

    def summary_object(self) -> dict[str, Any] | None:
        return benchmark_object(self._run)

    def result_fields(self, result: Result) -> dict[str, Any]:
        if not result.HasField("benchmark"):
            return dict.fromkeys(_RESULT_KEYS)
        trace, found = result.benchmark, result.verdict.benchmark
        return {
            "domain": trace.domain,
            "level": trace.level,
            "evaluator_id": trace.evaluator_id,
            "weight": trace.weight,
            "system_prompt": trace.system_prompt or None,
            "expected": json.loads(trace.expected_json or "null"),
            "score": found.score if result.verdict.HasField("benchmark") else None,
            "details": json.loads(found.details_json or "null"),
        }


_RESULT_KEYS = ("domain", "level", "evaluator_id", "weight", "system_prompt", "expected", "score", "details")


def benchmark_object(run: Run) -> dict[str, Any] | None:
    if not run.aggregate.HasField("benchmark"):
        return None
    summary = run.aggregate.benchmark
    return message_object(summary) | {"total_duration_ms": round(summary.total_duration_ms, 3)}
