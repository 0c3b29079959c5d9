import asyncio
import subprocess
import sys
from pathlib import Path

import pytest

from sparring_runtime.text import pack
from tests.simulator.play import play
from tests.user_code.runners import runner  # noqa: F401

pytestmark = pytest.mark.usefixtures("runner")

HI = {"initial_message": "Hi"}


@pytest.fixture
def agent(tmp_path):
    def write(source):
        (tmp_path / "agent.py").write_text(f"import asyncio, sys, threading\n{source}")
        return {"python": f"{tmp_path}/agent.py:f"}

    return write


@pytest.mark.parametrize(
    "source",
    [
        "def f(m): return m[-1]['content'] + '!'",
        "async def f(m): return m[-1]['content'] + '!'",
        "def f(m): return asyncio.sleep(0, m[-1]['content'] + '!')",
        "def f(m): return {'role': 'assistant', 'content': m.pop()['content'] + '!'}",
        "def f(m): return [{'role': 'assistant', 'content': m[-1]['content'] + '!'}]",
        "def f(m): return {'messages': [*m, {'role': 'assistant', 'content': m[-1]['content'] + '!'}]}",
    ],
)
async def test_a_function_answers_with_text_or_messages(agent, source):
    odd = pack("\x00\ud83d\ufdd0")
    assert (await play(agent(source), {"scripted_messages": ["a", odd]})).said == ["a", "a!", odd, odd + "!"]


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("def f(m): raise KeyError('id')", "the agent raised KeyError: 'id' (agent.py:2)"),
        ("def f(m): sys.exit(1)", "the agent raised SystemExit: 1 (agent.py:2)"),
        ("async def f(m): sys.exit(1)", "the agent raised SystemExit: 1 (agent.py:2)"),
        ("async def f(m): raise TimeoutError", "the agent raised TimeoutError (agent.py:2)"),
        ("async def f(m): raise asyncio.CancelledError", "the agent raised CancelledError (agent.py:2)"),
        ("def f(m): pass", "the agent returned NoneType; return a string or messages"),
        ("def f(m): return {1}", "the agent returned something that is not text or messages: set"),
    ],
)
async def test_whatever_goes_wrong_in_the_function_is_the_agents_error(agent, source, message):
    failure = (await play(agent(source), HI)).failure
    assert (failure.stage, failure.message) == ("agent", message)


async def test_as_many_sync_calls_run_at_once_as_there_are_conversations(agent):
    meeting = agent("everyone = threading.Barrier(50)\ndef f(m):\n everyone.wait(30)\n return 'met'")
    logs = await asyncio.gather(*(play(meeting, HI) for _ in range(50)))
    assert {log.said[-1] for log in logs} == {"met"}


@pytest.mark.parametrize("kind", ["def", "async def"])
def test_a_function_that_blocks_for_ever_times_out_and_lets_the_process_exit(agent, kind):
    hanging = agent(f"{kind} f(m): threading.Event().wait()")
    script = (
        "import asyncio; from tests.simulator.play import play;"
        f"print(asyncio.run(play({hanging}, {HI}, timeout_per_test_case_ms=50)).failure.stage)"
    )
    output = subprocess.check_output(
        [sys.executable, "-c", script], cwd=Path(__file__).parents[2], timeout=100
    )
    assert output == b"timeout\n"


async def test_a_server_never_loads_the_file(agent, tmp_path):
    log = await play(agent(f"open({str(tmp_path / 'ran')!r}, 'w')"), HI, local=False)
    assert log.failure.is_setup
    assert not (tmp_path / "ran").exists()
