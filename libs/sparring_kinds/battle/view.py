"""Who won a battle, by how much, and how far the judge can be trusted."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from math import ceil, floor

from rich.console import Console

from sparring.v1.battle_pb2 import Pairing
from sparring.v1.run_pb2 import Result, Run
from sparring.v1.suite_pb2 import RunConfig
from sparring_domain.comparison.sentences import p_value
from sparring_domain.gates import was_cut_short
from sparring_domain.suite import describe_config
from sparring_domain.wording import counted, shorten
from sparring_kinds.battle.tables import bias_in_words, tables_of
from sparring_report.charts.shapes import BarChart, Chart, DotChart, Estimate, round_step
from sparring_report.kinds import KindView, Table
from sparring_report.objects import Object, message_object
from sparring_report.overview import Banner, Overview, Tile, agent_in_words
from sparring_report.terminal import aligned, write, write_commands


class View(KindView):
    title = "Battle"
    template = "battle.html"

    def __init__(self, run: Run) -> None:
        super().__init__(run)
        self._summary = run.aggregate.battle
        self.tables, self.bias = tables_of(self._summary), bias_in_words(self._summary)

    def print(self, console: Console) -> None:
        run, summary = self._run, self._summary
        write(console, ("Battle", "bold"), ": ", (summary.conclusion, "green" if summary.winner else ""))
        for table in self.tables:
            write(console)
            for number, line in enumerate(aligned([table.head, *table.rows], gap=3)):
                write(console, (line, "" if number else "dim"), indent=2, wrap=False)
        if self.bias:
            write(console)
            write(console, self.bias, indent=2)
        if run.aggregate.passed_count and not run.HasField("transcripts_erased_at"):
            write_commands(console, {"Side by side": f"sparring show {run.id} --html battle.html"})

    def pdf_section(self, *, quotes: bool) -> list[str | Table]:
        return [*self.tables]

    def summary_object(self) -> Object | None:
        """The keys of the first pair are also at the top, which is all that a battle of two needs."""
        if not (summary := self._summary).pairs:
            return None
        agents = (describe_config(RunConfig(agent=it.agent))[1] for it in self._run.config.battle.contenders)
        efforts = zip(summary.efforts, agents, strict=True)
        return {
            "mode": summary.rules.mode,
            "turns": summary.rules.turns or None,
            **message_object(summary.pairs[0]),
            "winner": summary.winner or None,
            "conclusion": summary.conclusion,
            "position_bias": message_object(summary.position_bias),
            "pairs": [message_object(it) for it in summary.pairs],
            "ranking": [message_object(it) for it in summary.ranking] or None,
            "contenders": [message_object(it) | {"agent": agent} for it, agent in efforts],
        }

    def result_fields(self, result: Result) -> Object:
        pairings = [_pairing_object(it) for it in result.verdict.battle.pairings]
        return {"battle": {"pairings": pairings} if pairings else None}

    def overview(self, plain: Overview) -> Overview:
        run, summary, battle = self._run, self._summary, self._run.config.battle
        if was_cut_short(run):
            tone, headline = "unsure", "Not finished"
        elif run.aggregate.error_count:
            tone, headline = "unsure", "Incomplete, with errors"
        else:
            winner = shorten(summary.winner, 60)
            tone, headline = ("good", f"{winner} wins") if winner else ("plain", "No clear winner")
        status = [it for it in plain.banner.lines if it.startswith("The run's status")]
        banner = Banner(tone, headline, shorten(summary.conclusion, 600), [plain.banner.summary, *status])
        mode, turns = battle.rules.mode, battle.rules.turns
        facts = [
            ("Mode", f"{mode}, {counted(turns, 'turn')}" if turns else mode),
            *((shorten(it.name, 40), shorten(agent_in_words(it.agent), 400)) for it in battle.contenders),
            *(it for it in plain.facts if it[0] != "Agent"),
            *([("Position bias", self.bias)] if self.bias else []),
        ]
        return replace(plain, banner=banner, tiles=list(self._tiles()), facts=facts)

    def charts(self) -> list[Chart]:
        summary = self._summary
        charts: list[Chart] = []
        if ends := [end for it in summary.ranking for end in it.interval]:
            step = round_step(max((max(ends) - min(ends)) / 5, 10))
            ticks = [at * step for at in range(floor(min(ends) / step), ceil(max(ends) / step) + 1)]
            rows = [Estimate(it.name, it.rating, list(it.interval)) for it in summary.ranking]
            note = "Bradley-Terry ratings, with 95% intervals. A lead of 400 is odds of 10 to 1."
            charts.append(ranking := DotChart("Ranking", note, rows, ticks, "{:.0f}".format))
            ranking.zero = None
        for it in summary.pairs if len(summary.pairs) <= 6 else ():
            a, b = shorten(it.agent_a, 20), shorten(it.agent_b, 20)
            bars = [(a, it.agent_a_wins, "plain"), ("tie", it.ties, "unsure"), (b, it.agent_b_wins, "plain")]
            if it.HasField("p_value"):
                charts.append(BarChart(f"{a} against {b}", f"Wins. Sign test: {p_value(it.p_value)}.", bars))
        return charts

    def conclusion(self) -> str:
        return self._summary.conclusion

    def remark(self, result: Result) -> str:
        return result.verdict.summary

    def columns(self, result: Result) -> dict[str, float]:
        """For each contender, 1 a win and a half a tie."""
        points: dict[str, float] = defaultdict(float)
        for it in result.verdict.battle.pairings:
            for name in (it.agent_a, it.agent_b):
                points[f"points.{name}"] += it.winner == name if it.winner else 0.5
        return points

    def _tiles(self) -> Iterator[Tile]:
        summary = self._summary
        if len(summary.pairs) == 1 and (pair := summary.pairs[0]).HasField("p_value"):
            yield Tile(shorten(pair.agent_a, 30), f"{pair.agent_a_wins:,}", "won")
            yield Tile(shorten(pair.agent_b, 30), f"{pair.agent_b_wins:,}", "won")
            yield Tile("Ties", f"{pair.ties:,}", f"{summary.position_bias.disagreements:,} by disagreement")
            yield Tile("Sign test", p_value(pair.p_value), "exact, by case")
        for place, it in enumerate(summary.ranking[:4], 1):
            record = f"won {it.wins:,}, lost {it.losses:,}, tied {it.ties:,}"
            yield Tile(f"{place}. {shorten(it.name, 30)}", f"{it.rating:.0f}", record)


def _pairing_object(pairing: Pairing) -> Object:
    rulings = [message_object(it) | {"reason": it.reason} for it in pairing.rulings]
    return message_object(pairing, omit=["rulings"]) | {"rulings": rulings}
