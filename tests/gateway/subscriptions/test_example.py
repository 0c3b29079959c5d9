"""The examples follow a real run, on the embedded bus."""

import asyncio
import json
import os
import shutil
import subprocess
import sys
from collections import Counter
from pathlib import Path

from tests.gateway.subscriptions.scene import Scene, refusal
from tests.support.command_line import wait_until
from tests.support.hosted import hosted, new_caller
from tests.support.suites import MODELS, one_liner

ROOT = Path(__file__).parents[3]
EXAMPLES = ROOT / "examples" / "subscriber"
NODE = shutil.which("node", path=f"{ROOT}/.venv/tools/nodejs.conda/bin{os.pathsep}{os.environ['PATH']}")


def printed_by(program, access, count):
    """Its distinct lines, since a repeated event is the same line."""
    printed = access.with_suffix(".out")

    def lines():
        assert example.poll() is None, "the example ended"
        found = {it for it in printed.read_text().split("\n")[:-1] if " - " not in it}
        return found if len(found) >= count else None

    with printed.open("w") as out, subprocess.Popen([*program, access], stdout=out) as example:
        try:
            return wait_until(lines, 60)
        finally:
            example.kill()


async def test_the_faststream_and_javascript_examples_each_get_a_runs_events(sparring, shared_home, tmp_path):
    assert (EXAMPLES / "node_modules").is_dir(), f"run `npm ci` in {EXAMPLES}, as `make test` does"
    suite = sparring.suite(agent=MODELS["agent"], cases=[one_liner("greeting", "Hello")])
    ran = sparring("run", suite, "--json", "-")
    run_id, reply = ran.run_id, ran.json["results"][0]["transcript"][1]["content"]
    for name in ("python", "javascript"):
        created = sparring("subscription", "create", name, "--run", run_id, "--from-beginning")
        assert json.loads(created.out)["subject"] == f"sparring.v1.default.run.{run_id}.*"
        (tmp_path / name).write_text(created.out)

    async with hosted(shared_home, ["gateway", "orchestrator"]) as host:
        stranger = Scene(host, None).create(new_caller(), run_id=run_id)
        assert (await refusal(stranger))[0] == "NOT_FOUND"
        python, javascript = await asyncio.gather(
            asyncio.to_thread(
                printed_by, [sys.executable, EXAMPLES / "subscriber.py"], tmp_path / "python", 5
            ),
            asyncio.to_thread(printed_by, [NODE, EXAMPLES / "subscriber.mjs"], tmp_path / "javascript", 6),
        )

    assert python == {
        f"run {run_id} has 1 conversation(s)",
        "'greeting', user: 'Hello'",
        f"'greeting', assistant: {reply!r}",
        "'greeting' passed",
        f"run {run_id} completed: 1 passed",
    }
    assert Counter(line.split()[0].removeprefix("sparring.v1.") for line in javascript) == {
        "RunRequested": 1,
        "TurnProduced": 2,
        "ConversationEnded": 1,
        "VerdictReady": 1,
        "RunCompleted": 1,
    }


def test_a_one_case_run_imports_no_faststream(sparring):
    suite = sparring.suite(agent=MODELS["agent"], cases=[one_liner("greeting", "Hello")])
    imported = sparring.fresh.using(PYTHONPROFILEIMPORTTIME=1)("run", suite).err

    assert "nats.aio.client" in imported
    assert [it for it in ("faststream", "standardwebhooks", "webhook_service") if it in imported] == []
