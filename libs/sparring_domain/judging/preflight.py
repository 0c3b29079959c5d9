"""What would keep a run from being judged, found before any model is called."""

from collections.abc import Iterable

from sparring.v1.suite_pb2 import Case, RunConfig
from sparring_domain.judging.checking import usable_check
from sparring_domain.judging.errors import CannotJudge
from sparring_domain.judging.metrics import choose_metrics
from sparring_domain.suite.suite_checks import written_checks


def setup_problems(config: RunConfig, cases: Iterable[Case], *, local: bool) -> list[str]:
    """Each distinct problem once, with the first case that has it."""
    problems: dict[str, str] = {}
    if config.HasField("judge"):
        try:
            choose_metrics(config.judge.metrics)
        except CannotJudge as error:
            problems[error.message] = error.message
    for place, written in written_checks(config, cases):
        try:
            usable_check(written, local=local).check_setup()
        except CannotJudge as error:
            problems.setdefault(error.message, f"{place}: {error.message}")
    return list(problems.values())
