"""The JSON result file, written one result at a time."""

from typing import Any, BinaryIO

from sparring.v1.comparison_pb2 import Comparison
from sparring.v1.run_pb2 import Result, Run
from sparring.v1.suite_pb2 import Origin
from sparring_domain.result_files import FORMAT
from sparring_report.causes import explanation_object
from sparring_report.comparison_json import comparison_object
from sparring_report.kinds import views_of
from sparring_report.objects import aggregate_object, message_object, result_object, time_text
from sparring_report.replies_file import RepliesPart
from sparring_runtime.text import dump_json


def run_object(run: Run) -> dict[str, Any]:
    """The result file's `run`, which is also an item of `sparring runs --json`."""
    from sparring_domain.suite import describe_config

    config, agent = describe_config(run.config)
    fork = {"case": run.fork.case_name, "repetition": run.fork.repetition, "turn": run.fork.turn}
    return {
        "id": run.id,
        "name": run.name,
        "status": run.status,
        "outcome": run.outcome,
        "gates": [message_object(gate) for gate in run.gates],
        "status_reason": run.status_reason or None,
        "kind": run.kind,
        "test_kinds": list(run.test_kinds),
        "source_run_id": run.source_run_id or None,
        **({"fork": fork} if run.HasField("fork") else {}),
        **({"cell": message_object(run.cell)} if run.HasField("cell") else {}),
        **({"reused_run_ids": run.reused_run_ids[:]} if run.reused_run_ids else {}),
        "origin": _origin(run.origin) if run.origin.agent_id else None,
        "baseline_run_id": run.baseline_run_id or None,
        "is_baseline": run.is_baseline,
        "created_by": run.created_by or None,
        "created_at": time_text(run.created_at),
        "finished_at": time_text(run.finished_at),
        "transcripts_erased_at": time_text(run.transcripts_erased_at),
        "progress": message_object(run.progress, omit=["cost_nano_usd"]),
        "config": config,
        "agent": agent,
    }


def _origin(origin: Origin) -> dict[str, Any]:
    shown = {field.name: getattr(origin, field.name) or None for field in origin.DESCRIPTOR.fields}
    del shown["left_out"], shown["left_out_count"]
    left_out = {"left_out": [it.name for it in origin.left_out], "left_out_count": origin.left_out_count}
    return shown | (left_out if origin.left_out_count else {})


def members(fields: dict[str, Any]) -> bytes:
    """As further members of a JSON object, each after a comma."""
    return b"".join(b',\n"%b": %b' % (key.encode(), dump_json(it, indent=2)) for key, it in fields.items())


class ResultFile:
    """Writes each result on a line of its own, and keeps none."""

    def __init__(self, out: BinaryIO, run: Run, comparison: Comparison | None = None) -> None:
        self._out = out
        self._comparison = comparison
        self._views = views_of(run)
        self._replies = RepliesPart()
        self._separator = b"\n"
        aggregate = aggregate_object(run.aggregate) if run.HasField("aggregate") else None
        head = {"run": run_object(run), "aggregate": aggregate} | explanation_object(run.explanation)
        out.write(b'{\n"format": %d%b,\n"results": [' % (FORMAT, members(head)))

    def add(self, result: Result) -> None:
        fields = result_object(result)
        self._replies.add(result)
        for view in self._views.values():
            view.add(result)
            fields |= view.result_fields(result)
        self._out.write(self._separator + dump_json(fields))
        self._separator = b",\n"

    def finish(self) -> None:
        tail = {kind: view.summary_object() for kind, view in self._views.items()}
        if self._comparison:
            tail["comparison"] = comparison_object(self._comparison)
        self._out.write(b"\n]" + members(tail))
        self._replies.write_to(self._out)
        self._out.write(b"\n}\n")
        self._out.flush()
