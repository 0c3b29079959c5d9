"""A row for each conversation, for a spreadsheet."""

import csv
import io
import json
import re
from collections.abc import Iterable
from tempfile import SpooledTemporaryFile
from typing import BinaryIO

from sparring.v1.run_pb2 import Result, Run
from sparring_domain.rounds import agent_cost_usd, cost_usd, latencies_of
from sparring_domain.statuses import ResultStatus
from sparring_domain.wording import inert, shorten
from sparring_report.kinds import remark_on, views_of
from sparring_report.reasons import reasons_for

Cell = str | float | None

_BEFORE_METRICS = ("case", "case_id", "repetition", "status", "reason", "score")
_AFTER_METRICS = (
    "decided_by",
    "error_stage",
    "stop_reason",
    "turns",
    "latency_avg_ms",
    "latency_max_ms",
    "agent_tokens",
    "agent_cost_usd",
    "platform_tokens",
    "platform_cost_usd",
    "conversation_id",
    "run_id",
)
_TEXT_WIDTH = 2000
# Where a formula could begin: at the start, or after a semicolon, at which some locales split cells.
_FORMULA = re.compile(r'(^|;)(?=[\s"]*[=+\-@＝＋－＠])')


class CsvFile:
    """The header names every metric, so rows wait in a temporary file until `finish`."""

    def __init__(self, out: BinaryIO, run: Run) -> None:
        self._out = out
        self._run = run
        self._views = views_of(run)
        self._metrics: set[str] = set()
        self._rows = SpooledTemporaryFile(max_size=1 << 20)  # noqa: SIM115 - closed by finish()

    def add(self, result: Result) -> None:
        scores: dict[str, float] = {f"metric.{it.metric}": it.score for it in result.verdict.metric_scores}
        for view in self._views.values():
            scores |= view.columns(result)
        self._metrics.update(scores)
        self._rows.write(json.dumps([self._outcome(result), scores, self._measures(result)]).encode() + b"\n")

    def finish(self) -> None:
        metrics = sorted(self._metrics)
        # Without the byte order mark, Excel reads UTF-8 as a legacy encoding.
        self._out.write("\ufeff".encode())
        self._write([*_BEFORE_METRICS, *metrics, *_AFTER_METRICS])
        with self._rows:
            self._rows.seek(0)
            for before, scores, after in map(json.loads, self._rows):
                self._write([*before, *map(scores.get, metrics), *after])
        self._out.flush()

    def _outcome(self, result: Result) -> list[Cell]:
        verdict, reason = result.verdict, result.error.message
        if result.status == ResultStatus.FAILED:
            reasons = reasons_for(verdict, self._run.config.judge.pass_threshold)
            reason = " | ".join(shorten(str(each), _TEXT_WIDTH) for each in reasons)
        elif result.status == ResultStatus.PASSED:
            reason = remark_on(result, self._views)
        elif verdict.probe.unproven:
            reason = f"unproven: {verdict.probe.unproven}"
        return [
            shorten(result.case_name, _TEXT_WIDTH),
            shorten(result.case_id, _TEXT_WIDTH),
            result.conversation.repetition,
            result.status,
            shorten(reason, _TEXT_WIDTH),
            round(verdict.overall_score, 6) if verdict.HasField("overall_score") else None,
        ]

    def _measures(self, result: Result) -> list[Cell]:
        latencies, turns = latencies_of(result), result.transcript
        platform = [result.verdict.judge_token_usage, *(turn.usage for turn in turns if turn.role == "user")]
        return [
            result.verdict.decided_by,
            result.error.stage,
            result.stop_reason,
            len(turns),
            round(sum(latencies) / len(latencies), 3) if latencies else None,
            round(max(latencies), 3) if latencies else None,
            sum(turn.usage.total_tokens for turn in turns if turn.role != "user") or None,
            agent_cost_usd(result),
            sum(usage.total_tokens for usage in platform) or None,
            cost_usd(platform),
            result.conversation.conversation_id,
            self._run.id,
        ]

    def _write(self, cells: Iterable[Cell]) -> None:
        line = io.StringIO()
        csv.writer(line).writerow(map(_shown, cells))
        self._out.write(line.getvalue().encode())


def _shown(cell: Cell) -> str:
    if isinstance(cell, str):
        return _FORMULA.sub(r"\1'", inert(cell))
    return "" if cell is None else f"{cell:.9f}".rstrip("0").rstrip(".")
