"""Sparring on a benchmark's folder, with a file for each test."""

import json
import shutil
from pathlib import Path

from benchmarks.contenders.sparring import Sparring
from benchmarks.meter import Command
from benchmarks.mock import Mock
from benchmarks.prompts import PATTERN, SYSTEM_PROMPT
from benchmarks.work import Work

_DOMAINS = 4
_LEVELS = 5


class SparringPrompts(Sparring):
    def prepare(self, work: Work, folder: Path, mock: Mock) -> Command:
        files: dict[str, object] = {"evaluators/order.json": {"extraction_regex": PATTERN}}
        for number, case in enumerate(work.cases()):
            domain, level = f"domain_{number % _DOMAINS}", number // _DOMAINS % _LEVELS + 1
            files[f"{domain}/domain.json"] = {"evaluator_id": "order", "system_prompt": SYSTEM_PROMPT}
            test = {"id": case["name"], "prompt": case["prompt"], "expected": case["expected"]}
            files[f"{domain}/level_{level}/{case['name']}.json"] = test
        shutil.rmtree(definitions := folder / "test_definitions", ignore_errors=True)
        for name, content in files.items():
            (definitions / name).parent.mkdir(parents=True, exist_ok=True)
            (definitions / name).write_text(json.dumps(content))
        options = ["--model", "openai/agent", "--min-score", "1", "--concurrency", str(work.concurrency)]
        return self.command(folder, mock, definitions.name, *options)
