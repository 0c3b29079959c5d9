from sparring.v1.conversation_pb2 import Turn
from sparring.v1.suite_pb2 import Case
from sparring_channels.production.kept_drafts import redrafted
from sparring_domain.scripting import one_conversation, with_script


def test_drafting_again_keeps_earlier_masks_and_edits_and_adds_new_checks():
    mock = {"tool": "find", "mock_responses": [{"response_json": '{"who":"Name1 Berg"}'}]}
    old, new = ({"type": "not_contains", "value_json": it} for it in ('"lost"', '"sorry"'))
    stored = Case(
        name="mine",
        status="draft",
        scripted_messages=["Name1 Berg of Masked1, on a draft"],
        checks=[old],
        expected_tool_calls=[mock],
    )
    fresh = Case(name="production", scripted_messages=["Masked1 of Acme"], checks=[old, new])
    again = redrafted(stored, fresh, ["Anna Berg", "draft"])
    assert (again.name, again.status, again.scripted_messages) == (
        "mine",
        "draft",
        ["Masked2 of Masked1, on a Masked3"],
    )
    assert again.expected_tool_calls[0].mock_responses[0].response_json == '{"who":"Masked2"}'
    assert [it.value_json for it in again.checks] == ['"lost"', '"sorry"']
    assert redrafted(again, fresh, ["Anna Berg"]) == again


def test_a_contest_is_kept_with_each_of_the_users_messages_once():
    def bout(number, agent, *said):
        turns = [(role, text) for it in said for role, text in (("user", it), ("assistant", "Yes"))]
        return [Turn(role=role, content=text, bout=number, contender=agent) for role, text in turns]

    contest = bout(1, "a", "Hi") + bout(2, "b", "Hi", "More")
    assert with_script(Case(), one_conversation(contest)).scripted_messages == ["Hi", "More"]
    assert one_conversation(bout(1, "a", "Hi") + bout(1, "b", "Ho")) == []
