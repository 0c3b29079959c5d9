import json
import shutil
import sys
from pathlib import Path

import yaml
from mcp import Client, StdioServerParameters

import sparring as sdk
from tests.support.command_line import SPARRING, wait_until

EXAMPLE = Path(__file__).parents[2] / "examples" / "bisect"
# Notes each call, and waits from the sixteenth on while the file `hold` exists.
COUNTING = """
import os, time
def counting(messages, system_prompt):
    with open("calls", "a") as calls:
        calls.write(".")
    while os.path.getsize("calls") >= 16 and os.path.exists("hold"):
        time.sleep(0.01)
    return respond(messages, system_prompt)
"""


def ran(sparring, tmp_path):
    shutil.copytree(EXAMPLE, tmp_path, dirs_exist_ok=True)
    with (tmp_path / "agent.py").open("a") as agent:
        agent.write(COUNTING)
    runs = []
    for file, code in (("before.yaml", 0), ("after.yaml", 1)):
        suite = yaml.safe_load((tmp_path / file).read_text().replace(":respond", ":counting"))
        runs.append(sparring("run", sparring.suite(file, **suite, concurrency=1), code=code).run_id)
    return runs


def test_a_killed_bisect_goes_on_and_names_the_line_with_each_replay_paid_once(sparring, tmp_path):
    runs, calls = ran(sparring, tmp_path), tmp_path / "calls"
    sparring("show", runs[0], "--json", "before.json")
    assert len(sparring("bisect", "before.json", runs[1], "--dry-run", "--json").json["edits"]) == 3
    (tmp_path / "ci.json").write_text((tmp_path / "before.json").read_text().replace(runs[0], "f" * 16))
    assert "ci.json: its run is not stored here" in sparring("bisect", "ci.json", runs[1], code=2).err
    (tmp_path / "hold").touch()
    killed = sparring.start("bisect", *runs)
    wait_until(lambda: calls.stat().st_size == 16)
    killed.kill()
    killed.wait(60)
    (tmp_path / "hold").unlink()

    stopped = sparring("bisect", *runs, "--budget", "14", "--json", code=3).json
    assert (stopped["conclusion"], stopped["culprits"], stopped["replay_count"]) == ("undecided", [], 14)
    assert "must be above the 14 replays" in sparring("resume", stopped["id"], code=2).err
    found = sparring("bisect", *runs, "--resume", "--budget", "60", "--json").json
    assert "is completed" in sparring("cancel", found["id"]).out
    assert found["id"] == stopped["id"] == killed.said(r"Bisect (\w+)")[1]
    assert [(it["removed"], it["added"]) for it in found["culprits"]] == [
        ("Refund a damaged item.", "For a damaged item, offer a voucher first.")
    ]
    assert 0 < found["confirmation"]["interval"][0] < found["confirmation"]["gain"] == 1
    # The two runs made six calls, and one was in flight at the kill.
    assert calls.stat().st_size == 6 + found["replay_count"] + 1


async def test_a_change_of_code_is_no_edits_fault_over_mcp_and_errors_are_shown_by_the_sdk(
    sparring, tmp_path
):
    baseline, candidate = ran(sparring, tmp_path)
    (tmp_path / "agent.py").write_text("def counting(messages):\n    return 'No.'\n")
    server = StdioServerParameters(command=SPARRING, args=["mcp"], env=sparring.environment, cwd=tmp_path)
    async with Client(server) as client:
        answer = await client.call_tool("bisect", {"baseline": baseline, "candidate": candidate})
    found = json.loads(answer.content[0].text)
    assert (found["conclusion"], found["culprits"]) == ("elsewhere", [])
    assert "a parameter named system_prompt" in found["summary"]

    (tmp_path / "agent.py").write_text("def counting(messages):\n    raise ValueError('out of tea')\n")
    with sdk.Client(home=sparring.environment["SPARRING_HOME"]) as client:
        failed = client.bisect(baseline, candidate)
        shrink = client.shrink(candidate, "chipped-cup", budget=3)
    assert (failed.status, failed.conclusion, failed.culprits) == ("failed", "undecided", [])
    assert "out of tea" in failed.summary()
    assert (shrink.status, "out of tea" in shrink.summary()) == ("failed", True)


def test_a_context_a_template_and_a_command_take_the_prompt_and_no_other_agent_gets_it(
    sparring, tmp_path, mock
):
    (tmp_path / "agent.py").write_text("def respond(messages, context):\n    return context.system_prompt\n")
    (tmp_path / "echo.py").write_text(
        "import json, os\ninput()\n"
        "print(json.dumps(str(json.loads(os.environ['SPARRING_METADATA']).get('setup'))))"
    )
    template = {"model": "echo", "messages": [{"role": "user", "content": "{{system_prompt}}"}]}
    command = {"command": [sys.executable, "echo.py"]}
    case = {"name": "a", "initial_message": "Hi", "checks": [{"type": "contains", "value": "Sell tea."}]}
    for agent, code in (
        ({"python": "agent.py:respond"}, 0),
        ({"endpoint": f"{mock.base_url}/chat/completions", "request_template": template}, 0),
        (command | {"send_prompt": True}, 0),
        (command, 1),
    ):
        sparring("run", sparring.suite(agent=agent | {"system_prompt": "Sell tea."}, cases=[case]), code=code)
