import pytest

from benchmarks.bisect_search import WORLDS, World, simulate
from sparring_orchestrator.replays.bisect.evidence import Tally, gain_interval, p_value_of_gain
from sparring_orchestrator.replays.bisect.finding import finding_of
from sparring_orchestrator.replays.bisect.planning import sample_of
from sparring_orchestrator.replays.bisect.search import Search

PASS, FAIL, ERROR = Tally(passes=1), Tally(failures=1), Tally(errors=1)


def concluded(outcome_of, edits=20, cases=1, budget=300, is_drop_significant=False):
    search = Search(edits, cases, budget)
    while step := search.next_step():
        outcome = outcome_of(step.mixture)
        seen = {case: Tally(*(it * count for it in outcome)) for case, count in step.replays.items()}
        search.observe(step.mixture, seen)
    assert search.spent <= budget
    return finding_of(search, is_drop_significant=is_drop_significant)


def blamed(finding):
    return [list(group.edits) for group in finding.groups]


@pytest.mark.parametrize("cases", [1, 3, 40])
def test_one_sure_edit_among_twenty_takes_at_most_sixty_replays(cases):
    for seed in range(12):
        guilty, found, replays = simulate(World([1], harmed_cases=cases), seed)
        assert (found, replays <= 60) == (guilty, True)


@pytest.mark.parametrize(
    "name", ["1 edit, 70%, 1 case", "2 together, 70%, 1 case", "2 each alone, 70%, a case each"]
)
def test_edits_whose_harm_shows_seven_times_in_ten_are_found(name):
    outcomes = [simulate(WORLDS[name], seed) for seed in range(20)]
    assert sum(guilty == found for guilty, found, _ in outcomes) >= 19


def test_with_no_real_drop_at_most_one_search_in_twenty_blames_an_edit():
    assert sum(bool(simulate(WORLDS["No drop, 1 case that fails 50%"], it)[1]) for it in range(40)) <= 2


def test_edits_that_harm_only_together_are_one_group_and_those_that_harm_alone_are_two():
    assert blamed(concluded(lambda it: FAIL if {3, 11} <= it else PASS)) == [[3, 11]]
    assert blamed(concluded(lambda it: FAIL if {3, 11} & it else PASS)) == [[3], [11]]


@pytest.mark.parametrize("edits", [0, 5])
def test_a_failure_that_is_gone_was_noise_and_one_that_the_baseline_shows_too_lies_elsewhere(edits):
    assert concluded(lambda _: PASS, edits).conclusion == "noise"
    assert concluded(lambda _: FAIL, edits).conclusion == "elsewhere"
    assert "did not come back" in concluded(lambda _: PASS, edits, is_drop_significant=True).summary
    assert concluded(lambda _: FAIL, edits, cases=0).conclusion == "no_drop"


def test_errors_blame_no_edit_and_clear_none():
    for outcome_of in (
        lambda _: ERROR,
        lambda it: ERROR if 7 in it else PASS,
        lambda it: FAIL if it else ERROR,
    ):
        finding = concluded(outcome_of, cases=3)
        assert (finding.conclusion, blamed(finding)) == ("undecided", [])


def test_mixtures_that_only_err_are_searched_around():
    def outcome_of(mixture):
        return ERROR if 2 in mixture and 15 not in mixture else FAIL if 8 in mixture else PASS

    assert blamed(concluded(outcome_of)) == [[8]]


@pytest.mark.parametrize("budget", range(1, 40, 3))
def test_a_small_budget_gives_the_right_edit_or_says_that_it_is_undecided(budget):
    finding = concluded(lambda it: FAIL if 13 in it else PASS, budget=budget)
    assert (finding.conclusion, blamed(finding)) in (("undecided", []), ("found", [[13]]))
    assert finding.conclusion == "found" or budget < 34


def test_the_statistics_agree_with_published_examples():
    # Fisher's tea tasting: all eight cups right has a chance of 1 in 70.
    assert p_value_of_gain([(Tally(failures=4), Tally(passes=4))]) == pytest.approx(1 / 70)
    assert p_value_of_gain([(FAIL, PASS)] * 3) == pytest.approx(1 / 8)
    # Newcombe 1998, method 10: 56/70 against 48/80.
    assert gain_interval(Tally(48, 32), Tally(56, 14)) == pytest.approx((0.2, 0.0524, 0.3339), abs=1e-4)


def test_the_sample_takes_the_largest_drops_from_all_over_the_suite():
    sample = sample_of([0, 0.5, *[-0.5] * 64, -1])
    assert (sample[0], len(sample), {0, 1} & set(sample)) == (66, 24, set())
    assert {it % 4 for it in sample[1:9]} == {(it - 2) // 16 for it in sample[1:9]} == {0, 1, 2, 3}
