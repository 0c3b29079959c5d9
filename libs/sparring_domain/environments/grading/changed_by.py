"""Finds the call that made each difference, by replaying a conversation's calls one at a time."""

from collections.abc import Sequence
from typing import Any

from sparring_domain.environments.difference import differences
from sparring_domain.environments.errors import EnvironmentFailed
from sparring_domain.environments.grading.made_calls import MadeCall
from sparring_domain.environments.opening import OpenEnvironment
from sparring_providers.user_code.child.state_changes import ABSENT, Change, apply_changes, value_at
from sparring_providers.user_code.child.state_paths import Ignore


async def last_calls_to_change(
    wrong: Sequence[Change], calls: Sequence[MadeCall], fresh: OpenEnvironment, initial: Any, ignore: Ignore
) -> list[MadeCall | None]:
    """One for each of `wrong`. None where no call changed it, and for all if the replay breaks off."""
    found: list[MadeCall | None] = [None] * len(wrong)
    before = initial
    try:
        for call in calls:
            await fresh.call(call.tool, call.arguments, by_user=call.by_user)
            after = apply_changes(initial, await fresh.changes())
            for place, difference in enumerate(wrong):
                if has_changed(difference, before, after, ignore):
                    found[place] = call
            before = after
    except (EnvironmentFailed, LookupError):
        # The failure stands without its cause.
        return [None] * len(wrong)
    return found


def has_changed(difference: Change, before: Any, after: Any, ignore: Ignore) -> bool:
    """Whether the place of this difference is not the same in the two states."""
    path = difference.path
    if difference.after is ABSENT and path and isinstance(path[-1], int):
        # An item that is missing has no index of its own, so it is looked for in the whole list.
        return _count(difference, before, ignore) > _count(difference, after, ignore)
    return bool(differences(value_at(before, path), value_at(after, path), ignore.at(*path)))


def _count(missing: Change, state: Any, ignore: Ignore) -> int:
    items, within = value_at(state, missing.path[:-1]), ignore.at(*missing.path)
    return sum(not differences(missing.before, it, within) for it in items) if isinstance(items, list) else 0
