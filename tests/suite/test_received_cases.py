import pytest

from sparring.v1.suite_pb2 import Case
from sparring_domain.suite.received import BadFields, checked_case


@pytest.mark.parametrize(
    ("field", "value"),
    [("agent_setup", {"timeout_ms": 5}), ("history", [{"role": "user", "content": "Hi"}])],
)
def test_a_field_that_a_plain_case_cannot_keep_is_refused_and_not_dropped(field, value):
    with pytest.raises(BadFields) as refusal:
        checked_case(Case(name="plain", initial_message="Hi", **{field: value}), allows_python=False)
    assert [place for place, _ in refusal.value.faults] == [field]
