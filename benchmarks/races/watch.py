"""From saving a file to the result under `--watch`, against a cold run of one case."""

import json
import signal
import subprocess
import time
from collections.abc import Callable
from pathlib import Path
from statistics import median

from benchmarks.contenders import SPARRING
from benchmarks.meter import measure
from benchmarks.mock import Mock, running_mock
from benchmarks.report import Goal, Report
from benchmarks.trial import scratch_folder
from benchmarks.work import BenchmarkError

CASES, SAVES, COLD_RUNS = 20, 9, 5
# A person does not save again within this time, in which the next run's process starts.
PAUSE_SECONDS = 0.5


def write_agent(folder: Path, version: int) -> None:
    (folder / "agent.py").write_text(f'def respond(messages):\n    return "Answer {version}"\n')


def write_suite(folder: Path, version: int, cases: int = CASES) -> None:
    checks = [{"type": "contains", "value": "Answer"}]
    written = [
        {"name": f"case {it}", "initial_message": f"Hi {it}, {version}", "checks": checks}
        for it in range(cases)
    ]
    (folder / "suite.yaml").write_text(
        json.dumps({"agent": {"python": "agent.py:respond"}, "cases": written})
    )


def cold_seconds(folder: Path, mock: Mock) -> float:
    """The first run makes the home."""
    write_suite(folder, 0, cases=1)
    runs = (
        measure(SPARRING.name, SPARRING.command(folder, mock, "suite.yaml"), folder)
        for _ in range(1 + COLD_RUNS)
    )
    return median([it.wall_s for it in runs][1:])


def watched_seconds(folder: Path, mock: Mock, save: Callable[[Path, int], None], mark: str) -> float:
    """Until the last line of the result. `mark` is what the result must hold of each save's version."""
    write_suite(folder, 0)
    command = SPARRING.command(folder, mock, "suite.yaml", "--watch")
    with subprocess.Popen(
        command.arguments,
        env=command.environment,
        cwd=folder,
        text=True,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
    ) as watching:

        def wait_for(words: str) -> None:
            if not any(words in line for line in watching.stdout or ()):
                raise BenchmarkError("sparring run --watch ended by itself")

        seconds = []
        try:
            for version in range(1, 1 + SAVES):
                wait_for("Watching for changes")
                time.sleep(PAUSE_SECONDS)
                started = time.perf_counter()
                save(folder, version)
                wait_for("flipped since")
                seconds.append(time.perf_counter() - started)
                results = json.loads((folder / "out.json").read_text())["results"]
                if sum(mark.format(version) in json.dumps(it["transcript"]) for it in results) != CASES:
                    raise BenchmarkError("sparring run --watch gave a result that is not of the saved file")
            wait_for("Watching for changes")
        finally:
            watching.send_signal(signal.SIGINT)
            watching.communicate()
    return median(seconds)


def race(scale: float) -> Report:
    """There are 20 cases at any scale."""
    with scratch_folder() as folder, running_mock(0) as mock:
        write_agent(folder, 0)
        cold = cold_seconds(folder, mock)
        saves = {
            "the agent's code": watched_seconds(folder, mock, write_agent, "Answer {}"),
            "the suite": watched_seconds(folder, mock, write_suite, ', {}"'),
        }
    timed = {"A cold run of one case": cold} | {f"Saving {what}": it for what, it in saves.items()}
    return Report(
        f"A Python agent that answers at once. The median of {SAVES} saves with {CASES} cases, "
        f"and of {COLD_RUNS} cold runs of one case on an existing home.",
        [{"Work": work, "Wall (ms)": round(1000 * seconds)} for work, seconds in timed.items()],
        [
            Goal(f"Saving {what}, against the cold run", it / cold, "at most", 0.25)
            for what, it in saves.items()
        ],
    )
