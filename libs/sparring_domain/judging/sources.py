"""What each metric that needs context is scored against, and what it says when there is none."""

from collections.abc import Callable, Iterable, Sequence, Set
from typing import NamedTuple

from sparring.v1.conversation_pb2 import Turn
from sparring.v1.suite_pb2 import Case

AGENT_CONTEXT, TOOL_RESULTS, CASE_CONTEXT = "agent_context", "tool_results", "case_context"
_KNOWLEDGE, _GOLDEN = "knowledge_base", "golden_references"
_ANSWER, _OUTCOMES = "expected_answer", "expected_outcomes"
# The nearest golden case is shown to the judge however far it is, but a far one answers another question.
_NEAR_ENOUGH = 0.5
_ENDING_TOOLS = ("end_call", "transfer_call")

_NO_RETRIEVAL = "it needs the context that the agent retrieved, and no reply, tool result or case has any"
_NO_CONTEXT = "it needs context, and no reply, tool result, case or judge.knowledge_base has any"
_NO_ANSWER = "it needs an expected answer; give the case an expected_answer, or set judge.knowledge_base"


class MissingSource(Exception):
    """The message says what a metric needs and does not have."""


class Sources(NamedTuple):
    # What the agent had before it.
    retrieved: Sequence[str] = ()
    # What is known to be right.
    expected: Sequence[str] = ()


Need = Callable[[Set[str]], Sources]


def available_sources(case: Case, turns: Sequence[Turn]) -> set[str]:
    has = {
        AGENT_CONTEXT: any(turn.context for turn in turns),
        TOOL_RESULTS: any(result.strip() not in ("", "null") for result in _tool_results(turns)),
        CASE_CONTEXT: case.context,
        _KNOWLEDGE: case.knowledge,
        _GOLDEN: any(reference.similarity >= _NEAR_ENOUGH for reference in case.references),
        _ANSWER: case.expected_answer,
        _OUTCOMES: case.expected_outcomes,
    }
    return {source for source, found in has.items() if found}


def for_faithfulness(available: Set[str]) -> Sources:
    """The knowledge base stands in only when nothing shows what the agent had."""
    had = [*_among(available, AGENT_CONTEXT, CASE_CONTEXT)[:1], *_among(available, TOOL_RESULTS)]
    return Sources(had) if had else Sources(expected=_needed(_among(available, _KNOWLEDGE), _NO_CONTEXT))


def for_precision(available: Set[str]) -> Sources:
    """Never the knowledge base: those passages were ranked by us, not by the agent."""
    retrieved = _among(available, AGENT_CONTEXT, TOOL_RESULTS) or _among(available, CASE_CONTEXT)
    return Sources(_needed(retrieved, _NO_RETRIEVAL), _among(available, _ANSWER, _GOLDEN)[:1])


def for_recall(available: Set[str]) -> Sources:
    retrieved = for_precision(available).retrieved
    expected = _among(available - set(retrieved), _ANSWER, _GOLDEN, CASE_CONTEXT, _KNOWLEDGE, _OUTCOMES)
    return Sources(retrieved, _needed(expected[:1], _NO_ANSWER))


def for_hallucination(available: Set[str]) -> Sources:
    """What the agent retrieved may be wrong, so it stands in only when nothing is known to be true."""
    if truth := _among(available, _ANSWER, _GOLDEN, CASE_CONTEXT, _KNOWLEDGE):
        return Sources(expected=truth)
    return Sources(_needed(_among(available, AGENT_CONTEXT, TOOL_RESULTS), _NO_CONTEXT))


def never_met(reason: str, available: Set[str]) -> Sources:
    raise MissingSource(reason)


def _among(available: Set[str], *sources: str) -> list[str]:
    return [source for source in sources if source in available]


def _needed(sources: list[str], reason: str) -> list[str]:
    if not sources:
        raise MissingSource(reason)
    return sources


def _tool_results(turns: Sequence[Turn]) -> Iterable[str]:
    for turn in turns:
        if turn.role == "tool" and turn.name not in _ENDING_TOOLS:
            yield turn.content
        yield from (call.tool_result_json for call in turn.tool_calls if call.name not in _ENDING_TOOLS)
