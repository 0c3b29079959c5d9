import json
import random

import pytest

from sparring_domain.environments.difference import differences, result_differences
from sparring_providers.user_code.child.state_changes import (
    ABSENT,
    apply_changes,
    changes_between,
    named_part,
)
from sparring_providers.user_code.child.state_paths import Ignore, path_text


def shown(before, after, *ignored):
    return [(path_text(path), old, new) for path, old, new in differences(before, after, Ignore(ignored))]


def test_a_key_that_is_null_differs_from_one_that_is_absent():
    assert shown({"a": None, "b": 1}, {"b": None, "c": None}) == [
        ("a", None, ABSENT),
        ("b", 1, None),
        ("c", ABSENT, None),
    ]


@pytest.mark.parametrize(
    ("one", "other", "is_same"),
    [
        (1, 1.0, True),
        (0.0, -0.0, True),
        (0.1 + 0.2, 0.3, True),
        (1, True, False),
        (0, False, False),
        (1, "1", False),
        (10**17, 10**17 + 1, False),
        (10**400, 1.0, False),
        (1000000.01, 1000000.02, False),
        ({}, [], False),
        ({"a": 1, "b": 2}, {"b": 2, "a": 1}, True),
        ([1, 2], [2, 1], False),
    ],
)
def test_values_are_compared_as_json_at_any_depth(one, other, is_same):
    assert (not shown({"x": [{"y": one}]}, {"x": [{"y": other}]})) == is_same


def test_a_long_list_has_only_as_many_changes_as_items_came_and_went():
    rows = [{"id": n} for n in range(1000)]
    assert shown(rows, ["new", *rows]) == [("[0]", ABSENT, "new")]
    assert shown(rows, [*rows[1:], "new"]) == [("[0]", {"id": 0}, ABSENT), ("[999]", ABSENT, "new")]
    assert len(shown(rows, [*rows[1:], rows[0]])) == 2
    assert shown(rows, [*rows[:5], {"id": -1}, *rows[6:998]]) == [
        ("[5].id", 5, -1),
        ("[999]", {"id": 999}, ABSENT),
        ("[998]", {"id": 998}, ABSENT),
    ]


def random_value(rng, depth):
    kind = rng.randrange(4) if depth else 0
    if kind == 1:
        return {key: random_value(rng, depth - 1) for key in rng.sample("abcd", rng.randrange(4))}
    if kind > 1:
        return [random_value(rng, depth - 1) for _ in range(rng.randrange(7))]
    return rng.choice([None, True, False, 0, 1, 2, "a"])


def test_the_changes_turn_one_state_into_the_other_and_touch_neither():
    rng = random.Random(1)
    for _ in range(2000):
        before, after = random_value(rng, rng.randrange(4)), random_value(rng, 2)
        texts = json.dumps([before, after], sort_keys=True)
        rebuilt = apply_changes(before, changes_between(before, after))
        assert (
            json.dumps([before, rebuilt], sort_keys=True)
            == texts
            == json.dumps([before, after], sort_keys=True)
        )


def test_a_change_that_has_no_place_is_refused():
    with pytest.raises(LookupError, match=r"a\.b"):
        apply_changes({"a": {}}, changes_between({"a": {"b": 1}}, {"a": {"b": 2}}))


def stamped(time):
    return {"at": time, "orders": {"A.1": {"at": time, "paid_at": time}}, "log": [{"at": time}]}


@pytest.mark.parametrize(
    ("pattern", "hidden"),
    [
        ("at", ["at", 'orders["A.1"].at', "log[0].at"]),
        ("$..at", ["at", 'orders["A.1"].at', "log[0].at"]),
        ("$.at", ["at"]),
        ("orders.*.at", ['orders["A.1"].at']),
        ('orders["A.1"].at', ['orders["A.1"].at']),
        ("orders.**", ['orders["A.1"].at', 'orders["A.1"].paid_at']),
        ("**.*_at", ['orders["A.1"].paid_at']),
        ("log[*].at", ["log[0].at"]),
        ("log.0", ["log[0].at"]),
        ("log[1].at", []),
    ],
)
def test_an_ignored_path_hides_what_it_names_and_nothing_else(pattern, hidden):
    every = [path for path, _, _ in shown(stamped(1), stamped(2))]
    left = [path for path, _, _ in shown(stamped(1), stamped(2), pattern)]
    assert [path for path in every if path not in left] == hidden


@pytest.mark.parametrize("pattern", ["", "$", "*", "**", "*.*", "a.", "a[", "a[x]", "a...b"])
def test_a_path_that_is_malformed_or_hides_everything_is_refused(pattern):
    with pytest.raises(ValueError, match=r"not a path|whole state"):
        Ignore([pattern])


def test_a_path_of_the_state_is_ignored_in_a_result_that_holds_part_of_it():
    assert not result_differences('{"at": 1, "total": 5}', '{"total":5.0,"at":2}', ["orders.*.at"])
    assert result_differences('{"at": 1, "total": 5}', '{"at": 2, "total": 6}', ["orders.*.at", "log[*]"])
    assert result_differences("done", "Done", [])


def test_the_named_part_has_only_the_keys_asked_for():
    state = {"a": {"b": [1], "c": 2}, "d": 3}
    assert named_part(state, {"a": {"b": [], "x": 1}}) == {"a": {"b": [1]}}
