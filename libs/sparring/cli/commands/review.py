import sys
from collections.abc import Awaitable, Callable
from typing import TYPE_CHECKING, Any, TypeVar

import click

from sparring.cli.destination import Destination, json_destination
from sparring.cli.exits import Refused, say
from sparring.cli.options import json_option
from sparring_runtime.text import dump_json, pack

if TYPE_CHECKING:
    from sparring.cli.reviewing.calls import Calls
    from sparring.v1.review_pb2 import Review

T = TypeVar("T")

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

    from sparring.cli.reviewing.desk import Desk

    _call(lambda calls: Desk(calls, shows_verdicts=show_verdicts).work(pack(run_id)))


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
@json_option
def list_reviews(
    run_id: str, statuses: tuple[str, ...], reasons: tuple[str, ...], reviewer: str, json_path: str | None
) -> None:
    """List the reviews of a run, or of all runs, oldest first."""
    destination = json_destination(json_path)
    filters = {"run_id": pack(run_id), "statuses": statuses, "reasons": reasons, "reviewer": pack(reviewer)}
    _show(_call(lambda calls: calls.reviews(**filters)), destination)


@review.command()
@click.argument("conversations", metavar="[CONVERSATION]...", nargs=-1)
@click.option("--run", "run_id", default="latest", show_default=True, metavar="RUN", help="For --case.")
@click.option("--case", "cases", multiple=True, metavar="NAME", help="Send every verdict on this case.")
@json_option
def send(conversations: tuple[str, ...], run_id: str, cases: tuple[str, ...], json_path: str | None) -> None:
    """Send verdicts to review by hand. They stay out of the estimate of the judge's errors."""
    from sparring.v1.review_service_pb2 import SendToReviewRequest

    if not (conversations or cases):
        raise Refused("name a conversation, or a case with --case")
    destination = json_destination(json_path)

    async def send_all(calls: "Calls") -> "list[Review]":
        names = [*map(pack, conversations)]
        if cases:
            names += await calls.conversations_of(pack(run_id), tuple(map(pack, cases)))
        return [await calls.service.SendToReview(SendToReviewRequest(conversation_id=it)) for it in names]

    _show(_call(send_all), destination)


@review.command()
@click.argument("run_id", metavar="RUN")
@click.option("--count", type=click.IntRange(1, 1_000_000), help="Draw this many verdicts.")
@click.option("--share", type=click.FloatRange(0, 1, min_open=True), help="Give each verdict this chance.")
@json_option
def sample(run_id: str, count: int | None, share: float | None, json_path: str | None) -> None:
    """Send a random sample of a finished run to review. A larger sample holds the smaller."""
    from sparring.v1.review_service_pb2 import SampleForReviewRequest

    if (count is None) == (share is None):
        raise Refused("give either --count or --share")
    destination = json_destination(json_path)
    request = SampleForReviewRequest(run_id=pack(run_id), count=count, share=share)
    drawn = _call(lambda calls: calls.service.SampleForReview(request))
    click.echo(
        f"The sample holds {drawn.sampled_count:,} of {drawn.verdict_count:,} verdicts"
        f" ({drawn.added_count:,} new). To work it: sparring review {drawn.run_id}"
    )
    _write_json(destination, {field.name: getattr(drawn, field.name) for field in drawn.DESCRIPTOR.fields})


@review.command()
@click.argument("conversation")
@click.argument("decision", type=click.Choice(["pass", "fail", "approve", "override", "reject"]))
@click.option("--note", default="", help="Why.")
@click.option("--etag", default="", help="From `list --json`. Refuses if the review has changed since.")
@click.option("--replace", is_flag=True, help="Replace whatever has been decided so far.")
@json_option
def decide(
    conversation: str, decision: str, note: str, etag: str, replace: bool, json_path: str | None
) -> None:
    """Decide one review. Your pass or fail approves or overrides the judge's. Reject if you cannot tell."""
    from sparring.v1.review_service_pb2 import DecideReviewRequest, GetReviewRequest
    from sparring_report.review import decision_in_words, review_object

    if etag and replace:
        raise Refused("give either --etag or --replace")
    destination = json_destination(json_path)
    name = pack(conversation)

    async def decide_it(calls: "Calls") -> "Review":
        request = DecideReviewRequest(
            conversation_id=name, decision=decision, note=pack(note), etag=pack(etag)
        )
        if replace:
            request.etag = (await calls.service.GetReview(GetReviewRequest(conversation_id=name))).review.etag
        return await calls.service.DecideReview(request)

    decided = _call(decide_it)
    click.echo(decision_in_words(decided))
    _write_json(destination, review_object(decided))


@review.command()
@click.argument("run_id", metavar="RUN")
@json_option
def summary(run_id: str, json_path: str | None) -> None:
    """Say how far the judge agrees with the sample, and correct the pass rate for its errors."""
    from rich.console import Console

    from sparring.v1.review_service_pb2 import GetReviewSummaryRequest
    from sparring_report.review import print_review_summary, summary_object

    destination = json_destination(json_path)
    found = _call(lambda calls: calls.service.GetReviewSummary(GetReviewSummaryRequest(run_id=pack(run_id))))
    print_review_summary(Console(), found)
    _write_json(destination, summary_object(found))


@review.command()
@click.argument("run_id", metavar="[RUN]", default="")
@click.option("--all", "takes_all", is_flag=True, help="Also those that were not drawn at random.")
def export(run_id: str, takes_all: bool) -> None:
    """Print the sampled reviews as item,rater,label, for `sparring agreement`."""
    from sparring_report.review import label_sheet

    filters = {"statuses": ["approved", "overridden"], "reasons": [] if takes_all else ["sampled"]}
    reviews = _call(lambda calls: calls.reviews(run_id=pack(run_id), **filters))
    if not reviews:
        say(f"warning: no {'' if takes_all else 'sampled '}review is approved or overridden yet")
    click.echo(label_sheet(reviews), nl=False)


def _call(ask: "Callable[[Calls], Awaitable[T]]") -> T:
    from sparring.cli.loop import run_async
    from sparring.cli.reviewing.calls import reviewing

    async def connected() -> T:
        async with reviewing() as calls:
            return await ask(calls)

    return run_async(connected())


def _show(reviews: "list[Review]", destination: Destination | None) -> None:
    from sparring.cli.listing import show_rows
    from sparring_report.review import review_object

    rows = [review_object(it) for it in reviews]
    if not destination:
        rows = [
            {key: it or "" for key, it in row.items()} | {"why": ", ".join(row["reasons"])} for row in rows
        ]
    show_rows(rows, _COLUMNS, destination)


def _write_json(destination: Destination | None, value: Any) -> None:
    if destination:
        with destination.open() as out:
            out.write(dump_json(value, indent=2) + b"\n")
