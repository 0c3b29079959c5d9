import json
import signal

import psutil
import pytest

from sparring.v1.conversation_pb2 import Turn
from sparring.v1.events_pb2 import ConversationRestarted
from sparring_domain.agents.moves import StateLost
from sparring_domain.simulation.restarts import MOST_RESTARTS, RESTARTED
from tests.protocols.servers import talk
from tests.support.command_line import wait_until

SCRIPT = ("My order is A-17.", "Nice weather.", "Where is it?")
# It says all that it has heard, and holds its second answer until a file is gone.
LISTENER = """
const fs = require("fs"), heard = [], id = process.env.SPARRING_CONVERSATION_ID;
setInterval(() => {}, 1000);
require("readline").createInterface({input: process.stdin}).on("line", (line) => {
  heard.push(JSON.parse(line).content);
  if (heard.length == 2 && fs.existsSync("hold")) return fs.writeFileSync(`waits-${process.pid}`, "");
  const usage = {prompt_tokens: 10}, content = heard.join(" ");
  console.log(JSON.stringify({messages: [{role: "assistant", content}], context: id, usage}));
}).on("close", () => fs.existsSync("hold") || process.exit());
"""


@pytest.mark.parametrize("kind", ["command", "a2a", "ag_ui"])
async def test_a_resumed_conversation_starts_again_and_ends_the_same(shops, kind):
    calm = await talk(shops[kind], *SCRIPT)

    resumed = await talk(shops[kind], *SCRIPT, history=calm.progress[:3])

    assert resumed.said == calm.said
    assert resumed.answers[-1] == "Order A-17 is on its way."
    assert (list(calm.summary.warnings), list(resumed.summary.warnings)) == ([], [RESTARTED])


async def test_every_start_has_its_own_id_and_counts_in_the_cost():
    agent = {"command": ["node", "-e", LISTENER]}
    first = await talk(agent, "a", "b")
    second = await talk(agent, "a", "b", history=first.progress[:2])
    third = await talk(agent, "a", "b", history=second.progress[:5])

    assert third.answers == ["a", "a b"]
    assert [it.summary.agent_usage.prompt_tokens for it in (first, second, third)] == [20, 30, 40]
    assert len({it.turns[-1].context[0] for it in (first, second, third)}) == 3


async def test_an_agent_is_never_handed_a_forks_kept_turns_and_hears_the_user_again(shops):
    kept = [Turn(role="user", content="It is B-2.", is_kept=True), Turn(role="assistant", is_kept=True)]

    log = await talk(shops["command"], *SCRIPT, kept=kept)

    assert log.answers[-1] == "Order B-2 is on its way."
    assert not any(turn.is_kept for turn in log.turns)


async def test_an_agent_that_always_loses_its_state_is_an_error(shops, monkeypatch):
    def lose(_):
        raise StateLost("it is gone")

    monkeypatch.setattr("sparring_domain.agent_protocols.command.refuse_to_join_midway", lose)

    log = await talk(shops["command"], "Hello")

    assert log.failure.message == "it is gone"
    assert sum(isinstance(it, ConversationRestarted) for it in log.events) == MOST_RESTARTS


def test_a_killed_run_leaves_no_process_and_resumes_to_the_same_results(sparring, tmp_path):
    cases = [
        {"name": n, "scripted_messages": [n, "b", "c"], "checks": [{"type": "equals", "value": f"{n} b c"}]}
        for n in "xyz"
    ]
    (tmp_path / "agent.js").write_text(LISTENER)
    (tmp_path / "hold").touch()
    running = sparring.start("run", sparring.suite(agent={"command": "node agent.js"}, cases=cases))
    wait_until(lambda: len(list(tmp_path.glob("waits-*"))) == 3)
    agents = [psutil.Process(int(it.name.removeprefix("waits-"))) for it in tmp_path.glob("waits-*")]
    run_id = running.run_id

    running.send_signal(signal.SIGKILL)
    running.wait(30)
    wait_until(lambda: all(map(has_ended, agents)))
    (tmp_path / "hold").unlink()
    resumed = sparring("resume", run_id, "--json").json

    assert [it["status"] for it in resumed["results"]] == ["passed"] * 3
    assert [len(it["transcript"]) for it in resumed["results"]] == [6] * 3
    assert RESTARTED in json.dumps(resumed)


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def test_a_killed_debate_starts_again(sparring, tmp_path):
    (tmp_path / "agent.js").write_text(LISTENER)
    (tmp_path / "hold").touch()
    keys = {"agent": {"command": "node agent.js"}, "judge": {"model": "openai/judge"}}
    case = {"name": "Tea", "initial_message": "Tea?", "expected_outcomes": ["It argues."]}
    suites = [sparring.suite(f"{name}.yaml", name=name, cases=[case], **keys) for name in "ab"]
    running = sparring.start("battle", *suites, "--mode", "adversarial", "--turns", "4")
    wait_until(lambda: list(tmp_path.glob("waits-*")) or running.poll() is not None)
    run_id = running.run_id

    running.send_signal(signal.SIGKILL)
    running.wait(30)
    (tmp_path / "hold").unlink()
    resumed = sparring("resume", run_id, "--json").json

    roles = [turn["role"] for turn in resumed["results"][0]["transcript"]]
    assert roles == (["user"] + ["assistant"] * 4) * roles.count("user")
    assert RESTARTED in json.dumps(resumed)


def test_a_conversation_that_the_cost_limit_paused_starts_again(sparring, tmp_path):
    priced = LISTENER.replace("{prompt_tokens: 10}", "{prompt_tokens: 100000}").replace(
        "context: id", 'model: "gpt-4o"'
    )
    (tmp_path / "agent.js").write_text(priced)
    case = {
        "name": "a",
        "scripted_messages": list("abcd"),
        "checks": [{"type": "equals", "value": "a b c d"}],
    }
    suite = sparring.suite(agent={"command": "node agent.js"}, cases=[case])
    paused = sparring("run", suite, "--max-cost", "0.3", code=3)

    resumed = sparring("resume", paused.run_id, "--max-cost", "10", "--json").json

    assert resumed["results"][0]["status"] == "passed"
    assert RESTARTED in json.dumps(resumed)
