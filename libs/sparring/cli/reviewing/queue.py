"""Works the queue of pending reviews, one conversation at a time."""

from collections import Counter
from functools import partial
from typing import TYPE_CHECKING

import grpc
from rich.console import Console

from sparring.cli.reviewing.keyboard import Keyboard
from sparring.sdk.paging import all_items
from sparring.v1 import review_service_pb2 as messages
from sparring.v1.review_pb2 import Review
from sparring.v1.run_pb2 import Result
from sparring_domain.statuses import ReviewStatus
from sparring_domain.wording import counted, title
from sparring_report.conversation import print_conversation, print_transcript
from sparring_report.review import decision_in_words, print_review_summary
from sparring_report.terminal import write
from sparring_runtime.text import pack

if TYPE_CHECKING:
    from sparring.v1.review_service_pb2_grpc import ReviewServiceAsyncStub

_DECISIONS = {"p": "pass", "f": "fail", "r": "reject"}
_KEYS = {
    "p": "pass",
    "f": "fail",
    "r": "reject (cannot tell)",
    "j": "judge's view",
    "n": "note",
    "s": "skip",
    "b": "back",
    "q": "quit",
}
_MOVES = {"s": 1, "b": -1}
# These concern one review, so the others can still be worked.
_RECOVERABLE = (
    grpc.StatusCode.ABORTED,
    grpc.StatusCode.FAILED_PRECONDITION,
    grpc.StatusCode.INVALID_ARGUMENT,
)


class ReviewQueue:
    def __init__(self, api: "ReviewServiceAsyncStub", *, shows_verdicts: bool) -> None:
        self._api = api
        self._shows_verdicts = shows_verdicts
        self._console = Console()
        self._write = partial(write, self._console)
        self._keyboard = Keyboard()
        self._decided: dict[str, str] = {}
        self._notes: dict[str, str] = {}

    async def work(self, run_name: str) -> None:
        pending = messages.ListReviewsRequest(run_id=run_name, statuses=["pending"], page_size=1000)
        queue = await all_items(self._api.ListReviews, pending)
        if not queue:
            self._write("Nothing is pending. To draw a sample: sparring review sample RUN --count 30")
            return
        # Ids are hashes, so a sample that is left half done is still a random one.
        queue.sort(key=lambda it: it.conversation.conversation_id)
        with self._keyboard.single_keys():
            await self._review_all([it.conversation.conversation_id for it in queue])
        tally = "".join(f", {count:,} {status}" for status, count in Counter(self._decided.values()).items())
        self._write(f"\nDecided {len(self._decided):,} of {counted(len(queue), 'review')}{tally}.")
        if len(runs := {it.conversation.run_id for it in queue}) == 1:
            request = messages.GetReviewSummaryRequest(run_id=runs.pop())
            print_review_summary(self._console, await self._api.GetReviewSummary(request))

    async def _review_all(self, names: list[str]) -> None:
        index, seen = 0, set[str]()
        while index < len(names):
            name = names[index]
            found = await self._api.GetReview(messages.GetReviewRequest(conversation_id=name))
            if found.review.status != ReviewStatus.PENDING and name not in seen:
                # Someone else has got to it first.
                del names[index]
                continue
            seen.add(name)
            run_id = found.review.conversation.run_id
            self._write((f"\n--- {index + 1:,} of {len(names):,}, run {run_id} ---", "bold"))
            if (move := await self._review(found)) is None:
                return
            index = max(0, index + move)

    async def _review(self, found: messages.GetReviewResponse) -> int | None:
        """How far to move in the queue, or None to quit."""
        review, result, name = found.review, found.result, found.review.conversation.conversation_id
        if not result.HasField("verdict"):
            self._write((f"Skipped {title(result)}: its run has not taken in the verdict.", "yellow"))
            return 1
        # Seeing the verdict first would sway the reviewer, and flatter the judge in the estimate.
        is_blind = "sampled" in review.reasons and not (self._shows_verdicts or review.decisions)
        if is_blind:
            self._show_blind(found)
        else:
            self._show_whole(review, result)
        if name in self._notes:
            self._write(("Your note ", "bold"), self._notes[name], hang=10)
        note = self._notes.get(name, review.decisions[-1].note if review.decisions else "")
        while True:
            match key := await self._ask(is_blind):
                case "q" | "":
                    return None
                case "s" | "b":
                    return _MOVES[key]
                case "j":
                    is_blind = False
                    self._show_whole(review, result)
                case "n":
                    note = self._notes[name] = pack(await self._keyboard.line("Note: "))
                case _:
                    return await self._decide(review, _DECISIONS[key], note)

    async def _ask(self, is_blind: bool) -> str:
        keys = {key: words for key, words in _KEYS.items() if key != "j" or is_blind}
        self._keyboard.discard_input()
        self._write(*(it for key, words in keys.items() for it in ((f"[{key}]", "bold cyan"), f" {words}  ")))
        while (key := (await self._keyboard.key()).lower()) and key not in keys:
            pass
        return key

    async def _decide(self, review: Review, decision: str, note: str) -> int:
        name = review.conversation.conversation_id
        request = messages.DecideReviewRequest(
            conversation_id=name, decision=decision, note=note, etag=review.etag
        )
        try:
            decided = await self._api.DecideReview(request)
        except grpc.aio.AioRpcError as error:
            if error.code() not in _RECOVERABLE:
                raise
            self._write((f"Not recorded: {error.details()}", "yellow"))
            return int(error.code() == grpc.StatusCode.FAILED_PRECONDITION)
        self._decided[name] = decided.status
        self._write((decision_in_words(decided), "green"))
        return 1

    def _show_blind(self, found: messages.GetReviewResponse) -> None:
        result = found.result
        self._write((title(result), "bold"), ("  drawn at random; the verdict is hidden\n", "dim"))
        print_transcript(self._console, result.transcript)
        self._write()
        for part in found.background:
            self._write((part.title, "bold"))
            for line in part.lines:
                self._write(line, indent=2, hang=2)

    def _show_whole(self, review: Review, result: Result) -> None:
        print_conversation(self._console, result)
        self._write((f"In review as: {', '.join(review.reasons).replace('_', ' ')}", "dim"))
        for it in review.decisions:
            self._write((f"{it.status} by {it.reviewer}{it.note and ': '}{it.note}", "yellow"))
