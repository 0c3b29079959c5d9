"""Spans, and which one the running task is in. While nothing is exported, none is made."""

import os
import re
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

Kind = Literal["INTERNAL", "SERVER", "CLIENT", "CONSUMER"]
Attributes = dict[str, str | bool | int | float | Sequence[str]]

TRACEPARENT = "traceparent"
_TRACEPARENT = re.compile(r"00-(?!0{32})([0-9a-f]{32})-(?!0{16})([0-9a-f]{16})-[0-9a-f]{2}")


class SpanContext(NamedTuple):
    """A span's identity, in hex."""

    trace_id: str
    span_id: str

    @classmethod
    def parse(cls, traceparent: str) -> "SpanContext | None":
        found = _TRACEPARENT.fullmatch(traceparent)
        return cls(found[1], found[2]) if found else None

    @property
    def is_sampled(self) -> bool:
        """Follows from the trace's id alone, so that every service decides alike."""
        return int(self.trace_id[16:], 16) < tracing.share * 2**64

    @property
    def traceparent(self) -> str:
        return f"00-{self.trace_id}-{self.span_id}-{'01' if self.is_sampled else '00'}"


@dataclass(slots=True)
class Span:
    name: str
    context: SpanContext
    parent: SpanContext | None
    start_ns: int
    end_ns: int = 0
    attributes: Attributes = field(default_factory=dict)
    kind: Kind = "INTERNAL"
    links: Sequence[SpanContext] = ()
    # The kind of failure, and never its message, which may quote what was said.
    # None leaves it to the exception that ends the span, if any.
    error: str | None = None


@dataclass(slots=True)
class _Tracing:
    sink: Callable[[Span], None] | None = None
    share: float = 1
    captures_content: bool = False

    @property
    def is_on(self) -> bool:
        return self.sink is not None


tracing = _Tracing()
current_span_context: ContextVar[SpanContext | None] = ContextVar("context", default=None)
current_run: ContextVar[str] = ContextVar("run", default="")


def current_traceparent() -> str:
    context = current_span_context.get() if tracing.sink else None
    return context.traceparent if context else ""


def child_of(parent: SpanContext | None) -> SpanContext:
    return SpanContext(parent.trace_id if parent else os.urandom(16).hex(), os.urandom(8).hex())


def emit(finished: Span) -> None:
    if tracing.sink and finished.context.is_sampled:
        tracing.sink(finished)


@contextmanager
def span(
    name: str, attributes: Attributes, kind: Kind = "INTERNAL", parent: SpanContext | None = None
) -> Iterator[Span | None]:
    """Below `parent`, or else below the task's own span. Gives None while tracing is off."""
    if not tracing.sink:
        yield None
        return
    outer = current_span_context.get()
    parent = parent or outer
    opened = Span(name, child_of(parent), parent, time.time_ns(), attributes=attributes, kind=kind)
    current_span_context.set(opened.context)
    try:
        yield opened
    except Exception as error:
        if opened.error is None:
            opened.error = type(error).__name__
        raise
    finally:
        # Not `reset`, which refuses when another task closes a stream.
        current_span_context.set(outer)
        opened.end_ns = time.time_ns()
        emit(opened)
