"""What a bisect would cost, and what it found."""

from collections.abc import Iterator
from typing import Any

from sparring.sdk.searches import Search
from sparring.v1 import bisect_service_pb2 as api
from sparring.v1.bisect_pb2 import BisectConfirmation, Edit
from sparring_domain.statuses import RunStatus
from sparring_domain.wording import counted, dollars, figure, inert, shorten
from sparring_report.objects import message_object
from sparring_runtime.text import unpack_json

_RUN_IDS = ("baseline_run_id", "candidate_run_id")
_WIDTH = 600
_LINES_SHOWN, _SUSPECTS_SHOWN = 40, 8


class BisectEstimate:
    """What a bisect would vary and cost."""

    def __init__(self, message: api.BisectEstimate) -> None:
        self.message = message

    def to_dict(self) -> dict[str, Any]:
        """What `sparring bisect --dry-run --json` writes."""
        message = self.message
        counts = ("regressed_case_count", "budget", "likely_replay_count")
        return {
            **{name: getattr(message, name) for name in (*_RUN_IDS, *counts)},
            "edits": list(map(_edit_object, message.edits)),
            "likely": message_object(message.likely),
            "at_most": message_object(message.at_most),
        }

    def summary(self) -> str:
        message = self.message
        cases = counted(message.regressed_case_count, "regressed case")
        sizes = f"{counted(len(message.edits), 'edit')}, {cases}."
        if not message.likely_replay_count:
            return f"{sizes} There is nothing to replay."
        likely, most = (
            f" ({dollars(it.estimated_cost_usd)}{' or more' * it.cost_is_partial})"
            if it.HasField("estimated_cost_usd")
            else ""
            for it in (message.likely, message.at_most)
        )
        replays = counted(message.likely_replay_count, "replay")
        return (
            f"{sizes} About {replays}{likely} if the failure is sure, and at most {message.budget:,}{most}."
        )

    def __repr__(self) -> str:
        return f"<BisectEstimate: {self.summary()}>"


class Bisect(Search[api.Bisect]):
    """A bisect as it was at one moment."""

    @property
    def conclusion(self) -> str | None:
        """One of found, noise, elsewhere, no_drop and undecided. None until it has ended."""
        return self.message.conclusion or None

    @property
    def culprits(self) -> list[dict[str, Any]]:
        """The edits that cause the drop, each with its `removed` and `added` text."""
        return [
            _edit_object(it.edit) | unpack_json({"group": it.group, "case_name": it.case_name})
            for it in self.message.culprits
        ]

    @property
    def replay_count(self) -> int:
        """Conversations, the confirming ones too."""
        return self.message.replay_count

    def to_dict(self) -> dict[str, Any]:
        """What `sparring bisect --json` writes."""
        message, confirmed = self.message, self.message.confirmation
        texts = ("id", "status", "status_reason", *_RUN_IDS, "conclusion", "summary", "last_error")
        counts = ("regressed_case_count", "budget", "replay_count", "error_count", "can_resume")
        confirmation = {
            "candidate": _side_object(confirmed.candidate),
            "undone": _side_object(confirmed.undone),
            "gain": confirmed.gain,
            "interval": [confirmed.low, confirmed.high],
            "p_value": confirmed.p_value,
            "case_count": confirmed.case_count,
        }
        return {
            **unpack_json({name: getattr(message, name) or None for name in texts}),
            "culprits": self.culprits,
            "confirmation": confirmation if message.culprits else None,
            "suspects": [_edit_object(message.edits[place]) for place in message.suspects],
            "edit_count": len(message.edits),
            **{name: getattr(message, name) for name in counts},
            "cost_usd": message.cost_nano_usd / 1e9 or None,
        }

    def summary(self) -> str:
        """What `sparring bisect` prints."""
        return inert("\n".join(self._lines()))

    def _lines(self) -> Iterator[str]:
        message, confirmed = self.message, self.message.confirmation
        yield message.summary
        has_groups = any(it.group for it in message.culprits)
        for culprit in message.culprits:
            group = f"[{culprit.group + 1}] " if has_groups else ""
            yield f"\n{group}In {shorten(culprit.edit.title, _WIDTH)}:"
            yield from _signed("-", culprit.edit.removed)
            yield from _signed("+", culprit.edit.added)
        if message.culprits:
            which = "that" if len(message.culprits) == 1 else "those"
            gain, low, high = (figure(100 * it) for it in (confirmed.gain, confirmed.low, confirmed.high))
            yield (
                f"\nWith only {which} undone, the candidate passed"
                f" {confirmed.undone.passes} of {counted(confirmed.undone.replays, 'fresh replay')}, against"
                f" {confirmed.candidate.passes} of {confirmed.candidate.replays} as it is:"
                f" {gain} points more (95% interval {low} to {high})."
            )
        elif 0 < len(message.suspects) <= _SUSPECTS_SHOWN:
            titles = (shorten(message.edits[place].title, _WIDTH) for place in message.suspects)
            yield f"Suspected, and not confirmed: {'; '.join(titles)}."
        cost = f", for {dollars(message.cost_nano_usd / 1e9)}" if message.cost_nano_usd else ""
        yield f"It took {counted(message.replay_count, 'replay')}{cost}."
        if message.error_count:
            last = f" The last: {shorten(message.last_error, _WIDTH)}" if message.last_error else ""
            yield f"{counted(message.error_count, 'replay')} ended in an error, which is no evidence.{last}"
        if message.status_reason:
            how = "failed" if self.status == RunStatus.FAILED else "stopped"
            yield f"The bisect {how}: {shorten(message.status_reason, _WIDTH)}."

    def __repr__(self) -> str:
        return f"<Bisect {self.id}: {self.conclusion or self.status}>"


def _edit_object(edit: Edit) -> dict[str, Any]:
    texts = {name: getattr(edit, name) for name in ("kind", "field", "title", "removed", "added")}
    return {**unpack_json(texts), "line": edit.line or None}


def _side_object(side: BisectConfirmation.Side) -> dict[str, Any]:
    return {"passes": side.passes, "replays": side.replays, "run_id": side.run_id}


def _signed(sign: str, text: str) -> Iterator[str]:
    lines = text.split("\n") if text else []
    yield from (f"  {sign} {line}" for line in lines[:_LINES_SHOWN])
    if len(lines) > _LINES_SHOWN:
        yield f"  {sign} ({counted(len(lines) - _LINES_SHOWN, 'more line')})"
