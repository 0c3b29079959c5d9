"""Waits for one round's spans, and joins their tool calls, retrievals and usage to its reply."""

import asyncio
import time
from collections import Counter
from collections.abc import Callable
from contextlib import suppress

from sparring.v1.conversation_pb2 import ToolCall, Turn
from sparring.v1.production_events_pb2 import ProductionSpan, RoundSpan
from sparring_domain.agents.round_reply import RoundReply, sorted_arguments
from sparring_providers.messages import ModelCall
from sparring_providers.messages.message import passages
from sparring_providers.spans.fragments import whole_spans
from sparring_providers.spans.model_calls import without_duplicates
from sparring_providers.spans.round_trace import new_round_trace
from sparring_providers.spans.tool_runs import Line, add_missing_calls, add_tool_runs

# An SDK's batch processor sends every 5 s, so by then all that ended before the reply has come.
_ONE_BATCH_SECONDS = 6
# An export this close to the reply left the agent no time for more, or else a quick exporter sends it next.
_JUST_BEFORE_SECONDS, _LINGER_SECONDS = 0.05, 0.25
_MOST_SPANS = 20_000


class RoundSpans:
    def __init__(self, address: str, was_cut_off: Callable[[], bool]) -> None:
        # What the request's `traceparent` names.
        self.parent = new_round_trace()
        self._address, self._was_cut_off = address, was_cut_off
        # By id, since an exporter may send a batch twice.
        self._found: dict[str, RoundSpan] = {}
        self._is_in_an_export = False
        self._arrived = asyncio.Event()
        self._arrived_at = self._replied_at = 0.0

    def add(self, found: RoundSpan) -> None:
        if len(self._found) < _MOST_SPANS:
            self._found[found.span.fingerprint or found.span.span_id] = found
        self._is_in_an_export = found.has_more
        if not found.has_more:
            self._arrived_at = time.monotonic()
            self._arrived.set()

    async def join(self, reply: RoundReply, timeout_ms: float) -> bool:
        """Returns as soon as they are known to be complete. False when they may not be."""
        said = next((it.content for it in reversed(reply.turns) if it.role == "assistant"), "")
        self._replied_at = time.monotonic()
        first_wait = min(timeout_ms / 1000, _ONE_BATCH_SECONDS)
        is_sure = await self._wait(first_wait, lambda: self._is_whole(said))
        if is_sure and not any(it.is_server for it in self._found.values()):
            await asyncio.sleep(self._replied_at + _LINGER_SECONDS - time.monotonic())
            is_sure = await self._wait(first_wait, lambda: self._is_whole(said))
        if not is_sure and (left := timeout_ms / 1000 - _ONE_BATCH_SECONDS) >= 0:
            is_sure = await self._wait(left, lambda: self._is_whole(said, is_late=True))
        spans = self._spans()
        gap = self._fault(spans) or ("" if is_sure else self._why_unsure(spans, timeout_ms))
        _add_calls(reply, spans)
        reply.unread_tool_calls = gap or reply.unread_tool_calls
        if not gap:
            reply.shows_tool_calls = _would_show_calls(spans)
            self._add_costs_and_passages(reply, spans)
        return is_sure

    async def _wait(self, seconds: float, is_done: Callable[[], bool]) -> bool:
        with suppress(TimeoutError):
            async with asyncio.timeout(seconds):
                while not is_done():
                    self._arrived.clear()
                    await self._arrived.wait()
        return is_done()

    def _spans(self) -> list[ProductionSpan]:
        spans = whole_spans([it.span for it in self._found.values()])
        return sorted(spans.values(), key=lambda it: it.start_nanos)

    def _is_whole(self, said: str, *, is_late: bool = False) -> bool:
        """A span is sent after those within it. So all have come once the tree is whole and has its end."""
        spans = self._spans()
        if self._is_in_an_export or not spans:
            return False
        known = {it.span_id for it in spans}
        tops = [it for it in spans if it.parent_span_id not in known]
        servers = {it.span.span_id for it in self._found.values() if it.is_server}
        has_answer = any(_gives(it, said) for it in spans)
        if orphans := {it.span_id for it in tops if it.parent_span_id != self.parent.span_id}:
            # A proxy in front of the agent may send its own span elsewhere.
            return is_late and has_answer and orphans <= servers
        if is_late:
            return True
        # Without a server's span, the agent may have gone on after its model's answer.
        is_last = has_answer and self._arrived_at > self._replied_at - _JUST_BEFORE_SECONDS
        # Spans that show no calls may be followed by log records, or by those of another service.
        return _would_show_calls(spans) and (is_last or any(it.span_id in servers for it in tops))

    def _fault(self, spans: list[ProductionSpan]) -> str:
        if len(self._found) >= _MOST_SPANS:
            return f"it has more spans than the limit of {_MOST_SPANS:,}"
        if self._was_cut_off():
            return "the connection to NATS broke meanwhile, so spans may be missing"
        has_calls = any(it.kind == "call" for it in spans)
        for span in spans:
            # An agent's span holds whatever its code took and gave, which need not be messages.
            if span.fault and (span.kind != "agent" or ("limit" in span.fault and not has_calls)):
                return f"one of its spans cannot be read: {span.fault}"
            if span.kind == "tool" and not span.input[0].tool_calls[0].name:
                return "a tool's span does not name its tool"
        return ""

    def _why_unsure(self, spans: list[ProductionSpan], timeout_ms: float) -> str:
        waited = f"within {timeout_ms / 1000:g} s (traces_timeout_ms)"
        if spans:
            return f"its spans may be incomplete: only {len(spans)} came {waited}, without the outermost"
        return (
            f"no spans came {waited}; have the agent continue the trace of the traceparent header, and "
            f"export over OTLP/HTTP to {self._address}"
        )

    def _add_costs_and_passages(self, reply: RoundReply, spans: list[ProductionSpan]) -> None:
        """What the reply itself reports stands."""
        found = sorted(self._found.values(), key=lambda it: it.span.start_nanos)
        retrieved = (text for it in found for text in it.passages)
        reply.reported["context"] = list(
            dict.fromkeys((*passages(reply.reported.get("context")), *retrieved))
        )
        if not reply.model_calls:
            models = {it.span.span_id: it.model for it in found if it.model}
            for span in without_duplicates(spans):
                if span.kind == "call" and (span.usage.total_tokens or not span.HasField("failure")):
                    span.usage.unpriced_calls = 0
                    reply.model_calls.append(ModelCall(span.usage, models.get(span.span_id, ""), "", 0))


def _gives(span: ProductionSpan, said: str) -> bool:
    """Whether its output is the round's last words, and no step on the way to them."""
    if span.kind == "tool" or not span.output or span.output[-1].tool_calls:
        return False
    return bool(said.strip()) and span.output[-1].content.strip() == said.strip()


def _would_show_calls(spans: list[ProductionSpan]) -> bool:
    """A web framework's spans say nothing of tools, nor do a model's that were recorded without messages."""
    calls = [it for it in without_duplicates(spans) if it.kind == "call" and not it.HasField("failure")]
    if any(it.kind == "tool" for it in spans):
        return True
    if calls and not all(it.has_text and it.output for it in calls):
        return False
    return any(it.kind in ("agent", "step") for it in spans) or any(not it.is_bare for it in calls)


def _add_calls(reply: RoundReply, spans: list[ProductionSpan]) -> None:
    """Before the agent's last words, and without those that its reply shows too."""
    lines: list[Line] = []
    spans = without_duplicates(spans)
    add_missing_calls(lines, 0, [it for it in spans if it.kind == "call"])
    add_tool_runs(lines, [spans])
    shown = Counter(_likeness(call) for turn in reply.turns for call in turn.tool_calls)
    added: list[Turn] = []
    is_new, has_tool_spans = True, any(it.kind == "tool" for it in spans)
    for turn in (it.turn for it in lines):
        if turn.tool_calls:
            shown[likeness := _likeness(turn.tool_calls[0])] -= 1
            is_new = shown[likeness] < 0
        if is_new:
            turn.is_traced = True
            if has_tool_spans and turn.tool_calls:
                turn.shows_tool_calls = True
            turn.name = turn.name or (added[-1].tool_calls[0].name if _answers(turn, added) else "")
            added.append(turn)
    ends_with_words = reply.turns and reply.turns[-1].role == "assistant" and not reply.turns[-1].tool_calls
    place = len(reply.turns) - 1 if ends_with_words else 0
    reply.turns[place:place] = added


def _answers(turn: Turn, earlier: list[Turn]) -> bool:
    return turn.role == "tool" and bool(earlier and earlier[-1].tool_calls)


def _likeness(call: ToolCall) -> tuple[str, str]:
    """Without the id, which a reply may lack."""
    return call.name, sorted_arguments(call)
