"""The `sql_executor` evaluator."""

from collections import Counter
from collections.abc import Iterator
from typing import Any

from sparring_kinds.benchmark.scoring import Attempt, BadTest, EvaluatorFailed, Score, Unscorable
from sparring_kinds.benchmark.settings import amount, first_of, is_number, texts
from sparring_kinds.benchmark.sql.database import MOST_ROWS, Outcome, run_query
from sparring_kinds.benchmark.sql.statement import WRITES, query_in, uses

_ROWS_SHOWN = 5


class SqlExecutor:
    """1 when the reply's query runs on the fixture and has all that is expected, and otherwise 0."""

    def __init__(self, expected: Any, config: dict[str, Any]) -> None:
        if expected is not None and not isinstance(expected, dict):
            raise Unscorable("is not a map with query_type, table, clause or functions")
        fields = expected or {}
        self._tables = texts(first_of(fields, "table", "tables"), "tables")
        self._parts = texts(first_of(fields, "clause", "clauses"), "clauses")
        self._parts += texts(first_of(fields, "functions", "function"), "functions")
        self._columns = texts(first_of(fields, "required_columns", "expected_columns"), "columns")
        self._forbidden = texts(fields.get("forbidden_columns"), "forbidden_columns")
        self._fewest, self._most = (amount("expected", fields, name) for name in ("min_rows", "max_rows"))
        self._rows, self._is_ordered = fields.get("rows"), bool(fields.get("ordered"))
        if self._rows is not None and not _is_table(self._rows):
            raise BadTest("expected", f"has rows that are not up to {MOST_ROWS:,} lists of plain values")
        kind = str(fields.get("query_type") or "SELECT").upper()
        if kind in WRITES:
            raise Unscorable(f"asks for {kind}, but the fixture is read-only")
        if kind in ("JOIN", "SUBQUERY"):
            self._parts.append(kind)

    async def score(self, attempt: Attempt) -> Score:
        if not attempt.fixture:
            raise EvaluatorFailed(
                "the run has no SQLite fixture to run the query on; give the suite a sql_fixture"
            )
        if (query := query_in(attempt.reply)) is None:
            return Score(0, "the reply holds no query", {"query": None})
        outcome = await run_query(attempt.fixture, query)
        if isinstance(outcome, str):
            return Score(0, f"the query failed: {outcome}", {"query": query, "query_error": outcome})
        unmet = list(self._unmet(query, outcome))
        details = {"query": query, "columns": outcome.columns, "row_count": outcome.row_count}
        details |= {"first_rows": outcome.rows[:_ROWS_SHOWN], "unmet": unmet}
        reason = f"the query ran, but {'; '.join(unmet)}" if unmet else "the query ran as expected"
        return Score(float(not unmet), reason, details)

    def _unmet(self, query: str, outcome: Outcome) -> Iterator[str]:
        tables, columns = ({name.casefold() for name in it} for it in (outcome.tables, outcome.columns))
        yield from (f"does not read {name}" for name in self._tables if name.casefold() not in tables)
        yield from (f"has no {part}" for part in self._parts if not uses(query, part))
        yield from (f"gives no column {name}" for name in self._columns if name.casefold() not in columns)
        yield from (f"gives the column {name}" for name in self._forbidden if name.casefold() in columns)
        count = outcome.row_count
        if self._fewest is not None and count < self._fewest:
            yield f"gives {count:,} rows, fewer than {self._fewest:g}"
        if self._most is not None and count > self._most:
            yield f"gives {count:,} rows, more than {self._most:g}"
        if self._rows is not None:
            given, wanted = _comparable(outcome.rows), _comparable(self._rows)
            if count != len(wanted) or Counter(given) != Counter(wanted):
                yield "gives other rows than expected"
            elif self._is_ordered and given != wanted:
                yield "gives the rows in another order"


def _is_table(rows: Any) -> bool:
    return (
        isinstance(rows, list)
        and len(rows) <= MOST_ROWS
        and all(isinstance(row, list) and not any(isinstance(it, list | dict) for it in row) for row in rows)
    )


def _comparable(rows: list[list[Any]]) -> list[tuple[Any, ...]]:
    # Sums taken in another order differ in their last digits.
    return [tuple(round(it, 6) if is_number(it) else it for it in row) for row in rows]
