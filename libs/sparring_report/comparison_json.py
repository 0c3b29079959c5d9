"""A comparison as the JSON of `sparring compare`, and as an exit code."""

from typing import Any

from google.protobuf.message import Message

from sparring.v1.comparison_pb2 import CaseComparison, Change, Comparison
from sparring_report.exit_code import exit_code_of


def comparison_exit_code(comparison: Comparison) -> int:
    return exit_code_of(comparison.gate.status)


def comparison_object(comparison: Comparison) -> dict[str, Any]:
    return {
        "baseline": _fields(comparison.baseline),
        "candidate": _fields(comparison.candidate),
        "summary": comparison.summary,
        "conclusion": comparison.conclusion,
        "gate": _fields(comparison.gate),
        "regression_detected": comparison.regression_detected,
        "reasons": list(comparison.reasons),
        "warnings": list(comparison.warnings),
        "pass_rate": _change(comparison.pass_rate),
        "score": _change(comparison.score),
        "latency": _change(comparison.latency),
        "cost": _change(comparison.cost),
        "metrics": {name: _change(comparison.metrics[name]) for name in sorted(comparison.metrics)},
        "sensitivity": _fields(comparison.sensitivity) if comparison.HasField("sensitivity") else None,
        "options": _fields(comparison.options),
        "cases": [_case(case) for case in comparison.cases],
        "only_in_baseline": list(comparison.only_in_baseline),
        "only_in_candidate": list(comparison.only_in_candidate),
        "config_changes": [
            _fields(change) | {"cases": list(change.cases)} for change in comparison.config_changes
        ],
    }


def _change(change: Change) -> dict[str, Any]:
    return _fields(change) | {"interval": list(change.interval) or None}


def _case(case: CaseComparison) -> dict[str, Any]:
    return {
        "case": case.case_name,
        "case_id": case.case_id or None,
        "status": case.status,
        "baseline": _fields(case.baseline),
        "candidate": _fields(case.candidate),
    }


def _fields(message: Message) -> dict[str, Any]:
    """Each field under its own name; null for one that is absent, and for empty text."""
    fields = {}
    for field in message.DESCRIPTOR.fields:
        value = getattr(message, field.name)
        is_absent = value == "" or (field.has_presence and not message.HasField(field.name))
        fields[field.name] = None if is_absent else value
    return fields
