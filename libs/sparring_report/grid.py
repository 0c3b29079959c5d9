"""Several runs side by side: in the terminal, as a page, as a comment on a pull request, and as JSON."""

from collections.abc import Callable, Iterator, Sequence
from typing import BinaryIO

from rich.console import Console

from sparring.v1.matrix_service_pb2 import Grid, GridCase, GridCell, GridComparison, Matrix
from sparring_domain.kinds import kind_module
from sparring_domain.result_files import FORMAT
from sparring_domain.statuses import GateStatus, RunStatus
from sparring_domain.wording import counted, dollars, duration, figure, percent
from sparring_report.comparison_figures import small_dollars
from sparring_report.comparison_markdown import code_cell, code_span, markdown_table
from sparring_report.kinds import KindView, Table
from sparring_report.objects import Object, message_object
from sparring_report.tables import Cell, print_table
from sparring_report.terminal import status_word, write

NOTE = (
    "Intervals are 95%. Latency and cost are the agent's, for a round and for a conversation. Differences "
    "are paired by case, and corrected for how many there are."
)
_MOST_SHOWN, _MOST_ON_A_PAGE = 6, 100
# With so few, those that could be chance are shown too.
_FEW = 3


def figures_of(grid: Grid) -> Table:
    """Each row begins with its cell's number and labels. A column with nothing to say is left out."""
    columns: dict[str, Callable[[GridCell], str]] = {
        "Pass rate": _pass_rate,
        "Score": lambda it: _with_interval(it.score, it.score_interval, figure) * it.HasField("score"),
        "Errors": lambda it: f"{it.errors:,}" * bool(it.errors),
        "Latency": lambda it: duration(it.latency_ms) * it.HasField("latency_ms"),
        "Cost": lambda it: small_dollars(it.agent_cost_usd) * it.HasField("agent_cost_usd"),
        "Beats": lambda it: _numbers(it.beats),
        "Run": lambda it: it.run_id[:8],
    }
    columns = {name: of for name, of in columns.items() if name == "Cost" or any(map(of, grid.cells))}
    rows = [
        [str(number), *(it.labels[axis] for axis in grid.axes), *(of(it) or "-" for of in columns.values())]
        for number, it in enumerate(grid.cells, 1)
    ]
    return Table(["#", *grid.axes, *columns], rows)


def print_grid(console: Console, grid: Grid, matrix: Matrix | None = None) -> None:
    if view := _kind_view(matrix):
        view.print(console)
        write(console)
    table = figures_of(grid)
    rows = [
        [Cell(text, "bold" * (cell.name == grid.winner), at > len(grid.axes)) for at, text in enumerate(row)]
        for cell, row in zip(grid.cells, table.rows, strict=True)
    ]
    print_table(console, table.head, rows)
    write(console, (NOTE, "dim"))
    write(console)
    write(console, (grid.summary, "bold"))
    for line in _difference_lines(grid, _MOST_SHOWN):
        write(console, line, indent=2, hang=2)
    for warning in grid.warnings:
        write(console, ("warning: ", "yellow"), warning)
    if matrix:
        write(console)
        write(console, status_word(matrix.outcome), f"  {matrix_line(matrix)}")


def grid_markdown(grid: Grid, matrix: Matrix | None = None) -> str:
    """Names are users' text, so all that holds one is in a code span."""
    table, named = figures_of(grid), len(grid.axes) + 1

    def safe(row: Sequence[str]) -> list[str]:
        return [
            code_cell(it) if 0 < at < named or (at == len(row) - 1 and it != "Run") else it
            for at, it in enumerate(row)
        ]

    rule = "|--:" + "|---" * len(grid.axes) + "|--:" * (len(table.head) - named) + "|"
    blocks = [
        f"## Sparring: {code_span(grid.name)}",
        code_span(grid.summary) if grid.winner else grid.summary,
        markdown_table(safe(table.head), rule, map(safe, table.rows)),
        "\n".join(f"- {code_span(line)}" for line in _difference_lines(grid, _MOST_SHOWN)),
        *(f"> **Warning:** {code_span(warning)}" for warning in grid.warnings),
        f"**{matrix.outcome.capitalize()}.** {matrix_line(matrix, code_span)}" if matrix else "",
        NOTE,
    ]
    return "\n\n".join(filter(None, blocks)) + "\n"


def write_grid_html(out: BinaryIO, grid: Grid, matrix: Matrix | None = None) -> None:
    from sparring_report.charts.shapes import DotChart, Estimate
    from sparring_report.html.rendering import write_page

    def chart(title: str, field: str, scale: float, words: Callable[[float], str]) -> Iterator[object]:
        estimates = [
            Estimate(it.name, getattr(it, field), getattr(it, f"{field}_interval"), _tone(grid, it))
            for it in grid.cells
            if it.HasField(field)
        ]
        if estimates:
            yield DotChart(title, "With 95% intervals.", estimates, (0, scale / 2, scale), words)

    view = _kind_view(matrix)
    write_page(
        out,
        "grid.html",
        ["grid", *(matrix.cells[0].run.test_kinds if matrix and view else ())],
        grid=grid,
        note=NOTE,
        line=matrix and f"{matrix.outcome.capitalize()}. {matrix_line(matrix)}",
        view=view,
        figures=figures_of(grid),
        crossed=_crossed(grid),
        charts=[*chart("Pass rate", "pass_rate", 1, percent), *chart("Score", "score", 100, figure)],
        differences=list(_difference_lines(grid, _MOST_ON_A_PAGE)),
        cases=[(it.name, list(map(_outcome, it.outcomes))) for it in grid.cases],
    )


def grid_object(grid: Grid) -> Object:
    return {"format": FORMAT, **message_object(grid)}


def matrix_line(matrix: Matrix, as_text: Callable[[str], str] = str) -> str:
    passed = sum(it.run.outcome == GateStatus.PASSED for it in matrix.cells)
    spent = matrix.progress.cost_nano_usd
    line = f"Matrix {matrix.id}: {passed} of {counted(len(matrix.cells), 'cell')} passed every gate."
    line += f" It cost {dollars(spent / 1e9)} in all." * bool(spent)
    return line + f" It stopped: {as_text(matrix.status_reason)}." * bool(matrix.status_reason)


def _kind_view(matrix: Matrix | None) -> KindView | None:
    runs = {it.cell.name: it.run for it in matrix.cells if it.HasField("run")} if matrix else {}
    kinds = {tuple(run.test_kinds) for run in runs.values()}
    if len(kinds) != 1 or len(kind := kinds.pop()) != 1:
        return None
    view: type[KindView] = kind_module(kind[0], "view").View
    return view.of_several(runs)


def _difference_lines(grid: Grid, most: int) -> Iterator[str]:
    every: Sequence[GridComparison] = grid.comparisons
    real = [it for it in every if it.conclusion == "better"]
    # With none that is real, the nearest to it.
    shown = every if len(every) <= _FEW else real or sorted(every, key=lambda it: it.p_value)[:1]
    yield from (it.summary for it in shown[:most])
    if len(shown) > most:
        yield f"And {len(shown) - most:,} more, which --json has."


def _crossed(grid: Grid) -> tuple[list[str], list[tuple[str, list[tuple[str, str]]]]] | None:
    """For two axes or more, the last across and the others down. Each entry is a pass rate and its tone."""
    if len(grid.axes) < 2:
        return None
    *down, across = grid.axes
    rows: dict[str, dict[str, GridCell]] = {}
    for cell in grid.cells:
        rows.setdefault(", ".join(cell.labels[it] for it in down), {})[cell.labels[across]] = cell
    columns = list(dict.fromkeys(it.labels[across] for it in grid.cells))
    return columns, [
        (name, [(_pass_rate(own[it]), _tone(grid, own[it])) if it in own else ("-", "") for it in columns])
        for name, own in rows.items()
    ]


def _tone(grid: Grid, cell: GridCell) -> str:
    place = [it.name for it in grid.cells].index(cell.name)
    return "bad" if any(place in it.beats for it in grid.cells) else "good" if cell.beats else "plain"


def _pass_rate(cell: GridCell) -> str:
    if not cell.HasField("pass_rate"):
        return "not started" if cell.status == RunStatus.PENDING else "no verdict"
    so_far = " so far" * (cell.status != RunStatus.COMPLETED)
    return _with_interval(cell.pass_rate, cell.pass_rate_interval, percent) + so_far


def _with_interval(value: float, interval: Sequence[float], words: Callable[[float], str]) -> str:
    return words(value) + f" ({' to '.join(map(words, interval)).replace('%', '')})" * bool(interval)


def _numbers(places: Sequence[int]) -> str:
    """Such as "1, 4-7"."""
    starts = [it + 1 for it in places if it - 1 not in places]
    ends = [it + 1 for it in places if it + 1 not in places]
    return ", ".join(f"{a}" if a == b else f"{a}-{b}" for a, b in zip(starts, ends, strict=True))


def _outcome(it: GridCase.Outcome) -> tuple[str, str]:
    if not it.tries:
        return "-", "quiet"
    tone = "good" if it.passes == it.tries else "unsure" if it.passes else "bad"
    text = f"{it.passes}/{it.tries}" if it.tries > 1 else "pass" if it.passes else "fail"
    return text + f", {figure(it.score)}" * it.HasField("score"), tone
