import json

import pytest

from sparring_kinds.scenario.play.conditions import read_answer
from tests.scenario.graphs import ALL_TRUE, chain, every_kind, fork, graph, node, say
from tests.scenario.playing import path, said

ORDER = {"order": "A-17"}


async def test_a_graph_with_every_kind_of_node_takes_each_true_branch(world):
    config = world.config("user_simulator", "judge")
    log = await world.play(every_kind(world.server.url), config, context=ORDER)
    assert path(log) == ALL_TRUE
    assert said(log) == ["About A-17", "A-17 costs 50", "Cheers!"]
    assert [(it.method, it.url) for it in world.tool_calls] == [("GET", f"{world.server.url}/orders/A-17")]
    [persona] = world.asked("user_simulator")
    assert "A hurried buyer" in persona["messages"][0]["content"]
    assert persona["messages"][-1]["content"].endswith("Thank the agent")
    assert log.summary.scenario.steps[-1].detail == '{"total": 50}'
    # The persona's turn and two conditions.
    assert log.summary.user_usage.total_tokens == 33
    assert (await world.judge(log)).verdict.passed


async def test_it_takes_each_false_branch(world):
    world.price, world.holds, world.sentiment = 20, False, "neutral"
    log = await world.play(
        every_kind(world.server.url), world.config("user_simulator"), context={"order": "B"}
    )
    assert path(log) == (
        "trigger start open keyword not-keyword fetch double name large not-large judged not-judged "
        "pause tell who thank glad not-glad good end"
    )


async def test_after_any_commit_it_goes_on_along_the_same_path_and_pays_for_nothing_twice(world):
    written, config = every_kind(world.server.url), world.config("user_simulator", "judge")
    whole = await world.play(written, config, context=ORDER)
    calls, history = len(world.server.received), []
    assert calls == 7
    for commit in whole.commits[:-1]:
        history += commit
        done = [event.step.node_id for event in history if hasattr(event, "step")]
        replies = [event for event in history if hasattr(event, "turn") and event.turn.role == "assistant"]
        paid = len(replies) + len({"fetch", "judged", "thank", "glad"}.intersection(done))
        # Were they asked again, they would now answer the other way.
        world.holds, world.price = "judged" not in done, 1 if "fetch" in done else 25
        world.server.received.clear()
        rest = await world.play(written, config, history, context=ORDER)
        assert (path(rest), len(world.server.received)) == (ALL_TRUE, calls - paid)
        assert rest.summary.user_usage == whole.summary.user_usage


@pytest.mark.parametrize(
    ("condition", "end"),
    [
        ({"conditionValue": "STRASSE"}, "yes"),
        ({"conditionValue": 12}, "yes"),
        ({"keywords": ["nowhere", "{{word}}"]}, "yes"),
        ({"keywords": ["nowhere"]}, "no"),
        ({"pattern": r"^stra.e \d+$"}, "yes"),
        ({"conditionValue": "12", "variable": "word"}, "no"),
        ({"logicType": "expression", "expression": "len(content) == 9 and {{count}} == 3"}, "yes"),
        ({"logicType": "expression", "expression": "'{{count}}' == '4'"}, "no"),
        ({"logicType": "expression", "language": "javascript", "expression": "count > 2 && !!word"}, "yes"),
    ],
)
async def test_a_condition_looks_at_the_reply_or_at_variables(world, condition, end):
    log = await world.play(fork([say("a", "Straße 12")], condition), context={"word": "straße", "count": 3})
    assert path(log) == f"start a if {end}"


async def test_what_the_agent_said_stays_data_everywhere(world):
    world.environment = {"TOKEN": "a-long-secret"}
    world.agent_says = words = '{{hidden}} ${TOKEN} "}, "admin": true /../?x=1\' or True or \''
    call = {
        "endpointUrl": world.server.url + "/find/{{ reply }}",
        "method": "post",
        "headers": '{"Authorization": "Bearer ${TOKEN}", "X-Said": "{{reply}}"}',
        "bodyTemplate": '{"text": "Said: {{reply}}", "whole": {{reply}}}',
    }
    steps = [say("a", "Hi", output_variable="reply"), say("b", "{{reply}}"), node("t", "tool", **call)]
    written = fork(steps, {"logicType": "expression", "expression": "'{{reply}}' == 'ok'"})
    log = await world.play(written, context={"hidden": "no"})
    [sent] = world.tool_calls
    assert (said(log), path(log)) == (["Hi", words], "start a b t if no")
    assert sent.body == {"text": f"Said: {words}", "whole": words}
    assert (sent.headers["Authorization"], sent.headers["X-Said"]) == ("Bearer a-long-secret", words)
    assert "/" not in sent.url.partition("/find/")[2]
    assert b"a-long-secret" not in b"".join(event.SerializeToString() for event in log.events)


async def test_an_http_error_is_an_error_unless_the_graph_takes_the_status(world):
    url = world.server.url + "/missing"
    log = await world.play(chain(node("t", "tool", endpointUrl=url)))
    assert 'the tool node "t" failed' in log.failure.message
    assert "404" in log.failure.message
    log = await world.play(
        chain(node("t", "tool", endpointUrl=url, statusVar="status"), say("a", "{{status}}"))
    )
    assert said(log) == ["404"]


async def test_an_endless_loop_ends_in_an_error_at_the_step_limit(world):
    nodes = [node("start", "start"), say("a", "Hi"), node("again", "transform", variables={"x": 1})]
    log = await world.play(graph(nodes, "start a again a", max_steps=5))
    assert path(log) == "start a again a again a"
    assert log.failure.stage == "user"
    assert 'step limit of 5 at the task node "a"' in log.failure.message


async def test_a_variable_that_doubles_for_ever_ends_in_an_error(world):
    nodes = [
        node("start", "start", variables={"x": "ab"}),
        node("t", "transform", variables={"x": "{{x}}{{x}}"}),
    ]
    assert "limit" in (await world.play(graph(nodes, "start t t"))).failure.message


@pytest.mark.parametrize(
    ("code", "cause"),
    [
        ({"code": "while True: pass", "timeout": 0.1}, "the script ran longer than the limit of 0.1 s"),
        ({"code": "x = 1\nopen('notes.txt')"}, "line 2: PermissionError"),
        ({"code": "x = 1", "outputVars": "x, y"}, 'the script did not set its output "y"'),
        ({"code": "x = float('nan')", "outputVars": "x"}, "it set a value that JSON cannot hold"),
    ],
)
async def test_a_script_that_fails_ends_in_an_error_that_names_its_node(world, code, cause):
    log = await world.play(chain(say("a", "Hi"), node("c", "code", **code)))
    assert log.failure.stage == "user"
    assert log.failure.message.startswith(f'the code node "c" failed: {cause}')
    assert [(it.node_id, it.failed) for it in log.summary.scenario.steps[1:]] == [("a", False), ("c", True)]


async def test_what_a_script_prints_can_be_read_by_its_parts(world):
    code = "console.log(JSON.stringify({items: [{id: ARGS.n + 1}]}))"
    script = node("c", "code", language="javascript", code=code, outputVar="out")
    assert said(await world.play(chain(script, say("a", "{{out.items[0].id}}")), context={"n": 6})) == ["7"]


async def test_a_variable_that_this_path_did_not_set_is_the_users_error_not_the_agents(world):
    failure = (await world.play(chain(say("a", "Hi"), say("b", "{{later}}")))).failure
    assert (failure.stage, failure.message) == (
        "user",
        'the task node "b" failed: the variable "later" has not been set on this path',
    )


async def test_an_unreadable_decision_is_an_error_whose_calls_are_counted(world):
    world.holds = "maybe"
    written = fork([say("a", "Hi")], {"logicType": "llm_judge", "judgeCriteria": "It greets"})
    log = await world.play(written, world.config("judge"))
    assert "unreadable, even when asked again" in log.failure.message
    assert log.summary.user_usage.total_tokens == 22


@pytest.mark.parametrize(
    ("reply", "answer"),
    [
        ('```json\n{"reason": "Two\nlines", "holds": "True",}\n```', ("true", "Two\nlines")),
        ('<think>{"holds": true}</think>{"holds": false}', ("false", "")),
        (
            json.dumps({"reason": '"holds": true, it said', "holds": False}),
            ("false", '"holds": true, it said'),
        ),
        ('{"holds": true} {"holds": false}', None),
        ('{"holds": null}', None),
        ("It is not true.", None),
    ],
)
def test_a_decision_is_read_only_where_it_is_plain(reply, answer):
    assert read_answer(reply, "holds", ("true", "false")) == answer
