"""Digests a result file. It checks the parts that a comparison uses, and ignores the rest."""

import os
from collections.abc import Iterator
from pathlib import Path
from sys import intern
from typing import Any, TypeVar

from sparring.v1.cause_pb2 import Explanation
from sparring_domain.comparison.digest import CaseDigest, Observation, RunDigest
from sparring_domain.result_files.causes import read_explanation
from sparring_domain.result_files.fields import shaped
from sparring_domain.result_files.walking import Malformed, walk
from sparring_domain.rounds import TimedTurn, round_latencies_ms
from sparring_domain.stats import is_not_the_agents
from sparring_domain.statuses import ResultStatus, RunStatus, Stage
from sparring_domain.suite import BadInput
from sparring_domain.suite.bad_input import one_of, quoted
from sparring_runtime.text import pack, pack_json

T = TypeVar("T")

_STATUSES = tuple(ResultStatus)
_STAGES = tuple(Stage)
# Far beyond any real latency or cost, and small enough to square and sum.
_HUGE = 1e15


def read_result_file(path: Path | str) -> RunDigest:
    """Holds one result at a time. Raises `BadInput` with the line and the cause."""
    file, digest = os.fspath(path), RunDigest()
    # By conversation: its case and status, and what its verdict rests on.
    owners: dict[str, tuple[CaseDigest, str]] = {}
    evidence: dict[str, str] = {}

    def take_other(key: str, value: Any) -> None:
        if key == "run":
            _read_run(value, digest)
        elif key == "causes":
            read_explanation(explanation := Explanation(), key, pack_json(value))
            digest.causes = explanation.causes
        elif key == "battle":
            raise BadInput(f"{file}: this is a battle, which has winners but no pass rate to compare")

    def take_result(value: Any, index: int) -> None:
        seen = _read_result(value, index)
        case = digest.add_observation(seen)
        owners[seen.conversation_id] = case, intern(seen.status)

    def take_replies(value: Any, index: int) -> None:
        item = _Object(value, f"replies[{index}]")
        evidence[item.text("conversation_id")] = item.text("evidence_id")

    walk(file, {"results": take_result, "replies": take_replies}, take_other)
    for conversation, (case, status) in owners.items():
        case.add_evidence(evidence.get(conversation, ""), status)
    digest.name = digest.name or pack(os.path.basename(file))
    return digest


class _Object:
    """A JSON object that knows where it is. A key that is null counts as absent."""

    def __init__(self, value: Any, path: str) -> None:
        if not isinstance(value, dict):
            raise Malformed(f"{path} must be an object")
        self.fields: dict[str, Any] = value
        self._path = path

    def get(self, key: str, kind: type[T]) -> T:
        value: T = shaped(self.fields.get(key), kind, f"{self._path}.{key}")
        return value

    def text(self, key: str, *, required: bool = False) -> str:
        text = self.get(key, str)
        if required and not text:
            raise self.wrong(key, "is missing")
        return pack(text)

    def choice(self, key: str, choices: tuple[str, ...]) -> str:
        if (text := self.text(key, required=True)) not in choices:
            raise self.wrong(key, f"is {quoted(text)}; use {one_of(choices)}")
        return text

    def number(self, key: str, most: float = _HUGE) -> float | None:
        value = self.fields.get(key)
        if value is not None and (type(value) not in (int, float) or not 0 <= value <= most):
            raise self.wrong(key, f"must be a number from 0 to {most:g}")
        return value

    def part(self, key: str) -> "_Object":
        return _Object(self.get(key, dict), f"{self._path}.{key}")

    def parts(self, key: str) -> Iterator["_Object"]:
        return (
            _Object(item, f"{self._path}.{key}[{index}]") for index, item in enumerate(self.get(key, list))
        )

    def wrong(self, key: str, cause: str) -> Malformed:
        return Malformed(f"{self._path}.{key} {cause}")


def _read_run(value: Any, digest: RunDigest) -> None:
    run = _Object(value, "run")
    digest.id, digest.name = run.text("id"), run.text("name")
    digest.status = run.text("status") or RunStatus.COMPLETED
    digest.is_erased = bool(run.text("transcripts_erased_at"))
    cell = run.part("cell")
    digest.cell.name = cell.text("name")
    for label in cell.parts("labels"):
        digest.cell.labels.add(axis=label.text("axis"), value=label.text("value"))
    config, agent = run.part("config"), run.part("agent")
    for part in ("judge", "user_simulator"):
        config.part(part)
    for tool in agent.parts("tools"):
        tool.part("function").text("name", required=True)
    try:
        digest.config, digest.agent = pack_json(config.fields), pack_json(agent.fields)
    except RecursionError:
        raise Malformed("run is nested too deeply") from None


def _read_result(value: Any, index: int) -> Observation:
    result = _Object(value, f"results[{index}]")
    case_name, status = result.text("case", required=True), result.choice("status", _STATUSES)
    verdict, error = result.part("verdict"), result.part("error")
    turns = [
        TimedTurn(
            turn.get("role", str),
            turn.number("latency_ms"),
            bool(turn.fields.get("tool_calls")),
            bool(turn.fields.get("is_reused")),
        )
        for turn in result.parts("transcript")
    ]
    return Observation(
        case_name=case_name,
        case_id=result.text("case_id"),
        case_digest=result.text("case_digest"),
        conversation_id=result.text("conversation_id"),
        repetition=int(result.number("repetition", 2**31 - 1) or 0),
        status=status,
        decided_by=verdict.text("decided_by"),
        cause_ids=[str(it) for it in result.get("cause_ids", list)],
        weighting=(domain, int(result.number("level") or 0), result.number("weight") or 0)
        if (domain := result.text("domain"))
        else None,
        is_left_out=status == ResultStatus.ERROR
        and is_not_the_agents(error.choice("stage", _STAGES), error.text("waiting_for")),
        score=verdict.number("overall_score", 100 + 1e-9),
        metric_scores=[
            (scored.text("metric", required=True), score)
            for scored in verdict.parts("metric_scores")
            if (score := scored.number("score", 5)) is not None
        ],
        round_latencies_ms=round_latencies_ms(turns, broke_off=result.text("stop_reason") == "error"),
        cost_usd=None
        if any(it.is_reused and it.role != "user" for it in turns)
        else result.number("agent_cost_usd"),
        unscored_metrics=[
            it.text("metric")
            for it in verdict.parts("metric_scores")
            if it.fields.get("label") == "not_scored"
        ],
    )
