"""What the child process of a Python agent costs: `python -m benchmarks.python_agent`."""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

_SUITE = """\
agent: {python: agent.py:respond}
concurrency: 50
cases: [{name: Greets, initial_message: Hi, checks: [{type: contains, value: Hello}]}]
"""
_WAYS = {"in a child process": [], "in process": ["--in-process"]}
# How many conversations, and how many runs of them.
_SIZES = {1: 7, 2000: 3}


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "agent.py").write_text("def respond(messages):\n    return 'Hello'\n")
        (folder / "suite.yaml").write_text(_SUITE)
        _run(folder, 1, [])  # Makes the home.
        for conversations, runs in _SIZES.items():
            # In turns, so that a change of load falls on both.
            rounds = [[_run(folder, conversations, flags) for flags in _WAYS.values()] for _ in range(runs)]
            for way, timings in zip(_WAYS, zip(*rounds, strict=True), strict=True):
                wall, cpu = map(statistics.median, zip(*timings, strict=True))
                print(f"{conversations:>5} {way:<19} {wall:.2f} s, {cpu:.2f} s of CPU")


def _run(folder: Path, conversations: int, flags: list[str]) -> tuple[float, float]:
    command = [
        sys.executable,
        "-m",
        "sparring",
        "run",
        "suite.yaml",
        f"--repetitions={conversations}",
        *flags,
    ]
    environment = os.environ | {"SPARRING_HOME": str(folder / "home"), "SPARRING_SERVER": ""}
    began, before = time.perf_counter(), os.times()
    subprocess.run(command, cwd=folder, env=environment, check=True, capture_output=True)
    after = os.times()
    cpu = after.children_user + after.children_system - before.children_user - before.children_system
    return time.perf_counter() - began, cpu


if __name__ == "__main__":
    main()
