"""Rulings, pairings and figures, with no server."""

import io
from itertools import product

import pytest

from sparring.cli.current_turn import TurnCounter
from sparring.v1.battle_pb2 import Ruling
from sparring.v1.events_pb2 import ResultRecorded, RunPlanned, RunRequested, TurnProduced
from sparring.v1.run_pb2 import Aggregate, Progress
from sparring_domain.judging.errors import Unreadable
from sparring_kinds.battle.figures import Figures
from sparring_kinds.battle.judge import pairing_of, read_ruling
from sparring_kinds.battle.spec import distinct
from sparring_report.progress import ProgressDisplay

CHOICES = {"a": ("first", "second"), "b": ("second", "first"), "=": ("tie", "tie"), "1": ("first", "first")}


def pairing(forward, backward):
    return pairing_of(Ruling(shown_first="a", choice=forward), Ruling(shown_first="b", choice=backward))


def summary_of(*cases):
    """A letter for each repetition: the winner, = for a tie, 1 for the first seat twice, ! for an error."""
    letters = [(index, it) for index, case in enumerate(cases) for it in case]
    config = {"battle": {"contenders": [{"name": "a"}, {"name": "b"}]}}
    figures = Figures(RunRequested(config=config, conversation_count=len(letters)), RunPlanned())
    for slot, (index, letter) in enumerate(letters):
        result = ResultRecorded(conversation={"slot": slot, "case_index": index}, status="error")
        if letter != "!":
            result.status = "passed"
            result.verdict.battle.pairings.append(pairing(*CHOICES[letter]))
        figures.add_result(result)
    aggregate = Aggregate(passed_count=sum(it != "!" for _, it in letters))
    figures.fill(aggregate)
    return aggregate.battle


@pytest.mark.parametrize(
    ("reply", "choice"),
    [
        ('{"justification": "B is rude", "winner": "A"}', "first"),
        ('Sure!\n```json\n{"winner": " agent b", "justification": "one\ntwo",}\n```', "second"),
        ('<think>{"winner": "A"}</think>{"ruling": {"winner": "Tie"}}', "tie"),
    ],
)
def test_a_ruling_is_read_however_it_is_wrapped(reply, choice):
    assert read_ruling(reply).choice == choice


@pytest.mark.parametrize(
    "reply",
    [
        *(None, "A", '{"winner": null}', '{"winner": 1}', '{"winner": "A or B"}', '{"justification": "A"}'),
        *('{"winner": "A"} {"winner": "B"}', '{"winner": "A"} No: {"winner": "B'),
    ],
)
def test_a_ruling_is_never_guessed(reply):
    with pytest.raises(Unreadable):
        read_ruling(reply)


def test_only_the_same_agent_chosen_in_both_orders_wins():
    winners = {both: pairing(*both).winner for both in product(("first", "second", "tie"), repeat=2)}
    assert {both: it for both, it in winners.items() if it} == {CHOICES["a"]: "a", CHOICES["b"]: "b"}


def test_the_sign_test_is_exact_and_leaves_out_ties_and_errors():
    summary = summary_of(*"aaaaaaaaab==1!")
    [pair] = summary.pairs
    assert (pair.agent_a_wins, pair.agent_b_wins, pair.ties) == (9, 1, 3)
    assert pair.p_value == 2 * (1 + 10) / 1024
    assert summary.conclusion == (
        "a is better than b: it won 9 and lost 1 of 13 cases (p = 0.021); "
        "1 contest with no verdict may change this."
    )
    bias = summary.position_bias
    assert (bias.chose_first, bias.chose_second, bias.chose_tie, bias.disagreements) == (12, 10, 4, 1)


def test_repeating_a_case_does_not_make_its_winner_surer():
    summary = summary_of("b" * 20, "bba", "ab")
    [pair] = summary.pairs
    assert (pair.agent_b_wins, pair.agent_b_cases, pair.agent_a_cases, pair.p_value) == (23, 2, 0, 0.5)
    assert (summary.winner, summary.conclusion) == (
        "",
        "b won 2 and lost 0 of 3 cases, which could be chance (p = 0.5).",
    )


def test_a_battle_of_errors_has_no_p_value():
    summary = summary_of("!", "!")
    assert not summary.pairs[0].HasField("p_value") and summary.conclusion.startswith("No case was judged")


def test_contenders_never_share_a_name():
    assert distinct(["bot", "bot", "bot (2)", " "]) == ["bot", "bot (2)", "bot (2) (2)", "agent"]


def test_progress_shows_the_turn_and_tool_traffic_is_no_further_turn():
    counter, out = TurnCounter(10), io.StringIO()
    said = [("user", ""), ("assistant", "a"), ("tool", "a"), ("assistant", "a"), ("assistant", "b")]
    turns = [TurnProduced(case_name="Tabs\x1b", turn={"role": role, "contender": who}) for role, who in said]
    words = [counter.after(it) for it in turns]
    assert [it.split()[1] for it in words] == ["1", "1", "1", "1", "2"]
    with ProgressDisplay(out, clock=lambda: 0, is_battle=True) as display:
        display.update(Progress(total=3, passed=1))
        display.show_turn(words[-1])
    assert out.getvalue().splitlines()[1] == r'1 of 3 contests done: 1 judged, turn 2 of 10 in "Tabs\x1b"'
