"""Inspect AI, which has no telemetry or update check, and caches only when asked."""

from pathlib import Path

from benchmarks.contenders.contender import peer_environment
from benchmarks.contenders.install import OPENAI_CLIENT, python_steps
from benchmarks.meter import Command
from benchmarks.mock import Mock
from benchmarks.paths import BENCH, PEER_SCRIPTS
from benchmarks.work import Work


class InspectAI:
    name = "Inspect AI"
    version = "0.3.298"
    location = BENCH / "inspect"

    def __init__(self, script: str = "inspect_task.py") -> None:
        self._script = script

    def install_steps(self) -> list[list[str]]:
        return python_steps(self.location, f"inspect-ai=={self.version}", OPENAI_CLIENT)

    def prepare(self, work: Work, folder: Path, mock: Mock) -> Command:
        return Command(
            [self.location / "bin" / "python", PEER_SCRIPTS / self._script, work.save(folder)],
            peer_environment(folder, mock),
        )
