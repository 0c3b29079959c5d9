"""The trace of one round of an agent under test. Its id marks it, and so survives a lost `tracestate`."""

import base64
import os

from sparring_runtime.telemetry.spans import SpanContext

# A multiple of three bytes, so that it reads the same in base64 whatever follows.
_MARK = bytes.fromhex("5ba221967e57")
_SPELLINGS = (_MARK, _MARK.hex().encode(), _MARK.hex().upper().encode(), base64.b64encode(_MARK))


def new_round_trace() -> SpanContext:
    return SpanContext((_MARK + os.urandom(10)).hex(), os.urandom(8).hex())


def is_round_trace(trace_id: str) -> bool:
    return trace_id.startswith(_MARK.hex())


def may_hold_rounds(export: bytes) -> bool:
    """Without parsing it, since most exports are production's."""
    return any(it in export for it in _SPELLINGS)
