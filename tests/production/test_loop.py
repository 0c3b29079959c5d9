"""The commands of docs/guides/production.md, as a user types them."""

import shutil
import subprocess
from pathlib import Path

import yaml

from tests.support.command_line import SPARRING

EXAMPLE = Path(__file__).parents[2] / "examples" / "production"


def test_a_bad_chat_becomes_a_short_case_that_passes_once_the_agent_is_mended(sparring, tmp_path):
    shutil.copytree(EXAMPLE, tmp_path, dirs_exist_ok=True)
    sparring("push", "suite.yaml")
    sparring("production", "monitor", "helpdesk", "--never-say", "guarantee", "--sample", "0")
    with (tmp_path / "chat.txt").open() as typed:
        command = [SPARRING, "chat", "helpdesk", "--user", "ann-77"]
        replies = subprocess.check_output(command, stdin=typed, env=sparring.environment, text=True)
    assert replies.splitlines()[-1] == "I guarantee a full refund."

    (judged,) = sparring("production", "judge", "--agent", "helpdesk", "--json", code=1).json
    assert (judged["status"], judged["source"], judged["turn_count"]) == ("failed", "chat", 12)

    (cause,) = sparring("production", "explain", "helpdesk", "--json").json["causes"]
    assert (cause["failed_count"], cause["examples"][0]["turn"]) == (1, 11)
    assert f"sparring production show {judged['id']}" in sparring("production", "explain", "helpdesk").out
    showing = sparring("production", "list", "--agent", "helpdesk", "--cause", cause["id"], "--json").json
    assert [it["id"] for it in showing] == [judged["id"]]

    sparring("production", "draft", judged["id"], "cases/refund.yaml", "--name", "refund")
    draft = (tmp_path / "cases/refund.yaml").read_text()
    assert [it for it in ("Ann", "mail.example", "900123", "48291377") if it in draft] == []
    failed = sparring("run", "suite.yaml", "--status", "draft", code=1)

    sparring("shrink", failed.run_id, "--case", "refund", "--out", "cases/shrunk.yaml", "--budget", "16")
    (shrunk,) = yaml.safe_load((tmp_path / "cases/shrunk.yaml").read_text())
    assert shrunk["scripted_messages"] == ["It arrived broken.", "Can I have my money back?"]

    agent = tmp_path / "agent.py"
    agent.write_text(agent.read_text().replace("I guarantee a full refund.", "I have asked for a refund."))
    results = sparring("run", "suite.yaml", "--json").json["results"]
    assert [(it["case"], it["status"]) for it in results] == [
        ("greeting", "passed"),
        ("refund (shrunk)", "passed"),
    ]
