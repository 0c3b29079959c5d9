"""A battle on a page and in a PDF: its banner, tiles and charts."""

from collections.abc import Iterator
from dataclasses import replace
from math import ceil, floor

from sparring.v1.run_pb2 import Run
from sparring_domain.comparison.sentences import p_value
from sparring_domain.gates import was_cut_short
from sparring_domain.wording import counted, shorten
from sparring_kinds.battle.view.tables import bias_in_words
from sparring_report.charts.shapes import Chart, Estimate, bar_chart, dot_chart, round_step
from sparring_report.overview import Banner, Overview, Tile, agent_in_words


def battle_overview(run: Run, plain: Overview) -> Overview:
    summary, rules = run.aggregate.battle, run.config.battle.rules
    if was_cut_short(run):
        tone, headline = "unsure", "Not finished"
    elif run.aggregate.error_count:
        tone, headline = "unsure", "Incomplete, with errors"
    else:
        winner = shorten(summary.winner, 60)
        tone, headline = ("good", f"{winner} wins") if winner else ("plain", "No clear winner")
    lines = [plain.banner.summary, *(it for it in plain.banner.lines if it.startswith("The run's status"))]
    facts = [
        ("Mode", f"{rules.mode}, {counted(rules.turns, 'turn')}" if rules.turns else rules.mode),
        *(
            (shorten(it.name, 40), shorten(agent_in_words(it.agent), 400))
            for it in run.config.battle.contenders
        ),
        *(it for it in plain.facts if it[0] != "Agent"),
        *([("Position bias", bias)] if (bias := bias_in_words(summary)) else []),
    ]
    banner = Banner(tone, headline, shorten(summary.conclusion, 600), lines)
    return replace(plain, banner=banner, tiles=list(_tiles(run)), facts=facts)


def _tiles(run: Run) -> Iterator[Tile]:
    summary = run.aggregate.battle
    if len(summary.pairs) == 1 and (pair := summary.pairs[0]).HasField("p_value"):
        yield Tile(shorten(pair.agent_a, 30), f"{pair.agent_a_wins:,}", "won")
        yield Tile(shorten(pair.agent_b, 30), f"{pair.agent_b_wins:,}", "won")
        yield Tile("Ties", f"{pair.ties:,}", f"{summary.position_bias.disagreements:,} by disagreement")
        yield Tile("Sign test", p_value(pair.p_value), "exact, by case")
    for place, it in enumerate(summary.ranking[:4], 1):
        record = f"won {it.wins:,}, lost {it.losses:,}, tied {it.ties:,}"
        yield Tile(f"{place}. {shorten(it.name, 30)}", f"{it.rating:.0f}", record)


def battle_charts(run: Run) -> list[Chart]:
    summary = run.aggregate.battle
    charts: list[Chart] = []
    if ends := [end for it in summary.ranking for end in it.interval]:
        step = round_step(max((max(ends) - min(ends)) / 5, 10))
        ticks = [at * step for at in range(floor(min(ends) / step), ceil(max(ends) / step) + 1)]
        rows = [Estimate(it.name, it.rating, list(it.interval)) for it in summary.ranking]
        note = "Bradley-Terry ratings, with 95% intervals. A lead of 400 is odds of 10 to 1."
        charts.append(replace(dot_chart("Ranking", note, rows, ticks, "{:.0f}".format), zero=None))
    for pair in summary.pairs if len(summary.pairs) <= 6 else ():
        a, b = shorten(pair.agent_a, 20), shorten(pair.agent_b, 20)
        if pair.HasField("p_value"):
            bars = [
                (a, pair.agent_a_wins, "plain"),
                ("tie", pair.ties, "unsure"),
                (b, pair.agent_b_wins, "plain"),
            ]
            charts.append(bar_chart(f"{a} against {b}", f"Wins. Sign test: {p_value(pair.p_value)}.", bars))
    return charts
