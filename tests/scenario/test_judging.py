import json

import pytest

from sparring_domain.suite import load_suite
from tests.scenario.graphs import chain, node, say, stored
from tests.scenario.playing import path


def expect(node_id, **data):
    return node(node_id, "expectation", **data)


def results(verdict):
    return [(it.node_id, it.passed, it.score) for it in verdict.scenario.expectations]


async def test_each_expectation_scores_only_the_conversation_so_far(world):
    world.scores = [4, 3]
    early, late = expect("early", criteria="It knows {{who}}"), expect("late", metrics=["response_delivery"])
    written = chain(say("a", "first words"), early, say("b", "second words"), late)
    verdict = (
        await world.judge(await world.play(written, world.config("judge"), context={"who": "Al"}))
    ).verdict
    first, second = (json.dumps(body["messages"]) for body in world.asked("judge"))
    assert "first words" in first and "second words" not in first and "second words" in second
    assert 'It knows \\"Al\\"' in first and "It knows" not in second
    assert results(verdict) == [("early", True, 0.8), ("late", False, 0.6)]
    assert (verdict.passed, verdict.overall_score, verdict.judge_token_usage.total_tokens) == (False, 70, 22)


@pytest.mark.parametrize(("threshold", "passed"), [(0.6, True), (0.61, False)])
async def test_an_expectation_passes_at_its_threshold(world, threshold, passed):
    world.scores = [3]
    written = chain(say("a", "Hi"), expect("e", criteria="Polite", threshold=threshold))
    assert (await world.judge(await world.play(written, world.config("judge")))).verdict.passed == passed


async def test_an_unreadable_score_is_an_error_that_names_the_node(world):
    world.scores = ["many"]
    log = await world.play(chain(say("a", "Hi"), expect("e", criteria="Polite")), world.config("judge"))
    failed = await world.judge(log)
    assert failed.failure.message.startswith('the expectation node "e" failed: ')
    assert failed.usage.total_tokens == 22


async def test_the_cases_own_checks_count_beside_the_graphs(world):
    written = chain(say("a", "Hi"), expect("e", checks=[{"type": "equals", "value": "Hi"}]), say("b", "Bye"))
    log = await world.play(written, checks=[{"type": "contains", "value_json": '"Hi"'}])
    verdict = (await world.judge(log)).verdict
    assert [(it.type, it.passed) for it in verdict.checks] == [
        ("contains", False),
        ("expectation", True),
        ("path", True),
    ]
    assert not verdict.passed


async def test_an_end_can_fail_its_case(world):
    written = chain(say("a", "Hi"))
    assert "could have failed" in (await world.judge(await world.play(written))).failure.message
    written["nodes"][-1]["data"] |= {"passed": True}
    assert (await world.judge(await world.play(written))).verdict.passed
    written["nodes"][-1]["data"] |= {"passed": False, "label": "Gave up"}
    verdict = (await world.judge(await world.play(written))).verdict
    assert (verdict.passed, verdict.checks[0].detail) == (False, 'ended at node "end": Gave up')


async def test_a_conversation_that_is_cut_short_goes_on_to_the_next_task_and_fails(world):
    greets = expect("e", checks=[{"type": "equals", "value": "Hi"}])
    log = await world.play(chain(say("a", "Hi"), greets), max_turns=1)
    assert (path(log), (await world.judge(log)).verdict.passed) == ("start a e end", True)
    log = await world.play(chain(say("a", "Hi"), greets, say("b", "More")), max_turns=1)
    verdict = (await world.judge(log)).verdict
    assert (path(log), verdict.passed) == ("start a e", False)
    assert verdict.checks[-1].detail == 'the conversation stopped early (max_turns), after node "e"'


async def test_an_expectation_that_an_edit_removed_is_not_passed_over(world):
    log = await world.play(chain(say("a", "Hi"), expect("e", checks=[{"type": "equals", "value": "No"}])))
    world.case.scenario.graph_json = stored(chain(say("a", "Hi")))["graph_json"]
    assert 'the expectation "e", which the graph now lacks' in (await world.judge(log)).failure.message


async def test_an_environments_error_in_an_expectation_stays_the_environments(world, tmp_path):
    (tmp_path / "seed.sql").write_text("CREATE TABLE orders (id TEXT);")
    tools = [{"name": "orders", "sql": "SELECT * FROM orders WHERE id = :id"}]
    suite = {
        "agent": {"model": "openai/agent"},
        "environment": {"sqlite": str(tmp_path / "seed.sql"), "tools": tools},
    }
    config = world.config(
        environment=load_suite(
            suite
            | {
                "cases": [
                    {"name": "a", "initial_message": "Hi", "max_turns": 1, "checks": [{"type": "state"}]}
                ]
            }
        ).config.environment
    )
    written = chain(say("a", "Hi"), expect("e", checks=[{"type": "state"}]))
    log = await world.play(
        written, config, expected_tool_calls=[{"tool": "orders", "expected_params_json": "{}"}]
    )
    failure = (await world.judge(log)).failure
    assert failure.message.startswith('the expectation node "e" failed: expected_tool_calls[0]')
    assert failure.stage == "environment"
