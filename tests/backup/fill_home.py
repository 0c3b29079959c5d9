"""Run with a release's code on the path: fills SPARRING_HOME, and saves what that release says it holds.

It uses only commands and the SDK, in one process, so it works on every release and imports each only once.
"""

import json
import os
import sys
from contextlib import suppress
from pathlib import Path

import sparring
from sparring.cli.main import sparring as commands

SECRET = "a value from the past"
REPETITIONS = 4
SUITE = {
    "name": "shop",
    "agent": {"model": "openai/agent", "system_prompt": "Be helpful."},
    "user_simulator": {"model": "openai/user"},
    "judge": {"model": "openai/judge"},
    "concurrency": 1,
    "turn_limit": 2,
    "cases": [
        {
            "name": "refund",
            "initial_message": "My parcel is late, señor.",
            "persona": {"description": "A customer."},
            "max_turns": 2,
            "tags": ["money"],
            "expected_outcomes": ["The agent apologises."],
        },
        {"name": "rude", "initial_message": "Hurry up. #score=2", "max_turns": 1, "difficulty": "hard"},
        {"name": "hours", "initial_message": "Open?", "checks": [{"type": "contains", "value": "Reply"}]},
        {"name": "city", "initial_message": "Where?", "checks": [{"type": "contains", "value": "Leeds"}]},
    ],
}


class Interrupted(Exception):
    pass


def command(*arguments):
    assert not commands.main(list(arguments), standalone_mode=False)


def answer(*arguments):
    command(*arguments, "--json", "answer.json")
    return json.loads(Path("answer.json").read_text())


def interrupt(run):
    if run.progress.passed:
        raise Interrupted


def main(folder):
    # A suite's path is stored, and a dictionary's follows from the current folder.
    os.chdir("/")
    with sparring.Client() as client:
        finished = client.run(SUITE).id
        with suppress(Interrupted):
            client.run(SUITE, repetitions=REPETITIONS, on_progress=interrupt)
        interrupted = client.get("latest")
        assert interrupted.status == "running", "the run ended before it could be interrupted"

        os.chdir(folder)
        Path("shop.json").write_text(json.dumps(SUITE))
        Path("golden.json").write_text('[{"question": "Can I get a refund?", "expected_answer": "Yes."}]')
        os.environ["VALUE"] = SECRET
        command("push", "shop.json")
        command("golden", "add", "golden.json")
        command("secret", "set", "SHOP_KEY", "--host", "shop.example", "--from-env", "VALUE")
        (review,) = answer("review", "send", "--run", finished, "--case", "rude")
        command("review", "decide", review["conversation_id"], "pass", "--note", "Curt, but right.")
        questions = (
            *(f"show {finished}", "runs", "review list --status overridden"),
            *("golden list", "secret list", "trends"),
        )
        answers = {it: answer(*it.split()) for it in questions}
        command("pull", "shop", "pulled")
    pulled = Path("pulled/suite.yaml").read_text()
    said = {"finished": finished, "interrupted": interrupted.id, "answers": answers, "pulled": pulled}
    Path("said.json").write_text(json.dumps(said, indent=1) + "\n")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
