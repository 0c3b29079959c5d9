import io

from rich.console import Console

from sparring.v1.benchmark_pb2 import PlannedTest
from sparring.v1.events_pb2 import ResultRecorded, RunPlanned, RunRequested
from sparring.v1.run_pb2 import Aggregate, Run
from sparring_kinds.benchmark.figures import Figures
from sparring_kinds.benchmark.view import View


def aggregate_of(*tests):
    """Each test is a domain, a level, a weight and its scores: a number, "error", or None if not run."""
    planned = RunPlanned(repetitions=[len(it[3]) for it in tests], weights=[it[2] for it in tests])
    planned.benchmark_tests.extend(
        PlannedTest(case_index=index, domain=it[0], level=it[1]) for index, it in enumerate(tests)
    )
    figures = Figures(RunRequested(), planned)
    for slot, score in enumerate(score for it in tests for score in it[3]):
        result = ResultRecorded(conversation={"slot": slot}, status="error")
        if isinstance(score, int | float):
            result.status, result.verdict.benchmark.score = "passed" if score >= 0.7 else "failed", score
        if score is not None:
            figures.add_result(result)
    figures.fill(aggregate := Aggregate(cases_passed=True, metrics_pass_threshold=70))
    return aggregate


def shown(aggregate):
    View(Run(aggregate=aggregate)).print(Console(file=(text := io.StringIO())))
    return [" ".join(line.split()) for line in text.getvalue().splitlines()]


def test_tests_are_weighted_and_levels_and_domains_are_not():
    aggregate = aggregate_of(("a", 1, 3, [1]), ("a", 1, 1, [0, 0, 0, 1]), ("a", 2, 9, [0]), ("b", 1, 1, [1]))
    levels = [(it.average_score, it.status) for it in aggregate.benchmark.levels]
    assert levels == [(0.8125, "passed"), (0, "failed"), (1, "passed")]
    assert aggregate.benchmark.overall_score == 0.703125
    assert aggregate.metrics_passed and not aggregate.HasField("cases_passed")


def test_an_error_is_shown_as_one_is_no_zero_and_fails_the_gate():
    aggregate = aggregate_of(("a", 1, 1, [1]), ("a", 1, 1, ["error"]), ("a", 2, 1, ["error"]))
    assert [it.status for it in aggregate.benchmark.levels] == ["error", "error"]
    assert not aggregate.benchmark.levels[1].HasField("average_score")
    assert not aggregate.metrics_passed
    assert shown(aggregate)[1] == "a 1.00 (1 error) error 1.00 (2 errors)"


def test_an_unfinished_run_says_so_and_fails_the_gate():
    aggregate = aggregate_of(("a", 1, 1, [1, None]), ("a", 2, 1, [None]))
    assert shown(aggregate)[1] == "a 1.00 (so far) not run 1.00 (so far)"
    assert not aggregate.metrics_passed


def test_a_score_is_never_rounded_up_to_the_pass_mark():
    assert shown(aggregate_of(("a", 1, 1, [0.699])))[1] == "a 0.69 0.69"


def test_the_page_escapes_a_domain():
    assert "&lt;b&gt;x" in View(Run(aggregate=aggregate_of(("<b>x", 1, 1, [1])))).html()
