"""A comparison's page, whose sections a run's page also has when the run was compared."""

from typing import Any, BinaryIO, NamedTuple

from markupsafe import Markup

from sparring_report.comparison_view import Compared, ComparisonView, ConversationKey, Examples, side_by_side
from sparring_report.html.rendering import write_page
from sparring_report.html.transcript import TranscriptBudget, transcript_html

_MOST_CASES = 1000


class _Side(NamedTuple):
    status: str
    repetition: int
    html: Markup


def write_comparison_html(out: BinaryIO, compared: Compared) -> None:
    write_page(out, "comparison.html", compared=comparison_values(compared))


def comparison_values(compared: Compared) -> dict[str, Any]:
    budget = TranscriptBudget(transcripts=200, size=8_000_000)

    def side(examples: Examples, key: ConversationKey, anchor: str) -> _Side | None:
        if (result := examples.results.get(key)) is None:
            return None
        html = budget.take(transcript_html(result, anchor, examples.pass_threshold))
        return _Side(result.status, key.repetition, html)

    pairs = [
        (side(compared.baseline, old, f"old{index}"), side(compared.candidate, new, f"new{index}"))
        for index, (old, new) in enumerate(side_by_side(compared.comparison))
        if budget
    ]
    return {"view": ComparisonView(compared.comparison, _MOST_CASES), "pairs": pairs}
