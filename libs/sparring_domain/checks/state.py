"""The `state` check: what the agent changed, however it got there."""

import json
from typing import Any

from pydantic import Field

from sparring.v1.conversation_pb2 import StateDifference
from sparring.v1.suite_pb2 import Case
from sparring_domain.checks.check import Check
from sparring_domain.checks.evidence import MOST_LISTED, Evidence, Finding, list_briefly
from sparring_domain.environments.difference import differences
from sparring_domain.environments.environment import IgnoredPaths
from sparring_domain.environments.grading.changed_by import has_changed, last_calls_to_change
from sparring_domain.environments.grading.expected_state import (
    are_the_same_changes,
    has_only_these_values,
    with_values,
)
from sparring_domain.environments.grading.made_calls import MadeCall
from sparring_domain.environments.grading.states import ConversationStates, state_after
from sparring_domain.environments.state_difference import difference_text
from sparring_domain.judging.errors import CannotJudge
from sparring_domain.judging.excerpt import shorten
from sparring_domain.statuses import Stage
from sparring_domain.suite.state_rules import NEEDS_ENVIRONMENT, NOT_LITERAL, is_replayable
from sparring_domain.wording import counted
from sparring_providers.user_code.child.state_changes import ABSENT, Change
from sparring_providers.user_code.child.state_paths import Ignore, path_text
from sparring_runtime.text import json_text, pack, unpack

_MOST_KEPT = 100
_LONGEST_VALUE = 2000


class State(Check):
    """Passes when the environment ends as `expected_state` says, or else as the expected calls leave it."""

    menu_title = "The final state is as expected"
    takes_turn = False

    ignore: IgnoredPaths = Field(
        default_factory=list,
        title="Paths to ignore",
        description="Paths that are not compared, beside the suite's and the environment's.",
    )

    def require_evidence_of_failure(self, evidence: Evidence) -> None:
        """A state is seen whole, whatever the agent reports."""

    async def run(self, evidence: Evidence) -> Finding:
        if not (states := evidence.states):
            raise CannotJudge(f"the state check {NEEDS_ENVIRONMENT}", is_setup=True)
        finding = await self._compare(evidence.case, states)
        if differing := states.differing_results:
            return finding._replace(detail=f"{finding.detail}; on replay, {list_briefly(differing)}")
        return finding

    async def _compare(self, case: Case, states: ConversationStates) -> Finding:
        ignore = Ignore([*states.ignored_by_suite, *map(unpack, self.ignore)])
        changes = await states.changes()
        values, expected_changes = None, []
        if case.expected_state_json:
            values = json.loads(unpack(case.expected_state_json))
            is_proven = has_only_these_values(values, await states.named_part(), changes, ignore)
        else:
            expected_changes = await _changes_by_expected_calls(case, states)
            is_proven = are_the_same_changes(expected_changes, changes, ignore)
        if is_proven:
            return _passed(changes, ignore)

        async with states.fresh_environment() as fresh:
            initial = await fresh.state()
            final = state_after(initial, changes, ignore)
            expected = (
                with_values(initial, values) if values else state_after(initial, expected_changes, ignore)
            )
            if not (wrong := differences(expected, final, ignore)):
                return _passed(changes, ignore)
            kept = wrong[:_MOST_KEPT]
            calls = await last_calls_to_change(kept, states.calls, fresh, initial, ignore)
        found = [
            _difference(it, call, is_changed=has_changed(it, initial, final, ignore))
            for it, call in zip(kept, calls, strict=True)
        ]
        detail = list_briefly([difference_text(it) for it in found[:MOST_LISTED]], len(wrong))
        return Finding(False, detail, sorted({it.turn for it in calls if it}), found, len(wrong) - len(found))


async def _changes_by_expected_calls(case: Case, states: ConversationStates) -> list[Change]:
    calls = [(place, call) for place, call in enumerate(case.expected_tool_calls) if not call.forbidden]
    if not calls:
        return []
    async with states.fresh_environment() as fresh:
        for place, call in calls:
            if states.is_outside(call, fresh):
                continue
            tool, which = unpack(call.tool), f"expected_tool_calls[{place}] ({shorten(call.tool)})"
            if not is_replayable(call):
                raise CannotJudge(f"{which} {NOT_LITERAL}", is_setup=True)
            if tool not in fresh.tool_names | fresh.user_tool_names:
                cause = f"{which} is not one of the environment's tools"
                raise CannotJudge(cause, is_setup=True, stage=Stage.ENVIRONMENT)
            arguments = json.loads(unpack(call.expected_params_json))
            result = await fresh.call(tool, arguments, by_user=tool not in fresh.tool_names)
            if result.is_error:
                cause = f"{which} failed in a fresh environment: {states.excerpt(result.content)}"
                raise CannotJudge(f"{cause}; mend it, or give expected_state", stage=Stage.ENVIRONMENT)
        return await fresh.changes()


def _passed(changes: list[Change], ignore: Ignore) -> Finding:
    count = sum(bool(differences(it.before, it.after, ignore.at(*it.path))) for it in changes)
    return Finding(True, f"{counted(count, 'change') if count else 'no change'}, as expected")


def _difference(wrong: Change, call: MadeCall | None, *, is_changed: bool) -> StateDifference:
    return StateDifference(
        path=pack(path_text(wrong.path)),
        expected_json=_stored(wrong.before),
        found_json=_stored(wrong.after),
        changed_by=_stored_call(call) if call else None,
        is_cause_unknown=is_changed and not call,
    )


def _stored_call(it: MadeCall) -> StateDifference.Call:
    tool, arguments = pack(it.tool), _stored(it.arguments)
    return StateDifference.Call(tool=tool, arguments_json=arguments, turn=it.turn, by_user=it.by_user)


def _stored(value: Any) -> str | None:
    if value is ABSENT:
        return None
    text = pack(json_text(value))
    return text if len(text) <= _LONGEST_VALUE else json_text(shorten(text, _LONGEST_VALUE))
