import pytest

from sparring_providers.models.tool_arguments import first_difference


@pytest.mark.parametrize(
    ("expected", "actual", "matches"),
    [
        (None, {"a": 1}, True),
        ({"a": 1}, {"b": 2, "a": 1.0}, True),
        ({"a": 1}, {"a": True}, False),
        ({"a": [False]}, {"a": [0]}, False),
        ({"a": 1}, {"a": "1"}, False),
        ({"a": None}, {}, False),
        ({"a": {"x": 1, "y": 2}}, {"a": {"y": 2.0, "x": 1}}, True),
        ({"a": {"x": 1}}, {"a": {"x": 1, "y": 2}}, False),
        ({"a": [1, 2]}, {"a": [2, 1]}, False),
        ({"a": 1}, None, False),
    ],
)
def test_expected_arguments_must_be_present_and_equal(expected, actual, matches):
    assert (first_difference(expected, actual) is None) is matches
