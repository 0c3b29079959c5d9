"""The matrix of one model or of several, as cells that the terminal and the page both show."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, Self

from rich.console import Console

from sparring.v1.benchmark_pb2 import BenchmarkSummary, LevelScore
from sparring_domain.stats import reaches
from sparring_domain.wording import counted
from sparring_kinds.benchmark.scoring import PASS_MARK, LevelStatus
from sparring_report.tables import Cell, print_table
from sparring_report.terminal import STATUS_STYLES, write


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


@dataclass(frozen=True)
class Matrix:
    levels: list[int]
    rows: list[Row]
    totals: list[Row]
    has_models: bool
    notes: list[str]

    @classmethod
    def of(cls, models: Sequence[tuple[str, BenchmarkSummary]]) -> Self:
        scores = [level for _, summary in models for level in summary.levels]
        levels = sorted({it.level for it in scores})
        rows = [
            Row("" if place else domain, model, _domain_cells(summary, domain, levels))
            for domain in dict.fromkeys(it.domain for it in scores)
            for place, (model, summary) in enumerate(models)
        ]
        totals = [
            Row("" if place else "Overall", model, [MatrixCell("")] * len(levels) + [overall_cell(summary)])
            for place, (model, summary) in enumerate(models)
        ]
        notes = [f"Scores are from 0 to 1. A level passes at {PASS_MARK:g}."]
        if any(it.status == LevelStatus.ERROR for it in scores):
            notes.append("A test that ended in an error has no score, and is in no mean.")
        return cls(levels, rows, totals, len(models) > 1, notes)

    @property
    def headers(self) -> list[str]:
        return ["Domain", *["Model"] * self.has_models, *(f"Level {it}" for it in self.levels), "Mean"]


def overall_cell(summary: BenchmarkSummary) -> MatrixCell:
    return _cell(summary.overall_score if summary.HasField("overall_score") else None, summary.levels)


def _domain_cells(summary: BenchmarkSummary, domain: str, levels: Sequence[int]) -> list[MatrixCell]:
    own = {it.level: it for it in summary.levels if it.domain == domain}
    scores = (
        it.average_score for it in summary.domains if it.domain == domain and it.HasField("average_score")
    )
    cells = [_level_cell(own[level]) if level in own else MatrixCell("-") for level in levels]
    return [*cells, _cell(next(scores, None), list(own.values()))]


def _level_cell(level: LevelScore) -> MatrixCell:
    cell = _cell(level.average_score if level.HasField("average_score") else None, [level])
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


def print_matrix(console: Console, matrix: Matrix) -> None:
    if not matrix.rows:
        return

    def printed(row: Row, style: str) -> list[Cell]:
        cells = (Cell(it.text, STATUS_STYLES.get(it.status, style), is_number=True) for it in row.cells)
        return [Cell(row.domain, style), *[Cell(row.model)] * matrix.has_models, *cells]

    rows = [printed(row, "") for row in matrix.rows] + [printed(row, "bold") for row in matrix.totals]
    print_table(console, matrix.headers, rows)
    write(console, (" ".join(matrix.notes), "dim"))
