"""Reads a check's `value`. Each raises ValueError for the wrong kind."""

import json

from sparring.v1.suite_pb2 import Check


def text_value(written: Check) -> str:
    value = json.loads(written.value_json or "null")
    if not isinstance(value, str):
        raise ValueError("its value must be text")
    return value


def limit_value(written: Check) -> float:
    value = json.loads(written.value_json or "null")
    if type(value) not in (int, float) or not value >= 0:
        raise ValueError("its value must be a number, 0 or more")
    return float(value)
