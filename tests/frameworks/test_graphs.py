from pathlib import Path

import pytest

from sparring_domain.agents.round_reply import reply_of_messages
from sparring_providers.messages import read_messages
from sparring_providers.user_code.runner import Runner
from tests.frameworks.test_examples import PYTHON, pytestmark  # noqa: F401

GRAPHS = Path(__file__).with_name("graphs.py")


@pytest.fixture(scope="module")
def ask():
    runner = Runner()

    async def mock(question):
        return '"mocked"'

    async def ask(name, said="Hi", **more):
        messages = [{"role": "user", "content": said}]
        options = {"interpreter": str(PYTHON), "answerer": mock, **more}
        return await runner.call(
            "agent", f"{GRAPHS}:{name}", messages, conversation=name, seconds=60, **options
        )

    # One process for all the graphs, since the import is slow.
    executor = runner._executor("agent", "", str(PYTHON))
    runner._executor = lambda *_: executor
    yield ask
    runner.close()


def spoken(outcome):
    assert outcome.status == "returned", outcome.value
    return [f"{it.name}: {it.content}" for it in read_messages(outcome.value) if it.content]


@pytest.mark.parametrize(
    ("graph", "first", "second"),
    [
        ("uncompiled", ["counter: 1 so far"], ["counter: 3 so far"]),
        ("repeats_itself", ["parrot: Yes"], ["parrot: Yes"]),
        (
            "nested",
            ["team: 1 so far", "team: 2 so far", "boss: 3 so far"],
            ["team: 5 so far", "team: 6 so far", "boss: 7 so far"],
        ),
        ("asks", [": Sure?"], ["clerk: You said Quite"]),
    ],
)
async def test_each_message_of_a_graph_is_read_once_with_its_speaker(ask, graph, first, second):
    assert spoken(await ask(graph)) == first
    assert spoken(await ask(graph, "Quite", rounds=1)) == second


async def test_a_mock_answers_a_tool_that_a_node_calls_itself(ask):
    assert spoken(await ask("own_tool_node", mocked=["refund"])) == [": mocked"]


async def test_a_mock_that_was_passed_over_is_an_error(ask):
    assert '"refund" ran without its mock' in (await ask("plain_tool", mocked=["refund"])).value


async def test_a_graph_without_messages_is_refused(ask):
    outcome = await ask("no_messages")
    assert outcome.status == "unusable" and 'its state has no "messages"' in outcome.value


async def test_a_graph_inside_a_tool_shows_its_calls_and_not_its_words(ask):
    outcome = await ask("delegates")
    assert [call.name for it in read_messages(outcome.value) for call in it.tool_calls] == ["clerk", "refund"]
    assert spoken(outcome) == [": asked"]


async def test_a_tool_of_no_known_conversation_leaves_the_calls_not_wholly_shown(ask):
    assert "on a thread" in reply_of_messages((await ask("loses_context")).value, []).unread_tool_calls


async def test_a_subgraph_with_a_state_of_its_own_shows_its_calls(ask):
    outcome = await ask("private_subgraph")
    assert [call.name for it in read_messages(outcome.value) for call in it.tool_calls] == ["refund"]
    assert spoken(outcome) == [": really refunded", "desk: Done"]
