"""Digests a result file. It checks the parts that a comparison uses, and ignores the rest."""

import io
import json
import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any, TypeVar

from sparring_domain.comparison.digest import Observation, RunDigest
from sparring_domain.comparison.json_stream import JsonStream, NotJson
from sparring_domain.result_format import FORMAT
from sparring_domain.rounds import TimedTurn, round_latencies_ms
from sparring_domain.stats import is_not_the_agents
from sparring_domain.statuses import ResultStatus, RunStatus, Stage
from sparring_domain.suite import BadInput
from sparring_domain.suite.bad_input import one_of, quoted
from sparring_runtime.text import pack, pack_json

_REMEDY = "write one with `sparring run --json FILE` or `sparring import --json FILE`"
T = TypeVar("T")

_STATUSES = tuple(ResultStatus)
_STAGES = tuple(Stage)
_KINDS: dict[type, str] = {str: "text", dict: "an object", list: "a list"}
# Far beyond any real latency or cost, and small enough to square and sum.
_HUGE = 1e15


def read_result_file(path: Path | str) -> RunDigest:
    """Holds one result at a time. Raises `BadInput` with the line and the cause."""
    file = os.fspath(path)
    try:
        with open(file, "rb") as raw:
            encoding = json.detect_encoding(raw.peek(4)[:4])
            digest = _read(JsonStream(io.TextIOWrapper(raw, encoding, "surrogatepass")), file)
    except FileNotFoundError:
        raise BadInput(f"{file}: no such file") from None
    except UnicodeError:
        raise BadInput(f"{file}: this is not UTF-8 text, so it is not a result file") from None
    except OSError as error:
        raise BadInput(f"{file}: cannot be read: {error.strerror}") from None
    digest.name = digest.name or pack(os.path.basename(file))
    return digest


def _read(stream: JsonStream, file: str) -> RunDigest:
    if stream.peek() != "{":
        raise BadInput(f"{file}: this is {'not a result file' if stream.peek() else 'empty'}; {_REMEDY}")
    digest, seen, line = RunDigest(), set[str](), 1
    try:
        for key in stream.keys():  # noqa: SIM118
            line = stream.line
            if key in seen:
                raise Malformed(f"{key} is given twice")
            seen.add(key)
            if key == "results":
                if stream.peek() not in ("[", ""):
                    raise Malformed("results must be a list")
                for index, (start, value) in enumerate(stream.items()):
                    line = start
                    digest.add_observation(_read_result(value, index))
            elif key == "run":
                _read_run(stream.value(), digest)
            elif key == "battle":
                raise BadInput(f"{file}: this is a battle, which has winners but no pass rate to compare")
            elif stream.value() != FORMAT and key == "format":
                raise Malformed(f"format is not {FORMAT}, the one that this version of Sparring reads")
        if stream.peek():
            raise NotJson("more follows its end")
    except NotJson as error:
        raise BadInput(f"{file}:{stream.line}: not valid JSON: {error}") from None
    except Malformed as error:
        raise BadInput(f"{file}:{line}: {error}") from None
    if "results" not in seen:
        raise BadInput(f'{file}: this is not a result file, since it has no "results"; {_REMEDY}')
    return digest


class Malformed(ValueError):
    """Names the key, and what is wrong with it."""


class _Object:
    """A JSON object that knows where it is. A key that is null counts as absent."""

    def __init__(self, value: Any, path: str) -> None:
        if not isinstance(value, dict):
            raise Malformed(f"{path} must be an object")
        self.fields: dict[str, Any] = value
        self._path = path

    def get(self, key: str, kind: type[T]) -> T:
        value = self.fields.get(key)
        if value is None:
            return kind()
        if not isinstance(value, kind):
            raise self.wrong(key, f"must be {_KINDS[kind]}")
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
    turns = (
        TimedTurn(turn.get("role", str), turn.number("latency_ms"), bool(turn.fields.get("tool_calls")))
        for turn in result.parts("transcript")
    )
    return Observation(
        case_name=case_name,
        case_id=result.text("case_id"),
        case_digest=result.text("case_digest"),
        conversation_id=result.text("conversation_id"),
        repetition=int(result.number("repetition", 2**31 - 1) or 0),
        status=status,
        decided_by=verdict.text("decided_by"),
        is_left_out=status == ResultStatus.ERROR
        and is_not_the_agents(error.choice("stage", _STAGES), error.text("waiting_for")),
        score=verdict.number("overall_score", 100 + 1e-9),
        metric_scores=[
            (scored.text("metric", required=True), score)
            for scored in verdict.parts("metric_scores")
            if (score := scored.number("score", 5)) is not None
        ],
        round_latencies_ms=round_latencies_ms(turns, broke_off=result.text("stop_reason") == "error"),
        cost_usd=result.number("agent_cost_usd"),
        unscored_metrics=[
            it.text("metric")
            for it in verdict.parts("metric_scores")
            if it.fields.get("label") == "not_scored"
        ],
    )
