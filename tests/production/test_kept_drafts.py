from sparring.v1.conversation_pb2 import Turn
from sparring.v1.suite_pb2 import Case
from sparring_channels.production.kept_drafts import redrafted
from sparring_channels.production.masking import Mask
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


def test_a_private_value_is_masked_also_as_a_number_or_in_a_list():
    mask = Mask(literals=["4821"])
    found = {"user": 4821, "zip": 90210, "street": ["12 Elm Row"], "line1": "Flat 9", "postal_code": "N1 7GU"}
    mask.learn(found)
    assert list(mask.json(found).values()) == ["Masked1", "Masked2", ["Masked3"], "Masked4", "Masked5"]
    assert mask.json([48, -4, True]) == [48, -4, True]
    assert mask.text("I am user 4821 in 90210") == "I am user Masked1 in Masked2"


def test_a_further_mask_reaches_a_number():
    mock = {"tool": "find", "mock_responses": [{"response_json": '{"pin":4821,"count":2,"ok":true}'}]}
    [call] = redrafted(Case(expected_tool_calls=[mock]), Case(), ["4821", "true"]).expected_tool_calls
    assert call.mock_responses[0].response_json == '{"pin":"Masked1","count":2,"ok":true}'
