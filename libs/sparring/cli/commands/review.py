import sys
from typing import TYPE_CHECKING, Any

import click

from sparring.cli.calls import Api, all_items
from sparring.cli.destination import Destination
from sparring.cli.exits import Refused, say
from sparring.cli.output import json_output, show_rows, write_json
from sparring.cli.reviewing.queue import ReviewQueue
from sparring.cli.terminal import Terminal
from sparring.sdk.connection import Connection
from sparring.sdk.local_work import LocalWork
from sparring.v1.review_pb2 import Review
from sparring.v1.review_service_pb2 import (
    DecideReviewRequest,
    GetReviewRequest,
    GetReviewSummaryRequest,
    ListReviewsRequest,
    SampleForReviewRequest,
    SendToReviewRequest,
)
from sparring.v1.review_service_pb2_grpc import ReviewServiceStub
from sparring_domain.statuses import ResultStatus
from sparring_report.review import (
    decision_in_words,
    label_sheet,
    print_review_summary,
    review_object,
    summary_object,
)
from sparring_runtime.text import pack

if TYPE_CHECKING:
    from sparring.v1.review_service_pb2_grpc import ReviewServiceAsyncStub


# With the bus even to read, so that any command delivers an override that a killed one has left.
_REVIEWS = Api(ReviewServiceStub, ["orchestrator", "judge"], LocalWork())
_COLUMNS = ("conversation_id", "run_id", "case", "status", "why", "reviewer", "note")


class _WorksByDefault(click.Group):
    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        is_named = args and (args[0] in self.commands or args[0] in ctx.help_option_names)
        return super().parse_args(ctx, args if is_named else ["work", *args])


@click.group(cls=_WorksByDefault, subcommand_metavar="[RUN] | COMMAND [ARGS]...")
def review() -> None:
    """Check the judge's verdicts yourself. With no command, work the queue."""


@review.command()
@click.argument("run_id", metavar="[RUN]", default="")
@click.option("--show-verdicts", is_flag=True, help="Show the judge's verdict on sampled conversations too.")
def work(run_id: str, show_verdicts: bool) -> None:
    """Decide the pending reviews of a run, or of all runs, by single keys."""
    if not sys.stdin.isatty():
        raise Refused(
            "working the queue needs a terminal; `sparring review --help` has the forms for scripts"
        )

    _REVIEWS.call(lambda api: ReviewQueue(api, shows_verdicts=show_verdicts).work(pack(run_id)))


@review.command("list")
@click.argument("run_id", metavar="[RUN]", default="")
@click.option(
    "--status",
    "statuses",
    multiple=True,
    type=click.Choice(["pending", "approved", "overridden", "rejected"]),
    help="May be repeated.",
)
@click.option(
    "--reason",
    "reasons",
    multiple=True,
    type=click.Choice(["sampled", "near_threshold", "disputed", "by_hand"]),
    help="May be repeated.",
)
@click.option("--reviewer", default="", metavar="ACTOR", help="Only those that this reviewer decided last.")
@json_output
def list_reviews(
    run_id: str,
    statuses: tuple[str, ...],
    reasons: tuple[str, ...],
    reviewer: str,
    destination: Destination | None,
) -> None:
    """List the reviews of a run, or of all runs, oldest first."""
    filters = {"run_id": pack(run_id), "statuses": statuses, "reasons": reasons, "reviewer": pack(reviewer)}
    _show(_reviews(**filters), destination)


@review.command()
@click.argument("conversations", metavar="[CONVERSATION]...", nargs=-1)
@click.option("--run", "run_id", default="latest", show_default=True, metavar="RUN", help="For --case.")
@click.option("--case", "cases", multiple=True, metavar="NAME", help="Send every verdict on this case.")
@json_output
def send(
    conversations: tuple[str, ...], run_id: str, cases: tuple[str, ...], destination: Destination | None
) -> None:
    """Send verdicts to review by hand. They stay out of the estimate of the judge's errors."""
    if not (conversations or cases):
        raise Refused("name a conversation, or a case with --case")

    async def send_all(api: "ReviewServiceAsyncStub", connection: Connection) -> list[Review]:
        names = [*map(pack, conversations)]
        if cases:
            names += await _conversations_of(connection, pack(run_id), set(map(pack, cases)))
        return [await api.SendToReview(SendToReviewRequest(conversation_id=it)) for it in names]

    _show(_REVIEWS.run(send_all), destination)


@review.command()
@click.argument("run_id", metavar="RUN")
@click.option("--count", type=click.IntRange(1, 1_000_000), help="Draw this many verdicts.")
@click.option("--share", type=click.FloatRange(0, 1, min_open=True), help="Give each verdict this chance.")
@json_output
def sample(run_id: str, count: int | None, share: float | None, destination: Destination | None) -> None:
    """Send a random sample of a finished run to review. A larger sample holds the smaller."""
    if (count is None) == (share is None):
        raise Refused("give either --count or --share")
    request = SampleForReviewRequest(run_id=pack(run_id), count=count, share=share)
    drawn = _REVIEWS.call(lambda api: api.SampleForReview(request))
    click.echo(
        f"The sample holds {drawn.sampled_count:,} of {drawn.verdict_count:,} verdicts"
        f" ({drawn.added_count:,} new). To work it: sparring review {drawn.run_id}"
    )
    write_json(destination, {field.name: getattr(drawn, field.name) for field in drawn.DESCRIPTOR.fields})


@review.command()
@click.argument("conversation")
@click.argument("decision", type=click.Choice(["pass", "fail", "approve", "override", "reject"]))
@click.option("--note", default="", help="Why.")
@click.option("--etag", default="", help="From `list --json`. Refuses if the review has changed since.")
@click.option("--replace", is_flag=True, help="Replace whatever has been decided so far.")
@json_output
def decide(
    conversation: str, decision: str, note: str, etag: str, replace: bool, destination: Destination | None
) -> None:
    """Decide one review. Your pass or fail approves or overrides the judge's. Reject if you cannot tell."""
    if etag and replace:
        raise Refused("give either --etag or --replace")
    name = pack(conversation)

    async def decide_it(api: "ReviewServiceAsyncStub") -> Review:
        request = DecideReviewRequest(
            conversation_id=name, decision=decision, note=pack(note), etag=pack(etag)
        )
        if replace:
            request.etag = (await api.GetReview(GetReviewRequest(conversation_id=name))).review.etag
        return await api.DecideReview(request)

    decided = _REVIEWS.call(decide_it)
    click.echo(decision_in_words(decided))
    write_json(destination, review_object(decided))


@review.command()
@click.argument("run_id", metavar="RUN")
@json_output
def summary(run_id: str, destination: Destination | None) -> None:
    """Say how far the judge agrees with the sample, and correct the pass rate for its errors."""
    found = _REVIEWS.call(lambda api: api.GetReviewSummary(GetReviewSummaryRequest(run_id=pack(run_id))))
    print_review_summary(Terminal(), found)
    write_json(destination, summary_object(found))


@review.command()
@click.argument("run_id", metavar="[RUN]", default="")
@click.option("--all", "takes_all", is_flag=True, help="Also those that were not drawn at random.")
def export(run_id: str, takes_all: bool) -> None:
    """Print the sampled reviews as item,rater,label, for `sparring agreement`."""
    filters = {"statuses": ["approved", "overridden"], "reasons": [] if takes_all else ["sampled"]}
    reviews = _reviews(run_id=pack(run_id), **filters)
    if not reviews:
        say(f"warning: no {'' if takes_all else 'sampled '}review is approved or overridden yet")
    click.echo(label_sheet(reviews), nl=False)


async def _conversations_of(connection: Connection, run_name: str, cases: set[str]) -> list[str]:
    """The ids of these cases' conversations that have a verdict."""
    run = await connection.get_run(run_name)
    found, unseen = [], set(cases)
    async for result in connection.results(run.id, (ResultStatus.PASSED, ResultStatus.FAILED)):
        if result.case_name in cases or result.case_id in cases:
            unseen -= {result.case_name, result.case_id}
            found.append(result.conversation.conversation_id)
    if unseen:
        raise Refused(f'--case: run {run.id} has no verdict on a case "{min(unseen)}"')
    return found


def _reviews(**filters: Any) -> list[Review]:
    return _REVIEWS.call(
        lambda api: all_items(api.ListReviews, ListReviewsRequest(page_size=1000, **filters))
    )


def _show(reviews: list[Review], destination: Destination | None) -> None:
    def cells(row: dict[str, Any]) -> dict[str, Any]:
        return {key: it or "" for key, it in row.items()} | {"why": ", ".join(row["reasons"])}

    show_rows(map(review_object, reviews), _COLUMNS, destination, cells)
