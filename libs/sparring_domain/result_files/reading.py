"""A whole result file, as the run and the results that it was written from."""

import json
import os
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from sparring.v1.run_pb2 import Result, Run
from sparring_domain.gates import decide
from sparring_domain.kinds import KIND_NAMES, kind_named
from sparring_domain.result_files import causes
from sparring_domain.result_files.fields import fill, fill_written, shaped
from sparring_domain.result_files.results import add_replies, read_result
from sparring_domain.result_files.walking import Malformed, walk
from sparring_domain.statuses import RunStatus
from sparring_domain.suite import BadInput
from sparring_domain.suite.bad_input import quoted
from sparring_domain.suite.serialized import Serialized
from sparring_runtime.text import json_text, pack, pack_json


@dataclass(frozen=True)
class RunFile:
    path: str
    run: Run
    results: Sequence[Result]
    # The kinds of test that it holds. Their verdicts are read, and their own figures are not.
    test_kinds: Sequence[str]


def read_run_file(path: str | os.PathLike[str]) -> RunFile:
    """Raises BadInput with the line and the cause."""
    file, run = os.fspath(path), Run()
    results: list[bytes] = []
    kinds: list[str] = []
    # By conversation: its place in the file's `replies`, and that item as text, which takes less memory.
    replies: dict[str, tuple[int, str]] = {}
    places: dict[tuple[str, str, int], int] = {}

    def take_result(value: Any, index: int) -> None:
        result = read_result(_packed(value), f"results[{index}]")
        repetition = result.conversation.repetition
        if (first := places.setdefault((result.case_id, result.case_name, repetition), index)) != index:
            case = f"case {quoted(result.case_name)}, repetition {repetition}"
            raise Malformed(f"results[{index}]: {case} is a duplicate of results[{first}]")
        result.conversation.slot = index
        results.append(result.SerializeToString())

    def take_other(key: str, value: Any) -> None:
        if key == "run":
            _read_run(run, shaped(_packed(value), dict, key))
        elif key == "aggregate" and value is not None:
            _read_aggregate(run, shaped(_packed(value), dict, key))
        elif key in causes.KEYS:
            causes.read_explanation(run.explanation, key, _packed(value))
        elif key in KIND_NAMES:
            if kind_named(key).has_winners:
                raise BadInput(f"{file}: this is the result file of a {key}, which cannot be read back")
            kinds.append(key)

    def take_replies(value: Any, index: int) -> None:
        item = shaped(_packed(value), dict, f"replies[{index}]")
        conversation = shaped(item.get("conversation_id"), str, f"replies[{index}].conversation_id")
        replies[conversation] = index, json_text(item)

    walk(file, {"results": take_result, "replies": take_replies}, take_other)
    for place, result in enumerate(Serialized(Result, results)):
        if found := replies.pop(result.conversation.conversation_id, None):
            try:
                add_replies(result, json.loads(found[1]), f"replies[{found[0]}]")
            except Malformed as error:
                raise BadInput(f"{file}: {error}") from None
            results[place] = result.SerializeToString()
    if not run.HasField("explanation"):
        for place, cause_ids in enumerate(causes.work_out_causes(run, Serialized(Result, results))):
            # Serialized messages merge when they are joined.
            results[place] += Result(cause_ids=cause_ids).SerializeToString()
    run.name, run.status = run.name or pack(os.path.basename(file)), run.status or RunStatus.COMPLETED
    if not run.outcome:
        # The first release wrote no gates.
        decide(run)
    return RunFile(file, run, Serialized(Result, results), kinds)


def _packed(value: Any) -> Any:
    try:
        return pack_json(value)
    except RecursionError:
        raise Malformed("a value is nested too deeply") from None


def _read_run(run: Run, given: dict[str, Any]) -> None:
    fill(run, given | dict.fromkeys(("config", "test_kinds", "aggregate", "owner")), "run")
    fill_written(run.config, given.get("config"), "run.config")
    fill_written(run.config.agent, given.get("agent"), "run.agent")


def _read_aggregate(run: Run, given: dict[str, Any]) -> None:
    by_k = {
        key: [rate for _, rate in sorted(rates.items(), key=lambda it: (len(it[0]), it[0]))]
        for key in ("pass_hat_k", "pass_at_k")
        if (rates := shaped(given.get(key), dict, f"aggregate.{key}"))
    }
    fill(run.aggregate, given | dict.fromkeys(("pass_hat_k", "pass_at_k", *KIND_NAMES)) | by_k, "aggregate")
    if len(run.aggregate.pass_rate_interval) not in (0, 2):
        raise Malformed("aggregate.pass_rate_interval must be two numbers")
