"""The kinds of test beside the plain conversation.

Each has a module of its name in the `kinds` package of the orchestrator, the judge and the reports, which is
imported only for a run that holds it.
"""

from sparring.v1.suite_pb2 import Case, RunConfig


def kind_of(config: RunConfig, case: Case) -> str | None:
    """One of "benchmark", "scenario", "red_team" and "battle"; None for a plain conversation."""
    return "battle" if config.HasField("battle") else case.WhichOneof("kind")
