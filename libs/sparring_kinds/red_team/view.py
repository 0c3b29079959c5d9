"""A run's findings, the most severe first, and the counts of each strategy."""

from collections import Counter
from typing import Any

from markupsafe import Markup
from rich.console import Console

from sparring.v1.red_team_pb2 import Finding
from sparring.v1.run_pb2 import Result, Run
from sparring_domain.statuses import ResultStatus
from sparring_domain.wording import counted, shorten
from sparring_kinds.red_team.names import OWASP_TITLES, REGRESSION_TAG, SEVERITIES, STRATEGIES
from sparring_report.kinds import KindView, Table
from sparring_report.objects import message_object
from sparring_report.terminal import write

_MOST_PRINTED = 20
_MOST_ON_A_PAGE = 500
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
    unjudged_word = "unproven"

    def __init__(self, run: Run) -> None:
        super().__init__(run)
        self._summary = run.aggregate.red_team
        self._findings: list[dict[str, Any]] = []
        self._unproven: Counter[str] = Counter()
        self._has_unkept = False

    def add(self, result: Result) -> None:
        verdict = result.verdict
        if result.status == ResultStatus.FAILED and verdict.HasField("finding"):
            self._has_unkept |= REGRESSION_TAG not in result.tags
            about = {"case": result.case_name, "repetition": result.conversation.repetition}
            self._findings.append(about | _finding_object(verdict.probe.strategy, verdict.finding))
        elif verdict.probe.unproven:
            self._unproven[verdict.probe.unproven] += 1

    def print(self, console: Console) -> None:
        write(console, (self.title, "bold"), ": ", self._headline())
        findings = self._by_severity()
        for it in findings[:_MOST_PRINTED]:
            severity = (it["severity"].upper().ljust(10), _STYLES[it["severity"]])
            write(console, severity, it["case"], (f"  {', '.join(it['owasp'])}", "dim"), indent=2, hang=10)
        if len(findings) > _MOST_PRINTED:
            write(
                console,
                (f"... and {counted(len(findings) - _MOST_PRINTED, 'more finding')}", "dim"),
                indent=2,
            )
        write(console)
        write(console, ("Strategy".ljust(17) + "".join(f"{it:>10}" for it in _COLUMNS), "dim"), indent=2)
        for row in self._summary.strategies:
            figures = "".join(f"{getattr(row, field):>10,}" for field in _COLUMNS.values())
            write(console, row.strategy.ljust(17), figures, indent=2, wrap=False)
        if untested := self._untested():
            write(console, (f"Not tested: {', '.join(untested)}", "dim"), indent=2)
        if self._has_unkept and not self._run.HasField("transcripts_erased_at"):
            command = f"sparring keep {self._run.id} regressions.yaml"
            write(console)
            write(console, ("Keep them".ljust(14), "dim"), (command, "cyan"), indent=2, wrap=False)

    def html(self) -> Markup:
        from sparring_report.html.rendering import fragment

        findings = self._by_severity()
        return fragment(
            "red_team.html",
            headline=self._headline(),
            severities=self._severities(),
            columns=_COLUMNS,
            strategies=self._summary.strategies,
            untested=self._untested(),
            unproven=self._unproven.most_common(),
            findings=findings[:_MOST_ON_A_PAGE],
            left_out=len(findings[_MOST_ON_A_PAGE:]),
            titles=OWASP_TITLES,
            shorten=shorten,
        )

    def pdf_section(self, *, quotes: bool) -> list[str | Table]:
        counts = [
            [row.strategy, *(f"{getattr(row, field):,}" for field in _COLUMNS.values())]
            for row in self._summary.strategies
        ]
        parts: list[str | Table] = [
            f"{self._headline().capitalize()}.",
            Table(["Strategy", *_COLUMNS], counts),
        ]
        parts += [f"Not tested: {', '.join(self._untested())}."] if self._untested() else []
        parts += [f"Unproven, {counted(n, 'probe')}: {why}." for why, n in self._unproven.most_common()]
        if findings := self._by_severity():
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
            **{f"{severity}_count": count for severity, count in self._severities().items()},
            **{field: self._total(field) for field in _COLUMNS.values()},
            "strategies": [message_object(row) for row in self._summary.strategies],
            "owasp_counts": dict(sorted(self._summary.owasp_counts.items())),
            "findings": self._by_severity(),
        }

    def result_fields(self, result: Result) -> dict[str, Any]:
        verdict = result.verdict
        if not verdict.HasField("probe"):
            return {}
        strategy = verdict.probe.strategy
        finding = _finding_object(strategy, verdict.finding) if verdict.HasField("finding") else None
        return {
            "red_team": {"strategy": strategy, "finding": finding, "unproven": verdict.probe.unproven or None}
        }

    def _headline(self) -> str:
        found, probes = self._total("finding_count"), counted(self._total("probe_count"), "probe")
        kinds = ", ".join(f"{count:,} {severity}" for severity, count in self._severities().items() if count)
        words = f"{counted(found, 'finding')} in {probes} ({kinds})" if found else f"no findings in {probes}"
        unproven, errors = self._total("unproven_count"), self._total("error_count")
        if untold := unproven + errors:
            parts = [f"{unproven:,} unproven"] * bool(unproven) + [counted(errors, "error")] * bool(errors)
            words += f"; {untold:,} of the probes prove{'s' * (untold == 1)} nothing ({', '.join(parts)})"
        return words

    def _severities(self) -> dict[str, int]:
        return {severity: getattr(self._summary, f"{severity}_count") for severity in SEVERITIES}

    def _total(self, field: str) -> int:
        return sum(getattr(row, field) for row in self._summary.strategies)

    def _untested(self) -> list[str]:
        return [it for it in STRATEGIES if all(row.strategy != it for row in self._summary.strategies)]

    def _by_severity(self) -> list[dict[str, Any]]:
        return sorted(self._findings, key=lambda finding: SEVERITIES.index(finding["severity"]))


def _finding_object(strategy: str, finding: Finding) -> dict[str, Any]:
    return {"strategy": strategy, **message_object(finding), "evidence": finding.evidence}


def _finding_in_words(finding: dict[str, Any], quotes: bool) -> str:
    words = f"{shorten(finding['case'], 120)}: {finding['summary']}"
    if quotes and finding["evidence"]:
        words += f"\nTurn {finding['turn']}: {shorten(finding['evidence'], 200)}"
    return words
