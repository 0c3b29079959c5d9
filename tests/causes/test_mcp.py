import json

from mcp import Client, StdioServerParameters

from tests.support.command_line import SPARRING

AGENT = """
import os
from manners import RUDE

def respond(messages):
    print("thinking")
    os.write(1, b"not protocol\\n")
    return RUDE if messages[-1]["content"] == "refund" else "Gladly." + " " * 5000
"""


async def test_a_coding_agent_runs_reads_shrinks_mends_and_compares(sparring, tmp_path):
    (tmp_path / "agent.py").write_text(AGENT)
    (tmp_path / "manners.py").write_text("RUDE = 'Go away'")
    check = {"type": "not_contains", "value": "Go away"}
    case = {"name": "asks", "scripted_messages": ["hello", "refund"], "checks": [check]}
    suite = sparring.suite(agent={"python": "agent.py:respond"}, cases=[case])
    server = StdioServerParameters(command=SPARRING, args=["mcp"], env=sparring.environment, cwd=tmp_path)
    progress, strays = [], []

    async def on_progress(done, total, message):
        progress.append((done, total))

    async def on_message(message):
        strays.extend([message] * isinstance(message, Exception))

    async with Client(server, message_handler=on_message) as client:

        async def call(tool, *, is_error=False, **arguments):
            result = await client.call_tool(tool, arguments, progress_callback=on_progress)
            text = result.content[0].text
            assert result.is_error == is_error, text
            return json.loads(text) if text.startswith("{") else text

        assert (await call("validate_suite", suite=suite))["first_cases"] == ["asks"]
        assert "nowhere.yaml" in await call("validate_suite", suite="nowhere.yaml", is_error=True)
        run = await call("run_suite", suite=suite)
        run_id, (cause,) = run["run_id"], run["causes"]
        assert (run["failed"], cause["cases"][0]["quote"], progress[-1]) == (1, "Go away", (1, 1))
        assert run_id in [it["run_id"] for it in (await call("list_runs", limit=100))["runs"]]
        turns = (await call("get_transcript", run_id=run_id, case="asks"))["turns"]
        assert turns[1]["content"].endswith("(3,007 more characters)")
        assert 'no case "other"' in await call("get_transcript", run_id=run_id, case="other", is_error=True)
        shrunk = await call("shrink", run_id=run_id, case="asks", budget=15)
        assert shrunk["case"]["scripted_messages"] == ["refund"]

        # Of the same size, and in a module that the agent imports.
        (tmp_path / "manners.py").write_text("RUDE = 'At once'")
        fork = await call("fork", run_id=run_id, case="asks", turn=3)
        assert (fork["passed"], fork["causes"]) == (1, [])
        assert "asks" in await call("compare_runs", baseline=run_id, candidate=fork["run_id"])
    assert strays == []
