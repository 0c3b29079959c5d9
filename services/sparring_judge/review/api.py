"""The RPCs of ReviewService."""

import asyncio
from collections.abc import Sequence
from functools import partial

from google.protobuf.message import Message

from sparring.v1 import review_service_pb2 as api
from sparring.v1.review_pb2 import Review, ReviewSummary
from sparring_domain.statuses import ResultStatus, ReviewStatus
from sparring_judge.review import rules
from sparring_judge.review.background import background
from sparring_judge.review.override_sender import OverrideSender
from sparring_judge.review.run_results import RunResults
from sparring_judge.review.selection import REASONS, draw
from sparring_judge.review.store import ReviewStore
from sparring_judge.review.summary import summarise
from sparring_runtime.events.log import EventLog
from sparring_runtime.events.work_outlet import WorkOutlet
from sparring_runtime.hosting.caller import Caller
from sparring_runtime.hosting.host import Host
from sparring_runtime.hosting.paging import page_size, token_number
from sparring_runtime.hosting.refusals import invalid, not_now, unavailable
from sparring_runtime.text import unpack

_LONGEST_NOTE = 10_000
_SENT_AT_ONCE = 200
# Under the 4 MiB that a gRPC client takes by default.
_PAGE_BYTES = 3 * 2**20


class ReviewService:
    def __init__(self, host: Host, log: EventLog, outlet: WorkOutlet | None) -> None:
        self._host = host
        self._log = log
        self.sender = OverrideSender(host, log, outlet) if outlet else None

    async def ListReviews(self, request: api.ListReviewsRequest, caller: Caller) -> api.ListReviewsResponse:
        _check_choices("statuses", request.statuses, tuple(ReviewStatus))
        _check_choices("reasons", request.reasons, REASONS)
        size, position = page_size(request.page_size), token_number(request.page_token)
        records, runs = await self._begin(caller)
        run_id = request.run_id and (await runs.run(request.run_id)).id
        response, room = api.ListReviewsResponse(), _PAGE_BYTES
        async for place, review in records.scan(run_id, position):
            if _matches(review, request):
                room -= review.ByteSize()
                if len(response.reviews) == size or (response.reviews and room < 0):
                    response.next_page_token = str(position)
                    break
                response.reviews.append(review)
            position = place
        return response

    async def GetReview(self, request: api.GetReviewRequest, caller: Caller) -> api.GetReviewResponse:
        records, runs = await self._begin(caller)
        review = await records.get(await records.find(request.conversation_id))
        response = api.GetReviewResponse(review=review, result=await runs.result(review.conversation))
        if response.result.HasField("verdict") and response.result.transcript:
            case = await runs.case(response.result.conversation)
            response.background.extend(background(case, response.result))
        return response

    async def SendToReview(self, request: api.SendToReviewRequest, caller: Caller) -> Review:
        records, runs = await self._begin(caller)
        name = await records.find(request.conversation_id)
        await runs.reviewable(await records.run_of(name))
        await records.change(name, partial(rules.send, reason="by_hand", actor=caller.actor))
        return await records.get(name)

    async def SampleForReview(
        self, request: api.SampleForReviewRequest, caller: Caller
    ) -> api.SampleForReviewResponse:
        if request.HasField("count") and request.count < 1:
            raise invalid("count", "must be at least 1")
        if not request.HasField("count") and not 0 < request.share <= 1:
            raise invalid("share", "must be above 0 and at most 1, unless a count is given")
        records, runs = await self._begin(caller)
        run = await runs.reviewable(request.run_id)
        if not run.HasField("finished_at"):
            raise not_now(f"run {run.id} has not finished, so a sample would miss its later verdicts")
        verdicts = [it.conversation_id for it in await runs.graded(run.id) if it.has_verdict]
        if not verdicts:
            raise not_now(f"run {run.id} has no verdicts to review")
        drawn = draw(verdicts, share=request.share or 1, count=request.count or None)
        send = partial(rules.send, reason="sampled", actor=caller.actor)
        response = api.SampleForReviewResponse(run_id=run.id, verdict_count=len(verdicts))
        for start in range(0, len(drawn), _SENT_AT_ONCE):
            changes = (records.change(name, send) for name in drawn[start : start + _SENT_AT_ONCE])
            response.added_count += sum(await asyncio.gather(*changes))
        sample = {
            it.conversation.conversation_id async for _, it in records.scan(run.id) if "sampled" in it.reasons
        }
        response.sampled_count = len(sample.intersection(verdicts))
        return response

    async def DecideReview(self, request: api.DecideReviewRequest, caller: Caller) -> Review:
        _check_choices("decision", [request.decision], rules.DECISIONS)
        if len(unpack(request.note)) > _LONGEST_NOTE:
            raise invalid("note", f"is longer than {_LONGEST_NOTE:,} characters")
        if self.sender is None:
            raise not_now(
                "this process only answers questions; decide with `sparring review`, or on a server"
            )
        records, runs = await self._begin(caller)
        name = await records.find(request.conversation_id)
        conversation = (await records.get(name)).conversation
        await runs.reviewable(conversation.run_id, is_rejection=request.decision == "reject")
        result = await runs.result(conversation)
        if result.status == ResultStatus.UNJUDGED:
            raise not_now(rules.UNPROVEN)
        if not result.HasField("verdict"):
            raise not_now(
                f"run {conversation.run_id} has not taken in this verdict; if it has stopped, resume it"
            )

        def decide(review: Review | None, _: object) -> list[Message]:
            assert review
            return rules.decide(review, request.decision, caller.actor, request.note, request.etag)

        is_new = await records.change(name, decide)
        review = await records.get(name)
        if review.is_in_transit and not await self.sender.deliver(name, was_sent=is_new):
            raise unavailable(
                "the decision is recorded, but has not reached the run yet; it will be sent again"
            )
        # Not read again, which could hand out the etag of someone else's later decision.
        review.is_in_transit = False
        return review

    async def GetReviewSummary(self, request: api.GetReviewSummaryRequest, caller: Caller) -> ReviewSummary:
        records, runs = await self._begin(caller)
        run = await runs.run(request.run_id)
        graded = await runs.graded(run.id)
        reviews = [review async for _, review in records.scan(run.id)]
        summary = await asyncio.to_thread(summarise, graded, reviews, is_finished=run.HasField("finished_at"))
        summary.run_id = run.id
        return summary

    async def _begin(self, caller: Caller) -> tuple[ReviewStore, RunResults]:
        if self.sender and self._host.settings.is_local:
            # With no server to do it, each command finishes what a killed one has left.
            await self.sender.sweep()
        runs = RunResults(self._host.channel("orchestrator"), caller)
        return ReviewStore(self._log, caller.workspace), runs


def _check_choices(field: str, given: Sequence[str], known: Sequence[str]) -> None:
    if unknown := set(given) - set(known):
        raise invalid(field, f'"{min(unknown)[:40]}" is not one of {", ".join(known)}')


def _matches(review: Review, request: api.ListReviewsRequest) -> bool:
    return (
        (not request.statuses or review.status in request.statuses)
        and (not request.reasons or any(reason in request.reasons for reason in review.reasons))
        and request.reviewer in ("", *(it.reviewer for it in review.decisions[-1:]))
    )
