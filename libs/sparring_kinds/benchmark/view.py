"""A benchmark in the reports: the domain-by-level matrix of one model, or of several."""

import json
from collections.abc import Mapping, Sequence
from typing import NamedTuple, Self

from rich.console import Console

from sparring.v1.benchmark_pb2 import BenchmarkSummary, LevelScore
from sparring.v1.run_pb2 import Result, Run
from sparring_domain.stats import reaches
from sparring_domain.wording import counted
from sparring_kinds.benchmark.scoring import PASS_MARK, LevelStatus
from sparring_report.kinds import KindView, Table
from sparring_report.objects import Object, message_object, optional
from sparring_report.tables import Cell, print_table
from sparring_report.terminal import STATUS_STYLES, write

_RESULT_KEYS = ("domain", "level", "evaluator_id", "weight", "system_prompt", "expected", "score", "details")


class MatrixCell(NamedTuple):
    text: str
    # A level's status, or "" for none.
    status: str = ""
    note: str = ""


class Row(NamedTuple):
    # Empty when it goes on from the row above.
    domain: str
    model: str
    cells: list[MatrixCell]


class View(KindView):
    title = "Benchmark"
    template = "benchmark.html"

    def __init__(self, run: Run, by_model: Mapping[str, Run] | None = None) -> None:
        super().__init__(run)
        models = [(name, it.aggregate.benchmark) for name, it in (by_model or {"": run}).items()]
        scores = [level for _, summary in models for level in summary.levels]
        self.has_models, self.levels = len(models) > 1, sorted({it.level for it in scores})
        self.headers = ["Domain", *["Model"] * self.has_models, *(f"Level {n}" for n in self.levels), "Mean"]
        self.rows = [
            Row("" if place else domain, model, _domain_cells(summary, domain, self.levels))
            for domain in dict.fromkeys(it.domain for it in scores)
            for place, (model, summary) in enumerate(models)
        ]
        blanks = [MatrixCell("")] * len(self.levels)
        self.totals = [
            Row("" if place else "Overall", model, [*blanks, _cell(optional(it, "overall_score"), it.levels)])
            for place, (model, it) in enumerate(models)
        ]
        self.note = f"Scores are from 0 to 1. A level passes at {PASS_MARK:g}."
        if any(it.status == LevelStatus.ERROR for it in scores):
            self.note += " A test that ended in an error has no score, and is in no mean."

    @classmethod
    def of_several(cls, runs: Mapping[str, Run]) -> Self:
        return cls(Run(), runs)

    def print(self, console: Console) -> None:
        def printed(row: Row, style: str) -> list[Cell]:
            cells = (Cell(it.text, STATUS_STYLES.get(it.status, style), is_number=True) for it in row.cells)
            return [Cell(row.domain, style), *[Cell(row.model)] * self.has_models, *cells]

        if self.rows:
            rows = [printed(row, "") for row in self.rows] + [printed(row, "bold") for row in self.totals]
            print_table(console, self.headers, rows)
            write(console, (self.note, "dim"))

    def pdf_section(self, *, quotes: bool) -> list[str | Table]:
        rows = [[row.domain, *(it.text for it in row.cells)] for row in (*self.rows, *self.totals)]
        return [Table(self.headers, rows), self.note] if self.rows else []

    def summary_object(self) -> Object | None:
        if (summary := optional(self._run.aggregate, "benchmark")) is None:
            return None
        return message_object(summary) | {"total_duration_ms": round(summary.total_duration_ms, 3)}

    def result_fields(self, result: Result) -> Object:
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


def _domain_cells(summary: BenchmarkSummary, domain: str, levels: Sequence[int]) -> list[MatrixCell]:
    own = {it.level: it for it in summary.levels if it.domain == domain}
    scores = (optional(it, "average_score") for it in summary.domains if it.domain == domain)
    cells = [_level_cell(own[level]) if level in own else MatrixCell("-") for level in levels]
    return [*cells, _cell(next(scores, None), list(own.values()))]


def _level_cell(level: LevelScore) -> MatrixCell:
    cell = _cell(optional(level, "average_score"), [level])
    return cell._replace(status=level.status, note=f"{level.passed_tests:,} of {level.total_tests:,} passed")


def _cell(score: float | None, levels: Sequence[LevelScore]) -> MatrixCell:
    if errors := sum(level.error_tests for level in levels):
        text = "error" if score is None else f"{_text(score)} ({counted(errors, 'error')})"
        return MatrixCell(text, LevelStatus.ERROR)
    if score is None:
        return MatrixCell("not run", LevelStatus.INCOMPLETE)
    if any(level.status == LevelStatus.INCOMPLETE for level in levels):
        return MatrixCell(f"{_text(score)} (so far)", LevelStatus.INCOMPLETE)
    return MatrixCell(_text(score))


def _text(score: float) -> str:
    """Never rounded up to the pass mark or to 1."""
    # A half rounds up, as by hand.
    text = f"{score + 1e-9:.2f}"
    is_flattered = float(text) in (PASS_MARK, 1) and not reaches(score, float(text))
    return f"{float(text) - 0.01:.2f}" if is_flattered else text
