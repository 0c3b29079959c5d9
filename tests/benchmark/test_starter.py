"""The starter's answers, worked out again by code."""

import json
from collections import Counter
from functools import cache
from itertools import count, permutations, product
from math import comb
from pathlib import Path

import pytest

from sparring_domain.suite import Models, load_suite
from sparring_kinds.benchmark.evaluators import build_evaluator
from sparring_kinds.benchmark.scoring import Attempt
from sparring_kinds.benchmark.spec.layout import starter_folder

NAMES = ["Ada", "Ben", "Cleo", "Dev", "Eli", "Fay", "Gus", "Hana"]
FILES = {
    it["id"]: it for it in map(json.loads, map(Path.read_text, Path(starter_folder()).glob("*/*/*/*.json")))
}


@pytest.fixture(scope="module")
def starter():
    return load_suite("starter", models=Models("any"))


def only(answers):
    [answer] = set(answers)
    return answer


def at(place, rule, people):
    """Who has that place in the orders that meet the rule."""
    return only(NAMES[it.index(place)] for it in permutations(range(1, people + 1)) if rule(*it))


def after(times, step, state):
    for _ in range(times):
        state = step(state)
    return state


@cache
def paths(x, y):
    return (
        0 if min(x, y) < 0 or (x, y) in ((3, 3), (5, 6)) else (x + y == 0) + paths(x - 1, y) + paths(x, y - 1)
    )


def key_holder():
    holder = "Ada"
    for pair in ("Ada Cleo", "Ben Dev", "Cleo Ben", "Ada Dev", "Ben Ada"):
        holder = only(set(pair.split()) - {holder}) if holder in pair else holder
    return holder


def fish_keepers():
    for houses, (cat, dog, fish, bird) in product(permutations(range(1, 5)), repeat=2):
        ada, ben, cleo, dev = houses
        if dog == ada + 1 != ben and ben in (1, 4) and cleo == bird and cat == 2 and dev < cleo and ada != 1:
            yield NAMES[houses.index(fish)]


def honest_beside_dev():
    for a, b, c, d in product((False, True), repeat=4):
        if (a, b, c, d) == (not b and not c, a + b + c + d == 2, c == d, not a and b):
            yield from (name for name, is_honest in zip(NAMES, (a, b, c), strict=False) if is_honest)


def talks(a, b, c, d, e, f, g):
    return abs(a - d) == 3 and abs(b - f) == 4 and b < c < g - 1 and abs(e - a) == 1 and d > f and g != 7


def shuffle(row):
    row = [row[6], *row[3::-1], *row[4:6]]
    row[2], row[5] = row[5], row[2]
    return row


def answers():
    lamps = after(200, lambda on: [on[it] ^ on[it - 1] for it in range(5)], [1, 1, 0, 0, 0])
    assert sum(lamps) == 4
    arithmetic = {
        "add": 8 + 6,
        "subtract": 17 - 9,
        "multiply": 7 * 6,
        "percent": 260 * 15 / 100,
        "pens": 12 * 4 - 9,
        "precedence": 18 + 6 * 7 - 20 / 4,
        "discounts": 240 * 0.75 * 1.1,
        "pumps": 1 / (1 / 12 + 1 / 6 - 1 / 8),
        "round_trip": 60 / (30 / 10 + 30 / 30),
        "multiples": sum(bool(n % 7) and not (n % 3 and n % 5) for n in range(1, 501)),
        "remainders": next(n for n in count(1) if (n % 7, n % 9, n % 11) == (3, 4, 5)),
        "divisors": sum(n for n in range(1, 1261) if not 1260 % n),
        "power": 7**2023 % 1003,
        "digit_sum": comb(27, 4) - 5 * comb(17, 4) + 10 * comb(7, 4),
        "paths": paths(8, 8),
    }
    logic = {
        "ages": at(2, lambda a, b, c, d: d < c < a < b, 4),
        "turns": ["north", "east", "south", "west"][(1 + 1 - 1 + 2) % 4],
        "days_on": ["Friday", "Saturday", "Sunday", "Monday", "Tuesday"][(1 + 10) % 7],
        "swaps": key_holder(),
        "queue": at(3, lambda a, b, c, d, e: b == d + 1 and 1 < a < 5 and e < d and b < c == a + 1, 5),
        "window": only(it for it in NAMES[:3] if (it == "Ben") + (it != "Ben") + (it != "Cleo") == 1),
        "pets": only(fish_keepers()),
        "islanders": only(honest_beside_dev()),
        "circle": only(after(7, lambda ring: (ring * 6)[5 : 4 + len(ring)], NAMES)),
        "talks": at(5, talks, 7),
        "shuffles": after(103, shuffle, ["ant", "bee", "cow", "dog", "elk", "fox", "gnu"])[1],
        "lamps": ["red", "green", "blue", "white", "pink"][lamps.index(0)],
    }
    named = {"arithmetic": arithmetic, "logic": logic}
    return {f"{domain}_{name}": it for domain, each in named.items() for name, it in each.items()}


def test_it_has_five_domains_of_five_levels_and_needs_no_judge(starter):
    squares = Counter((case.benchmark.domain, case.benchmark.level) for case in starter.cases)
    assert (len(squares), set(squares.values())) == (25, {3})
    assert not starter.config.HasField("judge")


def test_its_answers_are_those_that_code_finds():
    found = answers()
    assert {name: FILES[name]["expected"] for name in found} == pytest.approx(found)


async def test_a_right_reply_scores_1_and_the_prompt_said_back_does_not(starter):
    async def score(case, reply):
        evaluator = build_evaluator(case.benchmark.evaluator, case.benchmark.expected_json)
        return (
            await evaluator.score(Attempt("", reply, (), 1, None, starter.config.sql_fixture.content))
        ).value

    for case in starter.cases:
        written = FILES[case.name]
        if case.benchmark.domain != "tools":
            right = written.get("solution", f"After 2 steps, the answer is **{written['expected']}**.")
            assert await score(case, right) == 1, case.name
        assert await score(case, f"{written['prompt']} I do not know.") == 0, case.name


@pytest.mark.parametrize(
    ("reply", "score"),
    [
        ("Cleo is the second oldest.", 1),
        ("Not Ada but Cleo", 1),
        ("Cleo or Ada?", 0),
        ("Since Cleo is", 0),
        ("Cleo? I give up.", 0),
    ],
)
async def test_a_puzzles_answer_may_be_a_sentence(starter, reply, score):
    test = next(case.benchmark for case in starter.cases if case.name == "logic_ages")
    evaluator = build_evaluator(test.evaluator, test.expected_json)
    assert (await evaluator.score(Attempt("", reply, (), 1, None))).value == score
