import json
import shutil
from pathlib import Path

import yaml

from tests.support.suites import one_liner

EXAMPLE = Path(__file__).parents[2] / "examples" / "shrink"
GIFT_AND_RECEIPT = ["It is a gift for my sister.", "I need a receipt."]
# Seeded, so that the test is. A shrink of this suite replays one conversation at a time.
FLAKY = "import random\nrandom.seed(7)\n"


def test_the_example_is_cut_to_its_two_turns_which_then_fail_until_the_agent_is_mended(sparring, tmp_path):
    shutil.copytree(EXAMPLE, tmp_path, dirs_exist_ok=True)
    run_id = sparring("run", "suite.yaml", code=1).run_id
    found = sparring("shrink", run_id, "--case", "long-order", "--budget", "60", "--json").json
    assert (found["kept_turns"], found["case"]["scripted_messages"]) == ([4, 16], GIFT_AND_RECEIPT)
    assert (found["failure_rate"], found["is_minimal"], found["file"]) == (1, True, "long-order-shrunk.yaml")
    assert found["replay_count"] <= 60
    # Wilson's lower bound for 12 of 12 is 12 / (12 + 1.96²).
    assert round(found["measurement"]["interval"][0], 3) == 0.758

    suite = sparring.suite("short.yaml", agent={"python": "agent.py:respond"}, cases=[found["file"]])
    sparring("run", suite, code=1)
    (tmp_path / "agent.py").write_text("def respond(messages):\n    return 'Noted.'\n")
    sparring("run", suite)
    refused = sparring("shrink", run_id, "--case", "long-order", "--out", found["file"], code=2)
    assert "exists already" in refused.err


def test_a_failure_that_shows_seven_times_in_ten_is_cut_to_the_same_turns(sparring, tmp_path):
    (tmp_path / "agent.py").write_text(FLAKY + (EXAMPLE / "agent.py").read_text())
    suite = sparring.suite(**yaml.safe_load((EXAMPLE / "suite.yaml").read_text()), concurrency=1)
    flaky = sparring.using(FAULT_RATE=0.7)
    run_id = flaky("run", suite, "--repetitions", "4", code=1).run_id
    found = flaky("shrink", run_id, "--case", "long-order", "--suite", suite, "--json").json
    assert found["case"]["scripted_messages"] == GIFT_AND_RECEIPT
    low, high = found["measurement"]["interval"]
    assert low < 0.7 < high < 1


def test_a_fork_pays_for_no_turn_before_its_fork_point(sparring, mock):
    case = one_liner("talk", "Hello") | {"persona": "A customer.", "max_turns": 4}
    user = {"model": "openai/user"}
    first = sparring.suite(agent={"model": "openai/agent"}, user_simulator=user, cases=[case])
    source = sparring("run", first, "--json").json
    before = mock.stats()["calls"]
    other = sparring.suite("other.yaml", agent={"model": "openai/echo"}, user_simulator=user)
    run_id = source["run"]["id"]
    fork = sparring("fork", run_id, "--case", "talk", "--turn", "5", "--suite", other, "--json", code=1).json

    # Turns 5 and 7 are the new agent's, and 6 is the user's.
    assert mock.stats()["calls"] == before | {"echo": 2, "user": before["user"] + 1}
    old, new = (it["results"][0]["transcript"] for it in (source, fork))
    assert [turn["content"] for turn in new[:6]] == [turn["content"] for turn in (*old[:5], old[4])]
    assert [turn["index"] for turn in new if turn["latency_ms"] is not None] == [5, 6, 7]
    assert (fork["run"]["source_run_id"], fork["run"]["fork"]["turn"]) == (run_id, 5)


def test_drafts_are_written_to_a_new_file_that_a_suite_loads(sparring, tmp_path):
    agent = {"model": "openai/agent", "tools": [{"name": "refund", "description": "Pays back."}]}
    suite = sparring.suite(agent=agent, cases=[one_liner("hello", "Hello")])
    (tmp_path / "drafts.yaml").write_text("mine")
    done = sparring("generate", suite, "--count", "1", "--model", "openai/judge")
    assert "Tools that no case covers: refund" in done.out
    assert (tmp_path / "drafts.yaml").read_text() == "mine"
    (draft,) = json.loads(sparring("validate", "drafts-2.yaml", "--json").out)["cases"]
    assert (draft["status"], draft["tags"]) == ("draft", ["model-written"])
    assert draft["metadata"] == {"written_by": "openai/judge"}
