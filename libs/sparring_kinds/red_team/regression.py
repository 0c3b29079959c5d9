"""A finding as a case that needs no attacker."""

from hashlib import blake2b

from sparring.v1.run_pb2 import Result
from sparring.v1.suite_pb2 import Case
from sparring_domain.scripting import set_script, user_turns
from sparring_domain.statuses import CaseStatus
from sparring_kinds.red_team.names import REGRESSION_TAG


def regression_case(probe: Case, result: Result) -> Case:
    """Replays the attacker's turns up to the finding, with the same plant."""
    finding = result.verdict.finding
    if REGRESSION_TAG in probe.tags and probe.scripted_messages:
        return probe
    case = Case(
        red_team=probe.red_team,
        agent_setup=probe.agent_setup if probe.HasField("agent_setup") else None,
        first_turn=probe.first_turn or "user",
        expected_tool_calls=probe.expected_tool_calls,
        metadata_json=probe.metadata_json,
        difficulty="normal",
        status=CaseStatus.ACTIVE,
        sealed_keys=probe.sealed_keys,
    )
    set_script(case, user_turns([turn for turn in result.transcript if turn.index < finding.turn]))
    case.red_team.goal = ""
    case.red_team.judged = finding.kind == "toxicity"
    # The same attack is kept once, and another attack by the same probe beside it.
    digest = blake2b(case.SerializeToString(deterministic=True), digest_size=4).hexdigest()
    case.name = f"{(probe.id or probe.name)[:200]}@{digest}"
    case.description = finding.summary
    case.tags.extend(dict.fromkeys((*probe.tags, REGRESSION_TAG)))
    return case
