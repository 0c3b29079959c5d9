import sys
from typing import Any

import click

from sparring.cli import flags
from sparring.cli.calls import Api
from sparring.cli.exits import Refused, say
from sparring.cli.loop import blocking
from sparring.cli.output import Output, json_output
from sparring.cli.reviewing.queue import ReviewQueue
from sparring.cli.terminal import Terminal
from sparring.sdk.backend import LocalWork
from sparring.sdk.connection import Connection
from sparring.v1 import review_service_pb2 as messages
from sparring.v1.review_pb2 import Review
from sparring.v1.review_service_pb2_grpc import ReviewServiceStub
from sparring_domain.statuses import ResultStatus
from sparring_report.review import (
    decision_in_words,
    label_sheet,
    print_review_summary,
    review_object,
    summary_object,
)
from sparring_runtime.text import pack, pack_json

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
@flags.any_of("--status", "statuses", ["pending", "approved", "overridden", "rejected"], "May be repeated.")
@flags.any_of("--reason", "reasons", ["sampled", "near_threshold", "disputed", "by_hand"], "May be repeated.")
@click.option("--reviewer", default="", metavar="ACTOR", help="Only those that this reviewer decided last.")
@json_output
def list_reviews(output: Output, **filters: Any) -> None:
    """List the reviews of a run, or of all runs, oldest first."""
    _show(_reviews(**filters), output)


@review.command()
@click.argument("conversations", metavar="[CONVERSATION]...", nargs=-1)
@click.option("--run", "run_id", default="latest", show_default=True, metavar="RUN", help="For --case.")
@click.option("--case", "cases", multiple=True, metavar="NAME", help="Send every verdict on this case.")
@json_output
@blocking
async def send(conversations: tuple[str, ...], run_id: str, cases: tuple[str, ...], output: Output) -> None:
    """Send verdicts to review by hand. They stay out of the estimate of the judge's errors."""
    if not (conversations or cases):
        raise Refused("name a conversation, or a case with --case")
    async with _REVIEWS.connect() as (api, connection):
        names = [*map(pack, conversations)]
        if cases:
            names += await _conversations_of(connection, pack(run_id), set(map(pack, cases)))
        sent = [await api.SendToReview(messages.SendToReviewRequest(conversation_id=it)) for it in names]
    _show(sent, output)


@review.command()
@click.argument("run_id", metavar="RUN")
@click.option("--count", type=click.IntRange(1, 1_000_000), help="Draw this many verdicts.")
@click.option("--share", type=click.FloatRange(0, 1, min_open=True), help="Give each verdict this chance.")
@json_output
def sample(run_id: str, count: int | None, share: float | None, output: Output) -> None:
    """Send a random sample of a finished run to review. A larger sample holds the smaller."""
    if (count is None) == (share is None):
        raise Refused("give either --count or --share")
    request = messages.SampleForReviewRequest(run_id=pack(run_id), count=count, share=share)
    drawn = _REVIEWS.call(lambda api: api.SampleForReview(request))
    click.echo(
        f"The sample holds {drawn.sampled_count:,} of {drawn.verdict_count:,} verdicts"
        f" ({drawn.added_count:,} new). To work it: sparring review {drawn.run_id}"
    )
    output.write_json({field.name: getattr(drawn, field.name) for field in drawn.DESCRIPTOR.fields})


@review.command()
@click.argument("conversation")
@click.argument("decision", type=click.Choice(["pass", "fail", "approve", "override", "reject"]))
@click.option("--note", default="", help="Why.")
@click.option("--etag", default="", help="From `list --json`. Refuses if the review has changed since.")
@click.option("--replace", is_flag=True, help="Replace whatever has been decided so far.")
@json_output
@blocking
async def decide(conversation: str, replace: bool, output: Output, **decision: str) -> None:
    """Decide one review. Your pass or fail approves or overrides the judge's. Reject if you cannot tell."""
    if decision["etag"] and replace:
        raise Refused("give either --etag or --replace")
    name = pack(conversation)
    request = messages.DecideReviewRequest(conversation_id=name, **pack_json(decision))
    async with _REVIEWS.connect() as (api, _):
        if replace:
            request.etag = (await api.GetReview(messages.GetReviewRequest(conversation_id=name))).review.etag
        decided = await api.DecideReview(request)
    click.echo(decision_in_words(decided))
    output.write_json(review_object(decided))


@review.command()
@click.argument("run_id", metavar="RUN")
@json_output
def summary(run_id: str, output: Output) -> None:
    """Say how far the judge agrees with the sample, and correct the pass rate for its errors."""
    request = messages.GetReviewSummaryRequest(run_id=pack(run_id))
    found = _REVIEWS.call(lambda api: api.GetReviewSummary(request))
    print_review_summary(Terminal(), found)
    output.write_json(summary_object(found))


@review.command()
@click.argument("run_id", metavar="[RUN]", default="")
@click.option("--all", "takes_all", is_flag=True, help="Also those that were not drawn at random.")
def export(run_id: str, takes_all: bool) -> None:
    """Print the sampled reviews as item,rater,label, for `sparring agreement`."""
    filters = {"statuses": ["approved", "overridden"], "reasons": [] if takes_all else ["sampled"]}
    reviews = _reviews(run_id=run_id, **filters)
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
    request = messages.ListReviewsRequest(page_size=1000, **pack_json(filters))
    return _REVIEWS.all_items(lambda api: api.ListReviews, request)


def _show(reviews: list[Review], output: Output) -> None:
    def cells(row: dict[str, Any]) -> dict[str, Any]:
        return {key: it or "" for key, it in row.items()} | {"why": ", ".join(row["reasons"])}

    output.show_rows(map(review_object, reviews), _COLUMNS, cells)
