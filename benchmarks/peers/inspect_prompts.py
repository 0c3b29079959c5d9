"""One-prompt tests as an Inspect AI task, scored by its own `pattern` scorer."""

import json
import sys
from pathlib import Path

import inspect_ai
from inspect_ai.dataset import Sample
from inspect_ai.model import GenerateConfig, get_model
from inspect_ai.scorer import pattern
from inspect_ai.solver import generate, system_message

WORK = json.loads(Path(sys.argv[1]).read_text())
CASES = WORK["cases"]

task = inspect_ai.Task(
    dataset=[Sample(case["prompt"], id=case["name"], target=case["expected"]) for case in CASES],
    solver=[system_message(CASES[0]["system_prompt"]), generate()],
    scorer=pattern(CASES[0]["pattern"]),
)
config = GenerateConfig(max_connections=WORK["concurrency"])
model = get_model("openai/agent", config=config, responses_api=False)
[log] = inspect_ai.eval(task, model=model, max_samples=WORK["concurrency"], display="none")
if log.status != "success" or not log.results or log.results.scores[0].metrics["accuracy"].value != 1:
    sys.exit(f"Not every sample passed: {log.error or log.results}")
