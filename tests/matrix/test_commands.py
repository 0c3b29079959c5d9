import json
import secrets
import signal
from xml.etree import ElementTree

import pytest
from mcp import Client, StdioServerParameters

import sparring as sdk
from tests.support.command_line import SPARRING, wait_until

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


@pytest.fixture(autouse=True)
def clients_work_where_the_command_does(monkeypatch, tmp_path, shared_home, mock):
    monkeypatch.chdir(tmp_path)
    for name, value in {"SPARRING_HOME": shared_home.path, **mock.environment}.items():
        monkeypatch.setenv(name, str(value))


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
    (file := tmp_path / "stopped.json").write_text(json.dumps(stopped))
    with sdk.Client() as client:
        read = client.report(file)
    assert (read.status, read.outcome, len(read.reports)) == ("cancelled", "untrustworthy", 2)
    assert read.grid.to_dict()["cells"][2]["status"] == "pending"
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
    running.finish(3)

    sparring.suite(**keys, matrix={"prompt": ["edited"]})
    with sdk.Client() as client:
        report = client.resume("latest")
    assert (report.passed, len(report.results), calls.read_text()) == (True, 3, "1223")


def test_several_models_run_a_question_sheet(sparring, tmp_path):
    (tmp_path / "q.csv").write_text("question,answer\nParis,Paris\n")
    models = ["--model", "openai/echo", "--model", "openai/user", "--judge-model", "openai/judge"]
    out = sparring("run", "q.csv", *models, "--json").json
    assert [it["results"][0]["transcript"][-1]["content"] == "Paris" for it in out["runs"]] == [True, False]
    assert [it["name"] for it in out["cells"]] == ["openai/echo", "openai/user"]


def test_a_file_gives_each_cell_by_its_number_and_an_id_erases_them_all(sparring, tmp_path):
    suite = sparring.suite(matrix={"model": ["openai/agent", "openai/echo"]}, cases=CASES)
    sparring("run", suite, "--json", "m.json", code=1)
    out = json.loads((tmp_path / "m.json").read_text())
    matrix_id, file = out["matrix"]["id"], tmp_path / "m.json"
    assert "that is an input" in sparring("show", "m.json#2", "--json", "m.json", code=2).err
    assert sparring("import", "m.json").out.count("imported") == 2
    with sdk.Client() as client:
        assert client.explain(f"{file}#2").causes[0].failed_count == 2
        assert client.import_run(f"{file}#1").pass_rate == 1
        forked = client.fork(out["cells"][1]["run_id"], "a", 0, suite=suite)
        assert forked.results[0].transcript[-1].content == "a"
        assert not client.compare(f"{file}#1", f"{file}#2").passed
        with pytest.raises(sdk.BadInput, match="no cell #3; its cells are #1 to #2"):
            client.report(f"{file}#3")
        with pytest.raises(sdk.NotFound, match="is a matrix, not a run"):
            client.explain(matrix_id)
        assert sparring("erase", "run", matrix_id, "--yes").out.count("Erased run") == 2
        erased = client.report(matrix_id)
    assert [it.pass_rate for it in erased.reports.values()] == [1, 0]
    assert "Reply 1" in json.dumps(out) and "Reply 1" not in json.dumps(erased.to_dict())


async def test_a_coding_agent_runs_a_matrix_and_compares_three_of_its_cells(sparring, tmp_path):
    suite = sparring.suite(matrix={"model": ["openai/agent", "openai/echo", "openai/user"]}, cases=CASES)
    server = StdioServerParameters(command=SPARRING, args=["mcp"], env=sparring.environment, cwd=tmp_path)
    async with Client(server) as client:
        answer = json.loads((await client.call_tool("run_suite", {"suite": suite})).content[0].text)
        first, second, third = (it["run_id"] for it in answer["runs"].values())
        grid = await client.call_tool(
            "compare_runs", {"baseline": first, "candidate": second, "others": [third]}
        )
    assert [it["passed"] for it in answer["runs"].values()] == [2, 0, 0]
    assert (
        "| 1 | `openai/agent` | 100% " in grid.content[0].text
        and "| 3 | `openai/user` | 0% " in answer["grid"]
    )


def test_under_watch_only_the_cell_whose_prompt_was_saved_pays_again(sparring, tmp_path, mock):
    (tmp_path / "agent.py").write_text("def respond(messages, system_prompt):\n    return system_prompt")
    for name, text in (("one.md", "Reply one."), ("two.md", "Silence.")):
        (tmp_path / name).write_text(text)
    keys = {"agent": {"python": "agent.py:respond"}, "judge": {"model": "openai/judge"}, "cases": CASES[:1]}
    suite = sparring.suite(name=secrets.token_hex(6), matrix={"prompt_file": ["one.md", "two.md"]}, **keys)
    watching = sparring.start("run", suite, "--watch", "--json", "m.json", "--markdown", "m.md")

    def after(rounds):
        watching.said(rf"(?s)(Watching for changes.*){{{rounds}}}")
        cells = json.loads((tmp_path / "m.json").read_text())["cells"]
        return [it["pass_rate"] for it in cells], mock.stats()["total"]

    assert after(1) == ([1, 0], 2)
    (tmp_path / ".saving").write_text("Reply two.")
    (tmp_path / ".saving").replace(tmp_path / "two.md")
    assert after(2) == ([1, 1], 3)
    assert "FIXED   a [two.md]  failed -> passed" in watching.out
    assert "2 of 2 cells passed" in (tmp_path / "m.md").read_text()
    watching.send_signal(signal.SIGINT)
    watching.finish(0)


def test_drafts_are_written_for_the_agent_of_one_cell(sparring):
    agents = {it: {"tools": [{"name": it, "description": "Does it."}]} for it in ("refund", "book")}
    suite = sparring.suite(agent={"model": "openai/agent"}, matrix={"agent": agents}, cases=CASES)
    drafting = ("generate", suite, "--count", "1", "--model", "openai/judge")
    assert "--cell" in sparring(*drafting, code=2).err
    assert "Tools that no case covers: book\n" in sparring(*drafting, "--cell", "book").out
    assert len(sparring("validate", "drafts.yaml", "--json").json["cases"]) == 1
