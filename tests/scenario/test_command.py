import asyncio
import json
from pathlib import Path

from tests.scenario.graphs import ALL_TRUE, every_kind

EXAMPLE = Path(__file__).parents[2] / "examples" / "scenario" / "suite.yaml"


def test_the_example_shows_its_paths_and_the_node_never_reached(sparring, tmp_path):
    run = sparring("run", EXAMPLE, "--html", "report.html")
    assert "13 of 14 nodes reached in 2 conversations\n  never reached: short" in run.out
    page = (tmp_path / "report.html").read_text()
    assert "<title>short: Wrong amount (not reached)</title>" in page
    assert "offered (false) → count → again (true) → insist" in page


async def test_a_run_killed_in_a_graph_resumes_and_is_judged_again_on_the_same_path(
    sparring, world, tmp_path
):
    is_midway, is_killed = asyncio.Event(), asyncio.Event()
    [answer] = world.server.replies

    async def holding_the_persona(request):
        if world.asked("user_simulator") and not is_killed.is_set():
            is_midway.set()
            await is_killed.wait()
        return await answer(request)

    world.server.will(holding_the_persona)
    (tmp_path / "flow.json").write_text(json.dumps(every_kind(world.server.url)))
    roles = ("agent", "user_simulator", "judge")
    models = {it: {"model": f"openai/{it}", "base_url": f"{world.server.url}/v1"} for it in roles}
    case = {"name": "one", "scenario": "flow.json", "user_context": {"order": "A-17"}}
    suite = sparring.suite(**models, cases=[case])

    run = sparring.start("run", suite)
    await asyncio.wait_for(is_midway.wait(), 120)
    run.kill()
    run.wait()
    is_killed.set()
    # Were they asked again, they would now answer the other way.
    world.holds, world.price = False, 1
    resumed = (await asyncio.to_thread(sparring, "resume", run.run_id, "--json")).json
    [result] = resumed["results"]
    assert " ".join(result["scenario"]["path"]) == ALL_TRUE
    assert result["scenario"]["variables"]["line"] == "A-17 costs 50"
    assert resumed["scenario"]["graphs"][0]["unreached_nodes"] == [
        f"not-{it}" for it in ("keyword", "large", "judged", "glad")
    ]
    # Only the persona's call, which was in flight, is made twice.
    assert [len(world.tool_calls), *(len(world.asked(it)) for it in roles)] == [1, 3, 2, 3]

    world.scores = [1]
    again = await asyncio.to_thread(sparring, "judge", run.run_id, "--suite", suite, "--json", code=1)
    [rejudged] = again.json["results"]
    assert rejudged["scenario"]["steps"] == result["scenario"]["steps"]
    assert [it["score"] for it in rejudged["scenario"]["expectations"]] == [0.2]
    assert [len(world.tool_calls), *(len(world.asked(it)) for it in roles)] == [1, 3, 2, 4]
