"""Runs the `sparring` command, and counts which part of it has the CPU at each tick of the kernel's timer."""

import json
import signal
from collections import Counter
from pathlib import Path
from types import FrameType

SAMPLES_FILE = "samples.json"
REST = "The event loop, gRPC and the rest"
# By part, pieces of its files' paths. The innermost frame that has one decides.
PARTS = {
    "HTTP calls, in aiohttp": ("/aiohttp/",),
    "Requests, time limits and reading replies": ("/sparring_providers/",),
    "Turn-taking and the simulated user": ("/simulation/", "/agents/", "/users/", "/sparring_simulator/"),
    "Judging": ("/judging/", "/checks/", "/sparring_judge/"),
    "Noting calls for reuse": ("/reuse/",),
    "Committing to the log": ("/asyncpg/", "/events/writer.py", "/events/log.py", "/events/recent.py"),
    "Sending jobs and public events": ("/nats/", "/events/bus.py", "/events/relay.py", "_outlet.py"),
    "Taking jobs": ("/events/consumer.py", "/events/puller.py", "/jobs/"),
    "The orchestrator": ("/sparring_orchestrator/",),
    "Reading the suite and writing the result file": ("/suite/", "/sparring_report/"),
}
IMPORTS = "Imports"


def part_of(frame: FrameType | None) -> str:
    files = []
    while frame:
        files.append(frame.f_code.co_filename)
        frame = frame.f_back
    if "<frozen importlib._bootstrap>" in files:
        return IMPORTS
    found = (part for file in files for part, pieces in PARTS.items() if any(it in file for it in pieces))
    return next(found, REST)


def main() -> None:
    samples: Counter[str] = Counter()
    signal.signal(signal.SIGPROF, lambda _, frame: samples.update([part_of(frame)]))
    signal.setitimer(signal.ITIMER_PROF, 0.004, 0.004)
    try:
        from sparring.cli.main import main as sparring

        sparring()
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)
        Path(SAMPLES_FILE).write_text(json.dumps(samples))


if __name__ == "__main__":
    main()
