"""What comparing two runs, or several models, gives."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from sparring.sdk.runs import DryRun, Report, printed
from sparring.v1 import benchmark_service_pb2, comparison_pb2
from sparring.v1.estimate_service_pb2 import RunEstimate
from sparring_domain.result_format import FORMAT
from sparring_domain.statuses import GateStatus
from sparring_report.comparison_json import comparison_object
from sparring_report.comparison_markdown import comparison_markdown
from sparring_runtime.text import unpack, unpack_json

if TYPE_CHECKING:
    from sparring_kinds.benchmark.view.side_by_side import SideBySide


class Comparison:
    """A run against its baseline."""

    def __init__(self, message: comparison_pb2.Comparison) -> None:
        self.message = message

    @property
    def passed(self) -> bool:
        """Whether it passed the gate, which is when `sparring compare` exits with 0."""
        return self.message.gate.status == GateStatus.PASSED

    def summary(self) -> str:
        """What `sparring compare` prints."""
        from sparring_report.comparison_terminal import print_comparison

        return printed(lambda console: print_comparison(console, self.message))

    def markdown(self) -> str:
        """What `--markdown` writes."""
        return comparison_markdown(self.message)

    def to_dict(self) -> dict[str, Any]:
        """What `sparring compare --json` writes."""
        return dict(unpack_json(comparison_object(self.message)))


class ModelComparison:
    """Several models' runs of one benchmark. After a dry run it has only an `estimate`."""

    def __init__(
        self,
        name: str,
        reports: Mapping[str, Report],
        message: benchmark_service_pb2.ModelComparison,
        estimate: RunEstimate | None = None,
    ) -> None:
        self._name = name
        self.reports = reports
        self.message = message
        self.estimate = estimate

    @property
    def winner(self) -> str | None:
        """The model that is conclusively better than each of the others, if one is."""
        return unpack(self.message.winner) or None

    @property
    def passed(self) -> bool:
        """Whether every model's run passed."""
        return bool(self.reports) and all(report.passed for report in self.reports.values())

    def summary(self) -> str:
        """The table that `sparring run` prints for several models."""
        return DryRun(self.estimate).summary() if self.estimate else printed(self._table().print)

    def to_dict(self) -> dict[str, Any]:
        """What `--json` writes for several models."""
        if self.estimate:
            return DryRun(self.estimate).to_dict()
        table = self._table()
        return {
            "format": FORMAT,
            **unpack_json({"models": table.models_object(), "comparisons": table.pairings_object()}),
            "runs": [report.to_dict() for report in self.reports.values()],
        }

    def _table(self) -> "SideBySide":
        from sparring_kinds.benchmark.view.side_by_side import SideBySide

        return SideBySide(self._name, {model: it.message for model, it in self.reports.items()}, self.message)
