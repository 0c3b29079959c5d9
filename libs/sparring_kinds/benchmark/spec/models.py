"""What makes a suite of a benchmark's folder, which names no model."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from sparring.v1.suite_pb2 import Case
from sparring_domain.suite.bad_input import BadInput
from sparring_runtime.text import pack

# A benchmark is there to rank models, and none passes every test. So the overall score is its gate.
GATES = {"metrics_pass_threshold": 70, "cases_pass_threshold": 0}
_AT_URL = re.compile("@(?=https?://)", re.IGNORECASE)


@dataclass(frozen=True)
class Models:
    """The command line's options, as typed. A model is `NAME`, or `NAME@URL` for a server of its own."""

    model: str | None = None
    judge_model: str | None = None
    temperature: float | None = None
    max_tokens: int | None = None
    min_score: float | None = None

    def refuse_for_a_suite(self, file: str) -> None:
        if given := [name for name, value in vars(self).items() if value is not None]:
            option = given[0].replace("_", "-")
            raise BadInput(f"{file}: --{option} is for a benchmark's folder, and this is not one")

    def suite_keys(self, folder: str, tests: Iterable[Case], *, for_judging: bool) -> dict[str, Any]:
        """There is a judge only if some test asks one. By default it is the model itself."""
        from sparring_kinds.benchmark.evaluators import asks_judge

        if self.model is None and not for_judging:
            raise BadInput(f"{folder}: this is a benchmark; name the model to test, with --model")
        if self.min_score is not None and not (
            type(self.min_score) in (int, float) and 0 <= self.min_score <= 1
        ):
            raise BadInput(f"--min-score is {self.min_score}; use a score from 0 to 1")
        keys: dict[str, Any] = {}
        if self.min_score is not None:
            keys["metrics_pass_threshold"] = round(self.min_score * 100, 9)
        if self.model is not None:
            sampling = {"temperature": self.temperature, "max_tokens": self.max_tokens}
            keys["agent"] = _settings("--model", self.model) | sampling
        judge = self.model if self.judge_model is None else self.judge_model
        if judge is not None and any(asks_judge(case.benchmark.evaluator) for case in tests):
            keys["judge"] = _settings("--judge-model", judge) | {"temperature": 0}
        return keys


def name_of(model: str) -> str:
    """Without its URL, which may hold a key."""
    return _AT_URL.split(model, maxsplit=1)[0]


def _settings(option: str, model: str) -> dict[str, Any]:
    if not isinstance(model, str) or not name_of(model).strip():
        raise BadInput(f"{option} needs one model's name, as provider/name")
    return dict(zip(("model", "base_url"), _AT_URL.split(pack(model), maxsplit=1), strict=False))
