import asyncio
import json

import psutil
import pytest

from sparring_domain.agents.preflight import setup_problems
from sparring_domain.suite.loading import load_suite
from sparring_providers.models.secrets import Secrets
from tests.protocols.servers import talk
from tests.protocols.test_restarts import has_ended
from tests.support.command_line import wait_until


def shell(script, **more):
    return {"command": ["sh", "-c", script], **more}


def saying(line):
    return {"command": ["sh", "-c", 'while read _; do printf "%s\\n" "$0"; done', line]}


async def test_it_gets_each_message_as_one_line_of_json():
    text = 'Two\nlines, "é" \u2028 😀'
    echo = "readline.createInterface(process.stdin).on('line', (it) => console.log(JSON.stringify(it)))"

    log = await talk({"command": ["node", "-e", echo]}, text)

    assert json.loads(log.answers[0]) == {"role": "user", "content": text}


@pytest.mark.parametrize(
    ("line", "said", "shows_calls"),
    [
        ("Hello\r", "Hello", False),
        ("42", "42", False),
        ("[1] See the terms", "[1] See the terms", False),
        ('"Two\\nlines"', "Two\nlines", False),
        ('{"choices": [{"message": {"role": "assistant", "content": "Hi"}}]}', "Hi", True),
    ],
)
async def test_a_line_is_text_or_json_and_bare_text_proves_nothing_about_tools(line, said, shows_calls):
    log = await talk(saying(line), "a", "b")

    assert log.answers == [said, said]
    assert log.turns[-1].shows_tool_calls == shows_calls


@pytest.mark.parametrize(
    ("script", "cause"),
    [
        ("read _; echo Boom >&2; exit 3", "exited with code 3 before it answered. Its last output:\nBoom"),
        ("read _; kill -9 $$", "was ended by signal 9"),
        ("read _; echo Hi", "must go on reading lines"),
        ("read _; printf 'Starting\\nHi\\n'; cat", 'wrote a line too many, "Hi"'),
        ("read _; yes | tr -d '\\n'", "larger than the limit of 16 MiB"),
        ("""read _; echo '{"error": "no credit"}'""", "reported an error: no credit"),
    ],
)
async def test_a_command_that_misbehaves_gives_one_clear_error(script, cause):
    assert cause in (await talk(shell(script), "a", "b")).failure.message


async def test_logs_on_stderr_are_passed_on_and_never_block_it(capsys):
    log = await talk(shell("read _; yes noise | head -c 300000 >&2; echo Hi"), "a")

    assert log.answers == ["Hi"]
    assert "noise" in capsys.readouterr().err


async def test_an_agent_that_opens_is_sent_nothing_first():
    log = await talk(shell("echo Welcome; read _; echo Bye"), "a", case={"first_turn": "agent"})

    assert log.said == ["Welcome", "a", "Bye"]


@pytest.mark.parametrize("how", ["ends", "times out", "is cancelled"])
async def test_nothing_that_it_started_outlives_a_conversation(tmp_path, how):
    answer = "echo Hi" if how == "ends" else "wait"
    agent = shell(f"sleep 300 & echo $! > new; mv new pid; read _; {answer}", cwd=str(tmp_path))
    limit = {"timeout_per_test_case_ms": 1500} if how == "times out" else {}
    talking = asyncio.create_task(talk(agent, "a", **limit))
    await asyncio.to_thread(wait_until, (tmp_path / "pid").exists)
    if how == "is cancelled":
        talking.cancel()

    (log,) = await asyncio.gather(talking, return_exceptions=True)

    assert how != "times out" or log.failure.stage == "timeout"
    pid = int((tmp_path / "pid").read_text())
    assert wait_until(lambda: not psutil.pid_exists(pid) or has_ended(psutil.Process(pid)), 30)


async def test_a_server_runs_no_command(tmp_path):
    log = await talk(shell("touch ran", cwd=str(tmp_path)), "a", local=False)

    assert "a server does not run command agents" in log.failure.message
    assert not (tmp_path / "ran").exists()


def test_a_missing_program_is_found_before_the_run():
    suite = load_suite(
        {
            "agent": {"command": "nodee a.js"},
            "cases": [{"name": "a", "initial_message": "a", "checks": [{"type": "regex", "value": "."}]}],
        }
    )

    assert setup_problems(suite.config, Secrets({}, local=True)) == [
        'the agent\'s command cannot be started: "nodee" is not on the PATH'
    ]
