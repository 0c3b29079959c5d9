"""A model benchmark of one-prompt tests, from the command's start to its end."""

from benchmarks.contenders import INSPECT_AI, Contender, installed_peers
from benchmarks.contenders.inspect_ai import InspectAI
from benchmarks.contenders.sparring_prompts import SparringPrompts
from benchmarks.prompts import Prompts
from benchmarks.report import Goal, Report, ratio, trial_row
from benchmarks.trial import Trial, run_in, scratch_folder
from benchmarks.work import scaled

TESTS = 2000
CONCURRENCY = 50
TIMES_AS_FAST = 3


def race(scale: float) -> Report:
    peers, notes = installed_peers([INSPECT_AI])
    work = Prompts(scaled(TESTS, scale), CONCURRENCY)
    ours = _trial(SparringPrompts(), work)
    theirs = _trial(InspectAI("inspect_prompts.py"), work) if peers else None
    times = ratio(theirs.usage.wall_s if theirs else None, ours.usage.wall_s)
    return Report(
        f"Tests of one prompt, scored by a pattern, with no model latency and concurrency {CONCURRENCY}. "
        "Start-up, reading the tests and writing the results all count.",
        [trial_row(it) for it in (ours, theirs) if it],
        [Goal(f"Speed against {INSPECT_AI.name}", times, "at least", TIMES_AS_FAST)],
        notes,
    )


def _trial(tool: Contender, work: Prompts) -> Trial:
    with scratch_folder() as folder:
        # So that first-time set-up is not measured.
        run_in(folder, tool, Prompts(1))
        return Trial(tool.name, work, run_in(folder, tool, work))
