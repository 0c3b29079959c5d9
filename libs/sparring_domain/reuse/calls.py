"""The model calls of one conversation or verdict: those that it made, and the replies that it may reuse."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar

from sparring.v1.conversation_pb2 import Turn
from sparring_domain.reuse.replies import Reply


class Calls:
    def __init__(self) -> None:
        self.turns: Sequence[Turn] = ()
        self.reusable: list[Reply] = []
        self._may_reuse = False
        # A list for each part that may fail by itself, such as a juror, in the order of their starts.
        self.parts: list[list[Reply]] = [[]]

    def begin(self, turns: Sequence[Turn], *, may_reuse: bool) -> None:
        """Before a step. `turns` are the conversation so far."""
        self.turns, self._may_reuse = turns, may_reuse

    def claim(self, request_digest: bytes) -> Reply | None:
        """Each reply answers once, so two jurors of one model stay two opinions."""
        for place, reply in enumerate(self.reusable if self._may_reuse else ()):
            if reply.request_digest == request_digest:
                return self.reusable.pop(place)
        return None

    def note(self, reply: Reply) -> None:
        part = _current_part.get()
        (self.parts[0] if part is None else part).append(reply)

    def take(self) -> list[Reply]:
        """The replies since the last `take`."""
        parts, self.parts = self.parts, [[]]
        return parts[0] if len(parts) == 1 else [reply for part in parts for reply in part]


current_calls: ContextVar[Calls | None] = ContextVar("calls", default=None)
_current_part: ContextVar[list[Reply] | None] = ContextVar("part", default=None)


@contextmanager
def noting_calls(calls: Calls, reusable: Iterable[Reply]) -> Iterator[None]:
    """The model calls within are noted in `calls`, and answered from `reusable` where they can be."""
    calls.reusable += reusable
    entered = current_calls.set(calls)
    try:
        yield
    finally:
        current_calls.reset(entered)


@contextmanager
def forgetting_on_error() -> Iterator[None]:
    """For a part whose error does not fail the job. The replies that led to it are never reused."""
    part: list[Reply] = []
    if calls := current_calls.get():
        calls.parts.append(part)
    entered = _current_part.set(part)
    try:
        yield
    except Exception:
        part.clear()
        raise
    finally:
        _current_part.reset(entered)
