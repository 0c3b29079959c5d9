"""A benchmark's figures and goals, and their Markdown."""

import operator
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal

from benchmarks.meter import Usage
from benchmarks.trial import Trial

Cell = str | int | float | None
Row = dict[str, Cell]
Bound = Literal["at least", "at most", "under"]
COMPARISONS = {"at least": operator.ge, "at most": operator.le, "under": operator.lt}


@dataclass
class Goal:
    """`value` is None when it could not be measured: such a goal is neither met nor missed."""

    what: str
    value: float | None
    bound: Bound
    limit: float
    unit: str = "×"
    outcome: str = field(init=False)

    def __post_init__(self) -> None:
        if self.value is None:
            self.outcome = "not measured"
        else:
            self.outcome = "met" if COMPARISONS[self.bound](self.value, self.limit) else "MISSED"

    def row(self) -> Row:
        return {
            "Measure": self.what,
            "Result": None if self.value is None else f"{self.value:,.2f}{self.unit}",
            "Goal": f"{self.bound} {self.limit:g}{self.unit}",
            "Outcome": self.outcome,
        }


@dataclass(frozen=True)
class Report:
    method: str
    figures: list[Row]
    goals: list[Goal]
    notes: list[str] = field(default_factory=list)

    def markdown(self) -> str:
        goals = [table([goal.row() for goal in self.goals])] if self.goals else []
        return "\n\n".join([self.method, table(self.figures), *goals, *self.notes])


def ratio(value: float | None, yardstick: float | None) -> float | None:
    return None if value is None or not yardstick else value / yardstick


def usage_cells(usage: Usage) -> Row:
    return {
        "Wall (s)": usage.wall_s,
        "CPU (s)": usage.cpu_s,
        "Main process RSS (MB)": round(usage.main_rss_mb),
        "All processes PSS (MB)": round(usage.total_pss_mb),
    }


def trial_row(trial: Trial) -> Row:
    return {"Tool": trial.tool, "Conversations": trial.work.conversations, **usage_cells(trial.usage)}


def table(rows: Sequence[Row]) -> str:
    header = list(rows[0])
    lines = [header, ["---"] * len(header), *([show(row[key]) for key in header] for row in rows)]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def show(cell: Cell) -> str:
    if isinstance(cell, float):
        return f"{cell:,.2f}"
    if isinstance(cell, int):
        return f"{cell:,}"
    return "n/a" if cell is None else cell
