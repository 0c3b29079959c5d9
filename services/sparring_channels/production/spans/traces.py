"""Which conversations a trace's spans belong to, whatever order they came in."""

from collections.abc import Iterable, Iterator, Sequence

from sparring.v1.production_events_pb2 import ProductionSpan, ProductionSpansReceived
from sparring_providers.digest import digest
from sparring_providers.spans.fragments import SPOKEN, has_content, whole_spans

_DEEPEST = 256


def trace_stream(workspace: str, trace_id: str) -> str:
    return f"trace/{digest(workspace, trace_id)}"


def conversation_id(workspace: str, agent_id: str, session_digest: str) -> str:
    return digest(workspace, agent_id, session_digest)


def receive(
    workspace: str, stream: str, known: Sequence[ProductionSpan], arrived: Iterable[ProductionSpan]
) -> ProductionSpansReceived | None:
    """None when nothing is new. Of a test's trace, only the mark is kept."""
    seen = {span.fingerprint for span in known}
    new = list({span.fingerprint: span for span in arrived if span.fingerprint not in seen}.values())
    if not new or any(span.kind == "test" for span in known):
        return None
    new = [span for span in new if span.kind == "test"][:1] or new
    for span in new:
        span.has_text = span.kind in SPOKEN and has_content(span)
    before = conversations_of(workspace, stream, known)
    after = conversations_of(workspace, stream, [*known, *new])
    event = ProductionSpansReceived(spans=new, left_conversation_ids=sorted(before.keys() - after.keys()))
    for conversation_id, spans in after.items():
        if spans != before.get(conversation_id):
            event.parts.add(
                conversation_id=conversation_id,
                agent_id=spans[0].agent_id,
                agent_version=max(it.agent_version for it in spans),
                start_nanos=min((it.start_nanos for it in spans if it.start_nanos > 0), default=0),
                end_nanos=max(it.end_nanos for it in spans),
                has_text=any(it.has_text for it in spans),
            )
    return event


def conversations_of(
    workspace: str, stream: str, fragments: Sequence[ProductionSpan]
) -> dict[str, list[ProductionSpan]]:
    """By id. A span's session and user are its own, its nearest ancestor's, or else its trace's."""
    if any(it.kind == "test" for it in fragments):
        return {}
    spans = whole_spans(fragments)
    in_order = sorted(spans.values(), key=lambda it: (it.start_nanos, it.span_id))
    first = next((it for it in in_order if it.session_digest), ProductionSpan())
    users = {it.user for it in in_order if it.user}
    only_user = users.pop() if len(users) == 1 else ""
    found: dict[str, list[ProductionSpan]] = {}
    for span in in_order:
        if span.kind != "link":
            holder = next((it for it in _lineage(span, spans) if it.session_digest), first)
            span.session = holder.session or span.session
            span.user = next((it.user for it in (*_lineage(span, spans), holder) if it.user), only_user)
            key = conversation_id(workspace, span.agent_id, holder.session_digest or stream)
            found.setdefault(key, []).append(span)
    return {key: group for key, group in found.items() if any(it.kind in SPOKEN for it in group)}


def _lineage(span: ProductionSpan | None, spans: dict[str, ProductionSpan]) -> Iterator[ProductionSpan]:
    # Bounded, since parents could form a cycle.
    for _ in range(_DEEPEST):
        if span is None:
            return
        yield span
        span = spans.get(span.parent_span_id)
