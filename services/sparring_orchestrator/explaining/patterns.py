"""All that a run's failures show. A trend needs it, since a fault is no cause in a run with no contrast."""

from collections.abc import AsyncIterator

from sparring.v1.cause_pb2 import Cause
from sparring.v1.explanation_service_pb2 import ReadShownPatternsResponse
from sparring_domain.causes.symptoms import UNEXPLAINED, Pattern
from sparring_domain.causes.verdicts import symptoms_of
from sparring_orchestrator.erasures import erased_at
from sparring_orchestrator.explaining.findings import findings_of, unsuccessful_slots
from sparring_orchestrator.explaining.reading import read_conversations
from sparring_orchestrator.runs import OpenRun

# Past this, only the run's causes are added.
_MOST_PATTERNS = 1000
_CONVERSATIONS_AT_ONCE = 250


async def shown_patterns(run: OpenRun, run_status: str) -> AsyncIterator[ReadShownPatternsResponse]:
    is_erased = bool(await erased_at(run.log, run.id))
    attribution = (await findings_of(run, run_status)).attribution
    listed = {it.id for it in attribution.causes}
    places: dict[Pattern, int] = {}
    response = ReadShownPatternsResponse(is_erased=is_erased)
    async for read in read_conversations(run, await unsuccessful_slots(run, run_status)):
        patterns = [
            it.pattern for it in symptoms_of(read.conversation, run.requested.config, is_erased=is_erased)
        ]
        if any(it.kind == UNEXPLAINED.kind for it in attribution.causes_of(read.slot)):
            patterns.append(UNEXPLAINED)
        shown = set()
        for pattern in patterns:
            is_cause = pattern.id in listed or pattern.general().id in listed
            if is_erased:
                # The log may not have been scrubbed yet.
                pattern = pattern._replace(key="", title="")
            elif is_cause and pattern.id not in listed and len(places) >= _MOST_PATTERNS:
                pattern = pattern.general()
            key = pattern._replace(title="")
            if key not in places and (is_cause or len(places) < _MOST_PATTERNS):
                places[key] = len(places)
                title = pattern.title or pattern.general_title
                cause = Cause(id=pattern.id, kind=pattern.kind, title=title, tool=pattern.tool)
                response.patterns.add(cause=cause, is_cause=is_cause)
            if key in places:
                shown.add(places[key])
        response.conversations.add(conversation_id=read.conversation.id, patterns=sorted(shown))
        if len(response.conversations) == _CONVERSATIONS_AT_ONCE:
            yield response
            response = ReadShownPatternsResponse(is_erased=is_erased)
    if response.conversations:
        yield response
