"""Sparring, through its command line, with its default servers and durability."""

import json
import os
import sys
from pathlib import Path

from benchmarks.meter import Command
from benchmarks.mock import Mock
from benchmarks.work import AGENT_PROMPT, Work


class Sparring:
    name = "Sparring"

    def home(self, folder: Path) -> Path:
        return folder / "home"

    def prepare(self, work: Work, folder: Path, mock: Mock) -> Command:
        cases = (
            {
                "name": case["name"],
                "persona": {"description": case["persona"]},
                "initial_message": case["opening"],
                "max_turns": work.turns,
            }
            for case in work.cases()
        )
        suite = {
            "name": "benchmark",
            "agent": {"model": "openai/agent", "system_prompt": AGENT_PROMPT},
            "user_simulator": {"model": "openai/user"},
            "judge": {"model": "openai/judge"},
            "concurrency": work.concurrency,
            "turn_limit": work.turns + 1,
            "timeout_per_test_case_ms": 600_000,
            "cases": "cases.jsonl",
        }
        (folder / "cases.jsonl").write_text("".join(f"{json.dumps(case)}\n" for case in cases))
        (folder / "suite.yaml").write_text(json.dumps(suite, indent=2))
        return self.command(folder, mock, "suite.yaml")

    def command(self, folder: Path, mock: Mock, *arguments: str) -> Command:
        (folder / "out.json").unlink(missing_ok=True)
        # The user's own settings could send the run to a server, or to their real data.
        inherited = {name: value for name, value in os.environ.items() if not name.startswith("SPARRING_")}
        return Command(
            [Path(sys.executable).with_name("sparring"), "run", *arguments, "--json", "out.json"],
            {**inherited, **mock.environment, "SPARRING_HOME": str(self.home(folder))},
        )
