import random

import pytest

from sparring_domain.environments.difference import differences
from sparring_domain.environments.grading.expected_state import (
    are_the_same_changes,
    has_only_these_values,
    with_values,
)
from sparring_providers.user_code.child.state_changes import changes_between, named_part
from sparring_providers.user_code.child.state_paths import Ignore


@pytest.mark.parametrize(
    ("values", "expected"),
    [
        ({}, {"cart": {"a": 1}, "log": [1]}),
        ({"cart": {"b": None}}, {"cart": {"a": 1, "b": None}, "log": [1]}),
        ({"cart": {}}, {"cart": {}, "log": [1]}),
        ({"cart": "$removed", "log": [2]}, {"log": [2]}),
    ],
)
def test_expected_state_merges_maps_and_replaces_all_else(values, expected):
    assert with_values({"cart": {"a": 1}, "log": [1]}, values) == expected


def a_map(chance, leaves, depth=2):
    keys = chance.sample("abt", chance.randrange(3))
    return {
        it: a_map(chance, leaves, depth - 1) if depth and chance.random() < 0.5 else chance.choice(leaves)
        for it in keys
    }


def test_a_pass_from_the_changes_alone_is_a_pass_of_the_whole_states():
    chance, leaves, proofs = random.Random(1), [1, True, None, [], [1], [1, 2], [2]], 0
    for _ in range(6000):
        ignore = Ignore(chance.choice([[], ["t"], ["a.b"]]))
        initial, values = a_map(chance, leaves), a_map(chance, [*leaves, "$removed"])
        expected = with_values(initial, values)
        final = with_values(chance.choice([initial, expected]), a_map(chance, [*leaves, "$removed"]))
        changes = changes_between(initial, final)
        for is_proven in (
            has_only_these_values(values, named_part(final, values), changes, ignore),
            are_the_same_changes(changes_between(initial, expected), changes, ignore),
        ):
            assert not (is_proven and differences(expected, final, ignore)), (initial, values, final)
            proofs += is_proven
    assert proofs > 2000
