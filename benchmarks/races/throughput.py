"""Conversations a second when the model answers at once, so that only the tool's own cost is left."""

from benchmarks.contenders import (
    BARE_LOOP,
    DEEPEVAL,
    INSPECT_AI,
    PEERS,
    PROMPTFOO,
    SPARRING,
    Contender,
    installed_peers,
)
from benchmarks.report import Goal, Report, Row, ratio, trial_row
from benchmarks.trial import Trial, startup_trial, trial
from benchmarks.work import Work, scaled

CONVERSATIONS = 2000
CONCURRENCY = 50
FEWER: dict[Contender, int] = {INSPECT_AI: 300, DEEPEVAL: 300}
GOALS: dict[Contender, float] = {INSPECT_AI: 15, PROMPTFOO: 4}
MOST_TIMES_THE_BARE_LOOP = 2.5


def net_rate(run: Trial, startup: Trial) -> float | None:
    """None when the run was too small to take longer than start-up."""
    seconds = run.usage.wall_s - startup.usage.wall_s
    return (run.work.conversations - startup.work.conversations) / seconds if seconds > 0 else None


def race(scale: float) -> Report:
    peers, notes = installed_peers(PEERS)
    tools: list[Contender] = [SPARRING, *peers, BARE_LOOP]
    rates: dict[Contender, float | None] = {}
    figures: list[Row] = []
    for tool in tools:
        startup = startup_trial(tool)
        run = trial(tool, Work(scaled(FEWER.get(tool, CONVERSATIONS), scale), CONCURRENCY))
        rates[tool] = net_rate(run, startup)
        net: Row = {"Start-up (s)": startup.usage.wall_s, "Net conversations/s": rates[tool]}
        figures.append(trial_row(run) | net | {"Sparring's ratio": ratio(rates[SPARRING], rates[tool])})
    if slow := [peer.name for peer in peers if peer in FEWER]:
        notes.append(f"To save time, {' and '.join(slow)} ran fewer conversations.")
    goals = [
        Goal(f"Net rate against {peer.name}", ratio(rates[SPARRING], rates.get(peer)), "at least", times)
        for peer, times in GOALS.items()
    ]
    slower = ratio(rates[BARE_LOOP], rates[SPARRING])
    goals.append(Goal("Net time against the bare loop", slower, "at most", MOST_TIMES_THE_BARE_LOOP))
    return Report(
        f"No model latency, concurrency {CONCURRENCY}. "
        "The net rate leaves out the tool's median time for a run of one conversation.",
        figures,
        goals,
        notes,
    )
