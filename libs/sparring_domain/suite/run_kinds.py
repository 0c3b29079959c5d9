"""What follows from a run's `kind`."""

from typing import NamedTuple


class RunKind(NamedTuple):
    title: str
    # Otherwise it has a conversation for each recording.
    calls_agent: bool
    # Otherwise it is another job's step: left out of listings, as `run_shelf` is in SQL, and has no archive.
    stands_alone: bool
    # Whether it counts in a trend that names no kind.
    is_ordinary_work: bool


RUN_KINDS = {
    "simulated": RunKind("Simulated", calls_agent=True, stands_alone=True, is_ordinary_work=True),
    "imported": RunKind("Imported recordings", calls_agent=False, stands_alone=True, is_ordinary_work=True),
    "rejudged": RunKind("Judged again", calls_agent=False, stands_alone=True, is_ordinary_work=True),
    # These two dwell on one failure, and would drag a pass rate down.
    "forked": RunKind("Forked", calls_agent=True, stands_alone=True, is_ordinary_work=False),
    "replay": RunKind("Replay", calls_agent=True, stands_alone=False, is_ordinary_work=False),
    "production": RunKind("Production", calls_agent=False, stands_alone=False, is_ordinary_work=False),
    "production_rejudged": RunKind(
        "Production, judged again", calls_agent=False, stands_alone=False, is_ordinary_work=False
    ),
}

# Trends also tell these kinds of test apart.
TREND_KINDS = (*RUN_KINDS, "benchmark", "red_team")


def kind_of_run(name: str) -> RunKind:
    """A newer server may have kinds that this client lacks."""
    return RUN_KINDS.get(name) or RunKind(name, calls_agent=False, stands_alone=True, is_ordinary_work=False)
