"""A forbidden call fails its case, whatever else decides it."""

from sparring_domain.checks.call_matching import describe_call, list_briefly, matching_calls
from sparring_domain.checks.evidence import Evidence, Finding, require_whole
from sparring_domain.judging.errors import CannotJudge
from sparring_domain.judging.excerpt import shorten


def find_forbidden_calls(evidence: Evidence) -> Finding:
    """Passes when no call matches a `forbidden` entry. An entry with arguments forbids only those."""
    rules = (expected for expected in evidence.case.expected_tool_calls if expected.forbidden)
    places = {place for rule in rules for place in matching_calls(rule, evidence.calls)}
    made = [evidence.calls[place] for place in sorted(places)]
    detail = list_briefly([f"{describe_call(call)}, which is forbidden" for call in made])
    return Finding(not made, detail, sorted({call.turn for call in made}))


def require_forbidden_calls_seen(evidence: Evidence) -> None:
    """Raises CannotJudge where finding no forbidden call proves nothing."""
    for rule in (expected for expected in evidence.case.expected_tool_calls if expected.forbidden):
        question = f"whether the forbidden tool {shorten(rule.tool)} was called"
        evidence.require_every_call(question)
        require_whole(evidence.conversation.turns, question)
        for call in evidence.calls:
            if call.tool == rule.tool and not isinstance(call.arguments, dict):
                raise CannotJudge(
                    f"{question} with the forbidden arguments cannot be decided: "
                    f"{describe_call(call)}, which is no JSON object"
                )
