"""What comparing two runs gives."""

from typing import Any

from sparring.sdk.runs import printed
from sparring.v1 import comparison_pb2
from sparring_domain.statuses import GateStatus
from sparring_report.comparison_json import comparison_object
from sparring_report.comparison_markdown import comparison_markdown
from sparring_runtime.text import unpack_json


class Comparison:
    """A run against its baseline."""

    def __init__(self, message: comparison_pb2.Comparison) -> None:
        self.message = message

    @property
    def passed(self) -> bool:
        """Whether it passed the gate, which is when `sparring compare` exits with 0."""
        return self.message.gate.status in (GateStatus.PASSED, "off")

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
