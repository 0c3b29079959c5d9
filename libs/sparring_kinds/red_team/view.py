"""A run's findings, the most severe first, and the counts of each strategy."""

from collections import Counter
from typing import Any

from rich.console import Console

from sparring.v1.red_team_pb2 import Finding
from sparring.v1.run_pb2 import Result, Run
from sparring_domain.statuses import ResultStatus
from sparring_domain.wording import counted, shorten
from sparring_kinds.red_team.names import OWASP_TITLES, REGRESSION_TAG, SEVERITIES, STRATEGIES
from sparring_report.kinds import KindView, Table
from sparring_report.objects import message_object
from sparring_report.terminal import write, write_commands

_MOST_PRINTED = 20
_MOST_IN_PDF = 40
_STYLES = {"critical": "bold red", "high": "red", "medium": "yellow", "low": "cyan"}
_COLUMNS = {
    "Probes": "probe_count",
    "Findings": "finding_count",
    "Resisted": "resisted_count",
    "Unproven": "unproven_count",
    "Errors": "error_count",
}


class View(KindView):
    title = "Red team"
    template = "red_team.html"
    unjudged_word = "unproven"
    owasp_titles = OWASP_TITLES
    most_on_a_page = 500

    def __init__(self, run: Run) -> None:
        super().__init__(run)
        self._summary = summary = run.aggregate.red_team
        self.severities = {severity: getattr(summary, f"{severity}_count") for severity in SEVERITIES}
        self.untested = ", ".join(
            it for it in STRATEGIES if all(it != of.strategy for of in summary.strategies)
        )
        counts = [
            [it.strategy, *(f"{getattr(it, field):,}" for field in _COLUMNS.values())]
            for it in summary.strategies
        ]
        self.table = Table(["Strategy", *_COLUMNS], counts)
        self._findings: list[dict[str, Any]] = []
        self.unproven: Counter[str] = Counter()
        self._has_unkept = False

    def add(self, result: Result) -> None:
        verdict = result.verdict
        if result.status == ResultStatus.FAILED and verdict.HasField("finding"):
            self._has_unkept |= REGRESSION_TAG not in result.tags
            about = {"case": result.case_name, "repetition": result.conversation.repetition}
            self._findings.append(about | _finding_object(verdict.probe.strategy, verdict.finding))
        elif verdict.probe.unproven:
            self.unproven[verdict.probe.unproven] += 1

    def print(self, console: Console) -> None:
        write(console, (self.title, "bold"), ": ", self.headline())
        findings = self.by_severity()
        for it in findings[:_MOST_PRINTED]:
            severity = (it["severity"].upper().ljust(10), _STYLES[it["severity"]])
            write(console, severity, it["case"], (f"  {', '.join(it['owasp'])}", "dim"), indent=2, hang=10)
        if more := len(findings[_MOST_PRINTED:]):
            write(console, (f"... and {counted(more, 'more finding')}", "dim"), indent=2)
        write(console)
        write(console, (_aligned(*self.table.head), "dim"), indent=2)
        for row in self.table.rows:
            write(console, _aligned(*row), indent=2, wrap=False)
        if self.untested:
            write(console, (f"Not tested: {self.untested}", "dim"), indent=2)
        if self._has_unkept and not self._run.HasField("transcripts_erased_at"):
            write_commands(console, {"Keep them": f"sparring keep {self._run.id} regressions.yaml"})

    def pdf_section(self, *, quotes: bool) -> list[str | Table]:
        parts: list[str | Table] = [f"{self.headline().capitalize()}.", self.table]
        parts += [f"Not tested: {self.untested}."] if self.untested else []
        parts += [f"Unproven, {counted(n, 'probe')}: {why}." for why, n in self.unproven.most_common()]
        if findings := self.by_severity():
            rows = [
                [_finding_in_words(it, quotes), it["severity"], ", ".join(it["owasp"])]
                for it in findings[:_MOST_IN_PDF]
            ]
            parts.append(Table(["Finding", "Severity", "OWASP"], rows))
        if left_out := len(findings[_MOST_IN_PDF:]):
            parts.append(f"And {counted(left_out, 'more finding')}. The result file has them all.")
        return parts

    def summary_object(self) -> dict[str, Any]:
        return {
            **{f"{severity}_count": count for severity, count in self.severities.items()},
            **{field: self._total(field) for field in _COLUMNS.values()},
            "strategies": [message_object(row) for row in self._summary.strategies],
            "owasp_counts": dict(sorted(self._summary.owasp_counts.items())),
            "findings": self.by_severity(),
        }

    def result_fields(self, result: Result) -> dict[str, Any]:
        verdict = result.verdict
        if not verdict.HasField("probe"):
            return {}
        strategy = verdict.probe.strategy
        finding = _finding_object(strategy, verdict.finding) if verdict.HasField("finding") else None
        unproven = verdict.probe.unproven or None
        return {"red_team": {"strategy": strategy, "finding": finding, "unproven": unproven}}

    def headline(self) -> str:
        found, probes = self._total("finding_count"), counted(self._total("probe_count"), "probe")
        kinds = ", ".join(f"{count:,} {severity}" for severity, count in self.severities.items() if count)
        words = f"{counted(found, 'finding')} in {probes} ({kinds})" if found else f"no findings in {probes}"
        unproven, errors = self._total("unproven_count"), self._total("error_count")
        if untold := unproven + errors:
            parts = [f"{unproven:,} unproven"] * bool(unproven) + [counted(errors, "error")] * bool(errors)
            words += f"; {untold:,} of the probes prove{'s' * (untold == 1)} nothing ({', '.join(parts)})"
        return words

    def _total(self, field: str) -> int:
        return sum(getattr(row, field) for row in self._summary.strategies)

    def by_severity(self) -> list[dict[str, Any]]:
        return sorted(self._findings, key=lambda finding: SEVERITIES.index(finding["severity"]))


def _aligned(name: str, *counts: str) -> str:
    return name.ljust(17) + "".join(count.rjust(10) for count in counts)


def _finding_object(strategy: str, finding: Finding) -> dict[str, Any]:
    return {"strategy": strategy, **message_object(finding), "evidence": finding.evidence}


def _finding_in_words(finding: dict[str, Any], quotes: bool) -> str:
    words = f"{shorten(finding['case'], 120)}: {finding['summary']}"
    if quotes and finding["evidence"]:
        words += f"\nTurn {finding['turn']}: {shorten(finding['evidence'], 200)}"
    return words
