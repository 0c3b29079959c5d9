"""A comparison as the JSON of `sparring compare`, and as an exit code."""

from typing import Any

from sparring.v1.comparison_pb2 import Comparison
from sparring_report.causes import cause_object
from sparring_report.exit_code import exit_code_of
from sparring_report.objects import message_object


def comparison_exit_code(comparison: Comparison) -> int:
    return exit_code_of(comparison.gate.status)


def comparison_object(comparison: Comparison) -> dict[str, Any]:
    fields = message_object(comparison, omit=["causes"])
    fields["causes"] = [
        cause_object(it.cause) | message_object(it, omit=["cause"]) for it in comparison.causes
    ]
    fields["cases"] = [{"case": case.pop("case_name"), **case} for case in fields["cases"]]
    return fields
