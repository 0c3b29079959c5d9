import json
from xml.etree import ElementTree

import pytest

import sparring as sdk
from sparring.mcp.answers import report_answer
from tests.support.command_line import wait_until

CASES = [
    {"name": name, "initial_message": name, "checks": [{"type": "contains", "value": "Reply"}]}
    for name in "ab"
]
# A call of the mock's 120 tokens costs a cent.
PRICE = {"input": 100, "output": 0}
HOLDING = """
import os, time
def respond(messages, system_prompt):
    with open("calls", "a") as calls:
        calls.write(system_prompt)
    while system_prompt == "2" and os.path.exists("hold"):
        time.sleep(0.01)
    return "Reply"
"""


def test_one_command_gives_every_file_and_the_same_grid_comes_from_each_source(sparring, tmp_path, mock):
    matrix = {"model": ["openai/agent", "openai/echo"], "prompt": ["One.", "Two."]}
    suite = sparring.suite(agent={"price": PRICE}, matrix=matrix, cases=CASES)
    files = ["--json", "m.json", "--junit", "m.xml", "--markdown", "m.md", "--html", "m.html"]
    done = sparring("run", suite, *files, code=1)
    assert "4 cells, 8 conversations, for about $" in done.err and "2 of 4 cells passed" in done.out
    out = json.loads((tmp_path / "m.json").read_text())
    assert [(it["pass_rate"], it["agent_cost_usd"]) for it in out["cells"]] == [(1, 0.01)] * 2 + [
        (0, 0.01)
    ] * 2
    assert [it["run"]["cell"]["name"] for it in out["runs"]] == [it["name"] for it in out["cells"]]
    junit = ElementTree.parse(tmp_path / "m.xml").getroot()
    assert [it.get("failures") for it in (junit, *junit)] == ["4", "0", "0", "2", "2"]
    assert "openai/echo" in (tmp_path / "m.md").read_text() + (tmp_path / "m.html").read_text()

    (tmp_path / "last.json").write_text(json.dumps(out["runs"][3]))
    ids = [it["run_id"] for it in out["cells"]]
    with sdk.Client() as client:
        for names in ([ids[0]], [tmp_path / "m.json"], ids, [*ids[:3], tmp_path / "last.json"]):
            grid = client.compare(*names).to_dict()
            assert (grid["comparisons"], grid["cases"]) == (out["comparisons"], out["cases"])
        for earlier in (True, tmp_path / "m.json"):
            again = client.run(tmp_path / suite, reuse=earlier, cells=["One."])
            assert [it.pass_rate for it in again.reports.values()] == [1, 0]
        assert report_answer(again)["runs"]["openai/echo, One."]["failed"] == 2
        with pytest.raises(sdk.BadInput, match="a grid has no gate"):
            client.compare(*ids, margin=1)
    assert sum(mock.stats()["calls"].values()) == 8
    assert "openai/echo" in sparring("show", "m.json").out


def test_the_limit_is_for_the_whole_and_a_resumed_matrix_reads_its_own_keys_again(sparring, tmp_path, mock):
    agent = {"model": "openai/agent", "price": PRICE}
    suite = sparring.suite(
        agent=agent,
        matrix={"agent.api_key": [f"sk-written-{it}" for it in "abc"]},
        cases=CASES,
        concurrency=1,
    )
    stopped = sparring("run", suite, "--max-cost", "0.03", "--json", code=3).json
    assert [it["status"] for it in stopped["cells"]] == ["completed", "cancelled", "pending"]
    assert (stopped["matrix"]["status_reason"], stopped["matrix"]["cost_usd"]) == (
        "reached the cost limit of $0.03",
        0.03,
    )
    done = sparring("resume", stopped["matrix"]["id"][:8], "--max-cost", "1", "--json")
    assert (done.json["matrix"]["cost_usd"], mock.stats()["calls"]) == (0.06, {"agent": 6})
    assert "sk-written" not in done.out + done.err


def test_a_cancelled_matrix_starts_no_more_cells_and_goes_on_as_it_was_written(sparring, tmp_path):
    (tmp_path / "agent.py").write_text(HOLDING)
    (tmp_path / "hold").touch()
    calls, keys = tmp_path / "calls", {"agent": {"python": "agent.py:respond"}, "cases": CASES[:1]}
    running = sparring.start("run", sparring.suite(**keys, matrix={"prompt": ["1", "2", "3"]}))
    wait_until(lambda: calls.exists() and calls.read_text() == "12")
    assert "1 of 3 cells had completed" in sparring("cancel", "latest").out
    (tmp_path / "hold").unlink()
    assert running.wait(60).code == 3

    sparring.suite(**keys, matrix={"prompt": ["edited"]})
    with sdk.Client() as client:
        report = client.resume("latest")
    assert (report.passed, len(report.results), calls.read_text()) == (True, 3, "1223")


def test_several_models_run_a_question_sheet(sparring, tmp_path):
    (tmp_path / "q.csv").write_text("question,answer\nParis,Paris\n")
    out = sparring("run", "q.csv", "--model", "openai/echo", "--model", "openai/user", "--json", code=1).json
    assert {it["name"]: it["pass_rate"] for it in out["cells"]} == {"openai/echo": 1, "openai/user": 0}
