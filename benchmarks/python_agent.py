"""A Python agent in its child process against an endpoint: `python -m benchmarks.python_agent`.

All answer at once, so only Sparring's own cost is measured. It exits with 1 if a Python agent in its child
has under two thirds of the endpoint's throughput, or if a process is left behind.
"""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import psutil

_CONVERSATIONS, _RUNS, _GOAL = 2000, 3, 2 / 3
_SUITE = """\
agent: {agent}
concurrency: 50
cases: [{{name: Greets, scripted_messages: [Hi, Hi, Hi], checks: [{{type: contains, value: Reply}}]}}]
"""
_AGENTS = """\
def function(messages):
    return "Reply"

async def coroutine(messages):
    return "Reply"

class Class:
    def __call__(self, messages):
        return "Reply"
"""


def main() -> None:
    mock = Path(__file__).parents[1] / "tests/support/mock_model.py"
    with (
        tempfile.TemporaryDirectory() as name,
        subprocess.Popen([sys.executable, mock], stdout=subprocess.PIPE, text=True) as server,
    ):
        try:
            assert server.stdout
            is_met = _compare(Path(name).resolve(), server.stdout.readline().strip())
        finally:
            server.kill()
    sys.exit(not is_met)


def _compare(folder: Path, url: str) -> bool:
    ways = {"endpoint": f"{{endpoint: '{url}/agent/respond'}}"}
    ways |= {it.lower(): f"{{python: 'agent.py:{it}'}}" for it in ("function", "coroutine", "Class")}
    (folder / "agent.py").write_text(_AGENTS)
    for way, agent in ways.items():
        (folder / f"{way}.yaml").write_text(_SUITE.format(agent=agent))
    _run(folder, "function", 1)  # Makes the home.
    # In turns, so that a change of load falls on all.
    rounds = [{way: _run(folder, way, _CONVERSATIONS) for way in ways} for _ in range(_RUNS)]
    seconds = {way: statistics.median(it[way] for it in rounds) for way in ways}
    for way, took in seconds.items():
        share = seconds["endpoint"] / took
        print(f"{way:<10} {_CONVERSATIONS / took:5.0f} conversations/s, {share:.2f} of the endpoint's")
    print(f"{(left := _processes_in(folder))} processes left behind")
    return not left and seconds["endpoint"] / max(seconds.values()) >= _GOAL


def _run(folder: Path, way: str, conversations: int) -> float:
    command = [sys.executable, "-m", "sparring", "run", f"{way}.yaml", f"--repetitions={conversations}"]
    environment = os.environ | {"SPARRING_HOME": str(folder / "home"), "SPARRING_SERVER": ""}
    began = time.perf_counter()
    subprocess.run(command, cwd=folder, env=environment, check=True, capture_output=True)
    return time.perf_counter() - began


def _processes_in(folder: Path) -> int:
    """The child and the home's servers all work there."""
    count = 0
    for process in psutil.process_iter():
        with suppress(psutil.Error):
            count += Path(process.cwd()).is_relative_to(folder)
    return count


if __name__ == "__main__":
    main()
